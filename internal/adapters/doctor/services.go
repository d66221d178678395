package doctor

import (
	"context"
	"crypto/tls"
	"net"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/adapters/postgres"
)

const (
	// patience is how long a part may take to answer.
	patience = 5 * time.Second
	maxSkew  = 2 * time.Second
)

// Postgres checks that a database answers, and keeps what it has committed.
func (r *Report) Postgres(ctx context.Context, url string) {
	const check = "postgres"
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		r.Fail(check, "write it as postgres://USER@HOST:PORT/DATABASE, and see that the files which it names are there", "the URL cannot be read")
		return
	}
	config.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol // which any pooler passes on
	conn, err := pgx.ConnectConfig(ctx, config.ConnConfig)
	if err != nil {
		r.Fail(check, "see that it runs, and that FLEXTWIN_POSTGRES has the right host, user, password and database", "%v", err)
		return
	}
	defer conn.Close(ctx)
	var (
		version, encoding   string
		unsafe              []string
		readOnly, mayCreate bool
		freeConnections     int
		theirs              time.Time
	)
	err = conn.QueryRow(ctx, `
		SELECT current_setting('server_version'), current_setting('server_encoding'),
		       ARRAY (SELECT name FROM pg_settings WHERE name IN ('fsync', 'synchronous_commit', 'full_page_writes') AND setting = 'off' ORDER BY name),
		       current_setting('transaction_read_only')::boolean, coalesce(has_schema_privilege(current_schema(), 'CREATE'), false),
		       current_setting('max_connections')::integer - (SELECT sum(numbackends) FROM pg_stat_database), clock_timestamp()`,
	).Scan(&version, &encoding, &unsafe, &readOnly, &mayCreate, &freeConnections, &theirs)
	if err != nil {
		r.Fail(check, "look at its log", "it does not answer a query: %v", err)
		return
	}
	r.Pass(check, "version %s answers", version)
	if err := postgres.Suits(ctx, config.ConnConfig); ctx.Err() != nil {
		r.Warn(check, "try again once no server is migrating it", "its schema was not examined in time")
	} else if err != nil {
		r.Fail(check, "fix that, as no server starts on it", "%v", err)
	} else if log, err := postgres.IdentityAt(ctx, conn); err == nil {
		r.log = &log
	}
	for _, setting := range unsafe {
		r.Fail(check, "turn "+setting+" on", "%s is off, so a crash can lose commands that were acknowledged", setting)
	}
	if readOnly {
		r.Fail(check, "name the primary, and turn default_transaction_read_only off", "it is read-only")
	}
	if !mayCreate {
		r.Fail(check, "make the user the database's owner", "the user may not create tables, which migrations do")
	}
	if encoding != "UTF8" {
		r.Warn(check, "create the database with ENCODING 'UTF8'", "its encoding is %s, which does not hold every name", encoding)
	}
	if connectionsEach := postgres.DefaultConnections() + 1; freeConnections < connectionsEach {
		r.Warn(check, "raise max_connections", "%d connections are free, and a server can need %d", freeConnections, connectionsEach)
	}
	if skew := time.Since(theirs).Abs(); skew > maxSkew {
		r.Warn(check, "run NTP on both machines", "its clock and this one differ by %s", skew.Round(time.Second))
	}
	_, secured := conn.PgConn().Conn().(*tls.Conn)
	if remote, ok := conn.PgConn().Conn().RemoteAddr().(*net.TCPAddr); ok && !remote.IP.IsLoopback() && !secured {
		r.Warn(check, "add sslmode=verify-full to its URL", "the connection crosses a network without TLS")
	}
}

// NATS checks that a NATS server has JetStream and enough copies of the events. After Postgres, it also checks
// that the two belong together.
func (r *Report) NATS(ctx context.Context, bus *natsbus.Bus) {
	const check = "nats"
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	c, err := bus.Examine(ctx)
	if err != nil {
		r.Fail(check, "see that it runs with `-js`, and that most nodes of a cluster are up", "JetStream does not answer: %v", err)
		return
	}
	r.Pass(check, "JetStream answers, in version %s", c.Version)
	switch {
	case c.Owner.ID == "":
	case r.log == nil || c.Owner.ID == r.log.ID || c.Owner.Born.Equal(r.log.Born):
		r.Pass(check, "it belongs to the log %s", c.Owner.ID)
	default:
		r.Fail(check, "give each twin its own NATS or NATS account, or replace that log with `serve --nats-take-from "+c.Owner.ID+"`",
			"it belongs to another log, %s", c.Owner.ID)
	}
	if c.Clustered && c.Replicas == 1 {
		r.Warn(check, "`nats stream edit FLEXTWIN --replicas 3`", "the event stream has one copy in the cluster, so events stop with that node")
	}
	if c.Unguarded {
		r.Warn(check, "give it users and permissions, as docs/access.md shows", "it lets anyone in, and whoever reaches it can act as a server, tokens or not")
	}
	if c.Exposed {
		r.Warn(check, "give it a certificate, and use a tls:// URL", "the connection crosses a network without TLS")
	}
}
