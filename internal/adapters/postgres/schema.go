package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/golang-migrate/migrate/v4/database"
	"github.com/jackc/pgx/v5"

	"flextwin/internal/versions"
	"flextwin/migrations"
)

const (
	// versionTable has the name that many other programs give theirs. Ours has versionComment.
	versionTable   = "schema_migrations"
	versionComment = "flextwin"
	ownDatabase    = "nothing was changed. Give flextwin a database of its own (`createdb flextwin`)"
)

// checkSchema refuses a schema in which the migrations would fail, or would touch what is not ours. It takes
// golang-migrate's lock for the rest of the transaction.
func checkSchema(ctx context.Context, tx pgx.Tx) error {
	var name, schema string
	if err := tx.QueryRow(ctx, `SELECT current_database(), coalesce(current_schema(), '')`).Scan(&name, &schema); err != nil {
		return err
	} else if schema == "" {
		return errors.New("its search_path names no schema that exists and that the user may use")
	}
	lock, err := database.GenerateAdvisoryLockId(name, schema, versionTable)
	if err == nil {
		_, err = tx.Exec(ctx, `SELECT pg_advisory_xact_lock($1::bigint)`, lock)
	}
	if err != nil {
		return err
	}
	present, err := queryStrings(ctx, tx, `
		WITH here AS (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
		SELECT relname::text FROM pg_class, here WHERE relnamespace = here.oid UNION
		SELECT typname::text FROM pg_type, here WHERE typnamespace = here.oid AND typelem = 0 UNION
		SELECT proname::text FROM pg_proc, here WHERE pronamespace = here.oid`)
	if err != nil {
		return err
	}
	applied, ours, err := appliedMigrations(ctx, tx, present)
	if err != nil {
		return err
	} else if !ours {
		return fmt.Errorf("the database %s has another program's table %s.%s; %s", name, schema, versionTable, ownDatabase)
	}
	coming, err := namesAfter(applied)
	taken := slices.DeleteFunc(coming, func(name string) bool { return !slices.Contains(present, name) })
	switch {
	case err != nil || len(taken) == 0:
		return err
	case applied == 0:
		return fmt.Errorf("in the database %s another program has names that flextwin needs: %s; %s", name, strings.Join(taken, ", "), ownDatabase)
	}
	return fmt.Errorf("this release needs names that are taken in the database %s: %s; nothing was changed. Rename those, or move them to another schema",
		name, strings.Join(taken, ", "))
}

// appliedMigrations returns how many have been committed, unless the table that says so is not ours.
func appliedMigrations(ctx context.Context, tx pgx.Tx, present []string) (applied int, ours bool, err error) {
	if !slices.Contains(present, versionTable) {
		return 0, true, nil
	}
	var comment, columns string
	if err := tx.QueryRow(ctx, `
		SELECT coalesce(obj_description(to_regclass($1), 'pg_class'), ''), coalesce(string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum), '')
		FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped`, versionTable).Scan(&comment, &columns); err != nil {
		return 0, false, err
	}
	// Release 0.1.0 wrote no comment. Its table is known by the log beside it, or by being alone.
	known := comment == versionComment || slices.Contains(present, "later_events") && slices.Contains(present, "fences")
	alone := !slices.ContainsFunc(present, func(name string) bool { return !strings.HasPrefix(name, versionTable) })
	if !known && (!alone || columns != "version bigint, dirty boolean") {
		return 0, false, nil
	}
	var dirty bool
	if err := tx.QueryRow(ctx, `SELECT version, dirty FROM `+versionTable).Scan(&applied, &dirty); err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return 0, false, err
	}
	if !known {
		return 0, applied == 1 && dirty, nil
	}
	files, _ := fs.Glob(migrations.Files, "*.up.sql") // the pattern is sound
	if applied > len(files) {
		return 0, true, versions.Check("the database's schema", applied, len(files))
	} else if dirty {
		applied--
	}
	return max(applied, 0), true, nil
}

var creation = regexp.MustCompile(`(?m)^CREATE (?:OR REPLACE |UNLOGGED |UNIQUE |MATERIALIZED )?(?:TABLE|VIEW|SEQUENCE|INDEX|FUNCTION|AGGREGATE|TYPE) ([a-z_0-9]+)`)

// namesAfter returns the names that are new in the migrations after so many.
func namesAfter(applied int) ([]string, error) {
	files, _ := fs.Glob(migrations.Files, "*.up.sql") // the pattern is sound
	var names []string
	old := 0
	for i, file := range files {
		sql, err := migrations.Files.ReadFile(file)
		if err != nil {
			return nil, err
		}
		for _, match := range creation.FindAllStringSubmatch(string(sql), -1) {
			if !slices.Contains(names, match[1]) {
				names = append(names, match[1])
			}
		}
		if i < applied {
			old = len(names)
		}
	}
	return names[old:], nil
}
