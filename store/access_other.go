//go:build !unix

package store

// forbidden leaves rights to SQLite, where a new file takes them from its folder and not from its maker.
func forbidden(string) bool { return false }
