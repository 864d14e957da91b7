package schema

// Build identifies the program.
type Build struct {
	Version string `json:"version" csv:"version"`
	// Schema is the version of the database schema that it writes.
	Schema   int64  `json:"schema" csv:"schema"`
	Go       string `json:"go" csv:"go"`
	Platform string `json:"platform" csv:"platform"`
}

// Database is the outcome of a migration. Its name holds no password.
type Database struct {
	Name   Name  `json:"database" csv:"database"`
	Schema int64 `json:"schema" csv:"schema"`
}

// Copied is the outcome of a copy between databases. Their names hold no password.
type Copied struct {
	From Name `json:"from" csv:"from"`
	To   Name `json:"to" csv:"to"`
	Runs int  `json:"runs" csv:"runs"`
}
