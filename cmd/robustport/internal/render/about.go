package render

// Build identifies the program.
type Build struct {
	Version string `json:"version" csv:"version"`
	// Schema is the version of the database schema that it writes.
	Schema   int64  `json:"schema" csv:"schema"`
	Go       string `json:"go" csv:"go"`
	Platform string `json:"platform" csv:"platform"`
}

// Build writes the program's version.
func (p Printer) Build(b Build) error {
	return write(p, b, []Build{b}, func(pg *page) {
		pg.line("robustport %s (schema %d, %s, %s)", b.Version, b.Schema, b.Go, b.Platform)
	})
}

// Database writes the outcome of a migration. The address holds no password.
func (p Printer) Database(address string, schema int64) error {
	type fields struct {
		Name   name  `json:"database" csv:"database"`
		Schema int64 `json:"schema" csv:"schema"`
	}
	d := fields{name(address), schema}
	return write(p, d, []fields{d}, func(pg *page) { pg.line("%s is up to date, at schema %d", address, schema) })
}

// Copied writes the outcome of a copy between databases. The addresses hold no password.
func (p Printer) Copied(from, to string, runs int) error {
	type fields struct {
		From name `json:"from" csv:"from"`
		To   name `json:"to" csv:"to"`
		Runs int  `json:"runs" csv:"runs"`
	}
	c := fields{name(from), name(to), runs}
	return write(p, c, []fields{c}, func(pg *page) { pg.line("Runs copied from %s to %s: %d", from, to, runs) })
}
