package contract

import (
	"context"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"

	"flextwin/cmd/flextwin/internal/promises"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// A log records only the keys that were set, so another default would change what it means.
func TestContractOfThePolicy(t *testing.T) {
	t.Parallel()
	facts := promises.Facts{}
	for _, k := range state.PolicyKeys() {
		facts[k.Key] = "default " + k.Default
		for _, choice := range k.Choices {
			facts[k.Key+" = "+choice] = ""
		}
	}
	promises.Check(t, "testdata/policy.txt", facts)
}

func TestContractOfTheSQLViews(t *testing.T) {
	t.Parallel()
	url := pgtest.NewDatabase(t)
	store, err := postgres.Open(t.Context(), url)
	twintest.Must(t, err)
	defer store.Close()
	facts := promises.Facts{}
	for _, row := range query(t, connect(t, url), `
		SELECT table_name || '.' || column_name, format('%s, column %s', data_type, ordinal_position) FROM `+viewColumns+`
		UNION ALL
		SELECT format('%s(%s)', proname, pg_get_function_arguments(oid)), pg_get_function_result(oid)
		FROM pg_proc WHERE pronamespace = current_schema()::regnamespace`) {
		facts[row[0]] = row[1]
	}
	promises.Check(t, "testdata/sql.txt", facts)
}

// viewColumns has the columns of the users' views, without the two views that only serve those.
const viewColumns = `information_schema.columns JOIN information_schema.views USING (table_schema, table_name)
	WHERE table_schema = current_schema() AND table_name NOT IN ('lineage', 'grids', 'service_levels')`

func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	twintest.Must(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	execute(t, conn, `SET timezone = 'UTC'; SET jit = off`)
	return conn
}

func execute(t *testing.T, conn *pgx.Conn, sql string) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql)
	twintest.Must(t, err)
}

// query returns rows as Postgres writes them in text.
func query(t *testing.T, conn *pgx.Conn, sql string) [][]string {
	t.Helper()
	rows, _ := conn.Query(t.Context(), sql, pgx.QueryExecModeSimpleProtocol)
	all, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (cells []string, _ error) {
		for _, raw := range row.RawValues() {
			cells = append(cells, string(raw))
		}
		return cells, nil
	})
	twintest.Must(t, err)
	return all
}
