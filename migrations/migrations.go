// Package migrations holds the database schema, as SQL for golang-migrate.
package migrations

import "embed"

// Files holds one up migration for each version. There are none down: a log is not unwritten.
//
//go:embed *.up.sql
var Files embed.FS
