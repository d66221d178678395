package postgres

import (
	"errors"
	"io/fs"

	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/database"
	pgxmigrate "github.com/golang-migrate/migrate/v4/database/pgx/v5"
	"github.com/golang-migrate/migrate/v4/source/iofs"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"flextwin/internal/versions"
	"flextwin/migrations"
)

func migrateUp(config *pgx.ConnConfig) (err error) {
	files, err := fs.Glob(migrations.Files, "*.up.sql")
	if err != nil {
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
	if err := recoverVersion(driver, len(files)); err != nil {
		return err
	}
	m, err := migrate.NewWithInstance("iofs", source, "pgx", driver)
	if err != nil {
		return err
	}
	if err := m.Up(); !errors.Is(err, migrate.ErrNoChange) {
		return err
	}
	return nil
}

// recoverVersion deals with a migration that was interrupted. golang-migrate marks a version as
// dirty, runs its file, and clears the mark. Each file is one transaction and ends by clearing
// the mark itself, so a mark that is still there means that the file was rolled back.
func recoverVersion(driver database.Driver, latest int) (err error) {
	if err := driver.Lock(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, driver.Unlock()) }()
	version, dirty, err := driver.Version()
	switch {
	case err != nil:
		return err
	case version > latest:
		return versions.Check("the database's schema", version, latest)
	case dirty && version == 1:
		return driver.SetVersion(database.NilVersion, false)
	case dirty:
		return driver.SetVersion(version-1, false)
	}
	return nil
}
