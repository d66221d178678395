// Package pgtest gives tests databases of their own on a real Postgres.
//
//	func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }
//
//	func TestAppend(t *testing.T) {
//		t.Parallel()
//		pool, err := pgxpool.New(t.Context(), pgtest.NewDatabase(t))
//		...
//	}
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"

	"flextwin/internal/adapters/localpg"
)

// The test binary's one Postgres.
var (
	inMain    bool
	dir       string
	server    *localpg.Server
	start     = sync.OnceValue(startServer)
	databases atomic.Int64
	// spare has the databases that tests are through with. To empty one costs a seventh of what it
	// does to drop it and make another, and waits for no checkpoint.
	spare = make(chan string, 64)
)

// Main runs the tests and returns their exit code. Postgres starts with the
// first NewDatabase, if there is one; Main stops it and removes its files.
func Main(m *testing.M) int {
	inMain = true
	code := m.Run()
	var err error
	if server != nil {
		err = server.Stop()
	}
	if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
		fmt.Fprintln(os.Stderr, "pgtest:", err)
		return max(code, 1)
	}
	return code
}

// NewDatabase returns the URL of an empty database, which is taken away when
// the test ends. It fails the test if Postgres is not installed. Parallel tests
// may call it.
func NewDatabase(t testing.TB) string {
	t.Helper()
	if !inMain {
		t.Fatal("pgtest: TestMain must call pgtest.Main, or nothing stops Postgres")
	}
	if err := start(); err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	name := fmt.Sprintf("test_%d", databases.Add(1))
	select {
	case used := <-spare:
		execute(t, server.URL(), "ALTER DATABASE "+used+" RENAME TO "+name)
		execute(t, urlOf(t, name), "DROP SCHEMA public CASCADE; CREATE SCHEMA public")
	default:
		execute(t, server.URL(), "CREATE DATABASE "+name)
	}
	t.Cleanup(func() { takeAway(t, name) })
	return urlOf(t, name)
}

// CopyDatabase returns the URL of a copy of a database, to which nobody may be connected.
func CopyDatabase(t testing.TB, of string) string {
	t.Helper()
	config, err := pgx.ParseConfig(of)
	if err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	name := fmt.Sprintf("test_%d", databases.Add(1))
	execute(t, server.URL(), "CREATE DATABASE "+name+" TEMPLATE "+config.Database)
	t.Cleanup(func() { takeAway(t, name) })
	return urlOf(t, name)
}

// takeAway ends a database's connections, and renames it so that no straggler finds it again.
func takeAway(t testing.TB, name string) {
	execute(t, server.URL(),
		"ALTER DATABASE "+name+" ALLOW_CONNECTIONS false",
		"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '"+name+"'",
		"ALTER DATABASE "+name+" RENAME TO spare_"+name,
		"ALTER DATABASE spare_"+name+" ALLOW_CONNECTIONS true")
	select {
	case spare <- "spare_" + name:
	default:
	}
}

func urlOf(t testing.TB, name string) string {
	t.Helper()
	address, err := url.Parse(server.URL())
	if err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	address.Path = "/" + name
	return address.String()
}

func startServer() (err error) {
	if dir, err = os.MkdirTemp("", "pgtest-"); err != nil {
		return err
	}
	server, err = localpg.Start(context.Background(), dir, zerolog.Nop())
	return err
}

func execute(t testing.TB, address string, statements ...string) {
	t.Helper()
	ctx := context.Background() // the test's own has ended by clean-up time
	conn, err := pgx.Connect(ctx, address)
	if err != nil {
		t.Fatalf("pgtest: %v", err)
	}
	defer conn.Close(ctx)
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			t.Fatalf("pgtest: %s: %v", statement, err)
		}
	}
}
