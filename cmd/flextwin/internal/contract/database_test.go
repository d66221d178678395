package contract

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rogpeppe/go-internal/txtar"

	"flextwin/cmd/flextwin/internal/promises"
	"flextwin/internal/twin/twintest"
	"flextwin/migrations"
)

const sequences = "sequences.sql"

// dump returns every table as COPY writes it, the oldest first. Unlike pg_dump's, that can be read
// by any version of Postgres.
func dump(t *testing.T, conn *pgx.Conn) (files []txtar.File) {
	for _, table := range query(t, conn, `SELECT relname FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' ORDER BY oid`) {
		var rows bytes.Buffer
		_, err := conn.PgConn().CopyTo(t.Context(), &rows, `COPY `+table[0]+` TO STDOUT`)
		twintest.Must(t, err)
		files = append(files, txtar.File{Name: table[0], Data: rows.Bytes()})
	}
	var statements []byte
	for _, sequence := range query(t, conn, `SELECT sequencename, last_value FROM pg_sequences WHERE last_value IS NOT NULL`) {
		statements = fmt.Appendf(statements, "SELECT setval('%s', %s);\n", sequence[0], sequence[1])
	}
	return append(files, txtar.File{Name: sequences, Data: statements})
}

// load makes an empty database what dump has read, under the migrations of its release.
func load(t *testing.T, conn *pgx.Conn, released promises.Facts, files []txtar.File) {
	execute(t, conn, `CREATE TABLE schema_migrations (version bigint NOT NULL PRIMARY KEY, dirty boolean NOT NULL)`)
	for _, name := range slices.Sorted(maps.Keys(released)) {
		sql, err := migrations.Files.ReadFile(name)
		twintest.Must(t, err)
		execute(t, conn, string(sql))
	}
	for _, f := range files {
		if f.Name == sequences {
			execute(t, conn, string(f.Data))
			continue
		}
		_, err := conn.PgConn().CopyFrom(t.Context(), bytes.NewReader(f.Data), `COPY `+f.Name+` FROM STDIN`)
		twintest.Must(t, err)
	}
}
