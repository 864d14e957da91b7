package render

import "github.com/robustport/robustport/cmd/robustport/internal/schema"

// Build writes the program's version.
func (p Printer) Build(b schema.Build) error {
	return write(p, b, []schema.Build{b}, func(pg *page) {
		pg.line("robustport %s (schema %d, %s, %s)", b.Version, b.Schema, b.Go, b.Platform)
	})
}

// Database writes the outcome of a migration. The address holds no password.
func (p Printer) Database(address string, version int64) error {
	database := schema.Database{Name: schema.Name(address), Schema: version}
	return write(p, database, []schema.Database{database}, func(pg *page) {
		pg.line("%s is up to date, at schema %d", address, version)
	})
}

// Copied writes the outcome of a copy between databases. The addresses hold no password.
func (p Printer) Copied(from, to string, runs int) error {
	copied := schema.Copied{From: schema.Name(from), To: schema.Name(to), Runs: runs}
	return write(p, copied, []schema.Copied{copied}, func(pg *page) {
		pg.line("Runs copied from %s to %s: %d", from, to, runs)
	})
}
