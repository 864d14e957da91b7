// Package needed decides what becomes of a test that lacks another program.
package needed

import (
	"os"
	"strconv"
	"testing"
)

// Missing skips a test, or fails it if CI is true. The message says what to install.
func Missing(tb testing.TB, message string) {
	tb.Helper()
	if ci, _ := strconv.ParseBool(os.Getenv("CI")); ci {
		tb.Fatal(message)
	} else {
		tb.Skip(message)
	}
}
