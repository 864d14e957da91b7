package render

import "strconv"

// Build identifies the program.
type Build struct {
	Version string `json:"version"`
	// Schema is the version of the database schema that it writes.
	Schema   int64  `json:"schema"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

// Build writes the program's version.
func (p Printer) Build(b Build) error {
	switch p.Format {
	case JSON:
		return p.WriteJSON(b)
	case CSV:
		return p.writeCSV([][]string{
			{"version", "schema", "go", "platform"},
			{b.Version, strconv.FormatInt(b.Schema, 10), b.Go, b.Platform},
		})
	default:
		return p.writePage(func(pg *page) {
			pg.line("robustport %s (schema %d, %s, %s)", b.Version, b.Schema, b.Go, b.Platform)
		})
	}
}

// Database identifies a database that is up to date.
type Database struct {
	// Name holds no password.
	Name   string `json:"database"`
	Schema int64  `json:"schema"`
}

// Database writes the outcome of a migration.
func (p Printer) Database(d Database) error {
	switch p.Format {
	case JSON:
		return p.WriteJSON(d)
	case CSV:
		return p.writeCSV([][]string{{"database", "schema"}, {cell(d.Name), strconv.FormatInt(d.Schema, 10)}})
	default:
		return p.writePage(func(pg *page) { pg.line("%s is up to date, at schema %d", d.Name, d.Schema) })
	}
}
