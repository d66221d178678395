package postgres

import (
	"context"
	"errors"

	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/database"
	pgxmigrate "github.com/golang-migrate/migrate/v4/database/pgx/v5"
	"github.com/golang-migrate/migrate/v4/source/iofs"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"flextwin/migrations"
)

// Migration is the versions of the schema before and after a Store was opened. From is zero for a new database.
type Migration struct{ From, To uint }

func (done *Migration) migrateUp(ctx context.Context, config *pgx.ConnConfig) (err error) {
	if err := inspect(ctx, config, func(tx pgx.Tx) error { return makeVersionTable(ctx, tx) }); err != nil {
		return err
	}
	source, err := iofs.New(migrations.Files, ".")
	if err != nil {
		return err
	}
	db := stdlib.OpenDB(*config)
	driver, err := pgxmigrate.WithInstance(db, &pgxmigrate.Config{})
	if err != nil {
		return errors.Join(err, db.Close())
	}
	defer func() { err = errors.Join(err, driver.Close()) }()
	if err := recoverVersion(driver); err != nil {
		return err
	}
	m, err := migrate.NewWithInstance("iofs", source, "pgx", driver)
	if err != nil {
		return err
	}
	done.From, _, _ = m.Version() // a new database has none
	if err := m.Up(); err != nil && !errors.Is(err, migrate.ErrNoChange) {
		return err
	}
	done.To, _, err = m.Version()
	return err
}

// makeVersionTable does what golang-migrate would, and marks the table as ours in the same transaction.
func makeVersionTable(ctx context.Context, tx pgx.Tx) error {
	var absent bool
	err := tx.QueryRow(ctx, `SELECT NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = $1)`, versionTable).Scan(&absent)
	if absent {
		_, err = tx.Exec(ctx, `CREATE TABLE `+versionTable+` (version bigint NOT NULL PRIMARY KEY, dirty boolean NOT NULL);
			COMMENT ON TABLE `+versionTable+` IS '`+versionComment+`'`)
	}
	return err
}

// recoverVersion deals with a migration that was interrupted. golang-migrate marks a version as
// dirty, runs its file, and clears the mark. Each file is one transaction and ends by clearing
// the mark itself, so a mark that is still there means that the file was rolled back.
func recoverVersion(driver database.Driver) (err error) {
	if err := driver.Lock(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, driver.Unlock()) }()
	version, dirty, err := driver.Version()
	switch {
	case err != nil:
		return err
	case dirty && version == 1:
		return driver.SetVersion(database.NilVersion, false)
	case dirty:
		return driver.SetVersion(version-1, false)
	}
	return nil
}
