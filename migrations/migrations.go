// Package migrations holds the database schema as goose migrations, one folder
// for each dialect, with the same version numbers in both.
//
// A released migration is never edited: add another. Migrations only go up, and
// each must be able to run in one transaction.
package migrations

import "embed"

// Files holds the folders "postgres" and "sqlite".
//
//go:embed postgres/*.sql sqlite/*.sql
var Files embed.FS
