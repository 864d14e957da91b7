package migrations

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

func names(t *testing.T, pattern string) []string {
	t.Helper()
	files, err := fs.Glob(Files, pattern)
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// Databases that have applied a migration never see a change to it.
func TestMigrationsAreUnchanged(t *testing.T) {
	pinned, err := os.ReadFile("testdata/checksums")
	if err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	for _, name := range names(t, "*/*.sql") {
		text, err := Files.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&got, "%x  %s\n", sha256.Sum256([]byte(unixLines(text))), name)
	}
	if got.String() != unixLines(pinned) {
		t.Errorf(
			"add a new migration to testdata/checksums, and leave the old ones as they are; the files now give\n%s",
			got.String(),
		)
	}
}

func unixLines(text []byte) string { return strings.ReplaceAll(string(text), "\r\n", "\n") }

func TestDialectsHaveTheSameVersionsWithoutGaps(t *testing.T) {
	postgres, sqlite := names(t, "postgres/*"), names(t, "sqlite/*")
	if !slices.EqualFunc(postgres, sqlite, func(a, b string) bool { return path.Base(a) == path.Base(b) }) {
		t.Errorf("%v differ from %v", postgres, sqlite)
	}
	for i, name := range postgres {
		if want := fmt.Sprintf("%05d_", i+1); !strings.HasPrefix(path.Base(name), want) {
			t.Errorf("%s should start with %s", name, want)
		}
	}
}
