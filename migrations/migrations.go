// Package migrations holds the database schema, as SQL for golang-migrate.
package migrations

import "embed"

// Files holds one up migration for each version. There are none down: a log is not unwritten.
// Each is one transaction, and ends by clearing golang-migrate's dirty mark. One that has been
// released never changes.
//
//go:embed *.up.sql
var Files embed.FS
