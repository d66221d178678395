package pgtest_test

import (
	"os"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5"

	"flextwin/internal/adapters/localpg/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func TestParallelTestsDoNotShareADatabase(t *testing.T) {
	for i := range 8 {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			conn, err := pgx.Connect(t.Context(), pgtest.NewDatabase(t))
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close(t.Context())
			if _, err := conn.Exec(t.Context(), "CREATE TABLE same_name ()"); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestDatabaseIsTakenAwayDespiteAnOpenConnection(t *testing.T) {
	var conn *pgx.Conn
	if !t.Run("leak", func(t *testing.T) {
		var err error
		if conn, err = pgx.Connect(t.Context(), pgtest.NewDatabase(t)); err != nil {
			t.Fatal(err)
		}
	}) {
		return
	}
	defer conn.Close(t.Context())
	if again, err := pgx.ConnectConfig(t.Context(), conn.Config()); err == nil {
		again.Close(t.Context())
		t.Error("the database outlived its test")
	}
}
