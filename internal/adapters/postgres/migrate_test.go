package postgres_test

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/twintest"
	"flextwin/migrations"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func connect(t *testing.T) (url string, conn *pgx.Conn) {
	t.Parallel()
	url = pgtest.NewDatabase(t)
	conn, err := pgx.Connect(t.Context(), url)
	twintest.Must(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return url, conn
}

func execute(t *testing.T, conn *pgx.Conn, sql string) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql)
	twintest.Must(t, err)
}

// use opens a database, and reads both the log's tables and the projections'.
func use(ctx context.Context, url string) error {
	store, err := postgres.Open(ctx, url)
	if err != nil {
		return err
	}
	defer store.Close()
	_, err = store.Lags(ctx)
	return err
}

func TestAnInterruptedMigrationGoesOn(t *testing.T) {
	t.Parallel()
	files, err := fs.Glob(migrations.Files, "*.up.sql")
	twintest.Must(t, err)
	for i := range files {
		for moment, ran := range map[string]int{"before its commit": i, "after its commit": i + 1} {
			t.Run(files[i]+" "+moment, func(t *testing.T) {
				url, conn := connect(t)
				// These are golang-migrate's own steps, up to the moment of the crash.
				execute(t, conn, `CREATE TABLE schema_migrations (version bigint NOT NULL PRIMARY KEY, dirty boolean NOT NULL)`)
				for n, file := range files[:i+1] {
					execute(t, conn, fmt.Sprintf(`TRUNCATE schema_migrations; INSERT INTO schema_migrations VALUES (%d, true)`, n+1))
					if n < ran {
						sql, err := migrations.Files.ReadFile(file)
						twintest.Must(t, err)
						execute(t, conn, string(sql))
					}
				}
				twintest.Must(t, use(t.Context(), url))
				var version int
				twintest.Must(t, conn.QueryRow(t.Context(), `SELECT version FROM schema_migrations WHERE NOT dirty`).Scan(&version))
				twintest.Same(t, "the version", version, len(files))
			})
		}
	}
}

func TestServersThatStartTogetherMigrateOnce(t *testing.T) {
	url, _ := connect(t)
	var servers errgroup.Group
	for range 4 {
		servers.Go(func() error { return use(t.Context(), url) })
	}
	twintest.Must(t, servers.Wait())
}

func TestANewerSchemaIsLeftAlone(t *testing.T) {
	url, conn := connect(t)
	twintest.Must(t, use(t.Context(), url))
	execute(t, conn, `UPDATE schema_migrations SET version = 9999, dirty = true`)
	if err := use(t.Context(), url); err == nil || !strings.Contains(err.Error(), "use a newer flextwin") {
		t.Fatalf("got %v", err)
	}
	var version int
	twintest.Must(t, conn.QueryRow(t.Context(), `SELECT version FROM schema_migrations WHERE dirty`).Scan(&version))
	twintest.Same(t, "the version", version, 9999)
}

func TestABadURLDoesNotShowItsPassword(t *testing.T) {
	if err := use(t.Context(), "postgres://user:hunter2@host:port/db"); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Fatalf("got %v", err)
	}
}
