package postgres_test

import (
	"strings"
	"testing"

	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/twintest"
)

func TestAnotherProgramsDatabaseIsLeftAsItIs(t *testing.T) {
	t.Parallel()
	const theirs = `CREATE TABLE schema_migrations (version bigint NOT NULL PRIMARY KEY, dirty boolean NOT NULL);`
	const notOurs = "another program's table public.schema_migrations"
	for name, c := range map[string]struct{ sql, want string }{
		"at a version that we have": {theirs + `INSERT INTO schema_migrations VALUES (3, false); CREATE TABLE users ()`, notOurs},
		"at our latest":             {theirs + `INSERT INTO schema_migrations VALUES (5, false)`, notOurs},
		"at a date":                 {theirs + `INSERT INTO schema_migrations VALUES (20260301, false)`, notOurs},
		"in its first migration":    {theirs + `INSERT INTO schema_migrations VALUES (1, true); CREATE TABLE users ()`, notOurs},
		"before its first":          {theirs, notOurs},
		"with other columns":        {`CREATE TABLE schema_migrations (version varchar PRIMARY KEY); INSERT INTO schema_migrations VALUES ('1')`, notOurs},
		"with a table of our name":  {`CREATE TABLE tokens (); CREATE TABLE events ()`, "needs: events, tokens"},
		"with a view or a type":     {`CREATE VIEW slots AS SELECT 1; CREATE TYPE refusals AS ENUM ()`, "needs: refusals, slots"},
	} {
		t.Run(name, func(t *testing.T) {
			url, conn := connect(t)
			execute(t, conn, c.sql)
			contents := func() (xml string) {
				twintest.Must(t, conn.QueryRow(t.Context(), `SELECT schema_to_xml('public', true, false, '')::text`).Scan(&xml))
				return xml
			}
			before := contents()
			for _, err := range []error{use(t.Context(), url), postgres.Suits(t.Context(), conn.Config())} {
				if err == nil || !strings.Contains(err.Error(), c.want) {
					t.Errorf("got %v, want %q", err, c.want)
				}
			}
			twintest.Same(t, "the database", contents(), before)
		})
	}
}

func TestOtherTablesMayLieBesideOurs(t *testing.T) {
	url, conn := connect(t)
	execute(t, conn, `CREATE TABLE customers (); CREATE SCHEMA other; CREATE TABLE other.schema_migrations (); CREATE TABLE other.events ()`)
	twintest.Must(t, use(t.Context(), url))
	twintest.Must(t, use(t.Context(), url))
	execute(t, conn, `DROP SCHEMA other CASCADE`)
}
