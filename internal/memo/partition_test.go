package memo

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestASnapshotSeesIntoPartitions(t *testing.T) {
	folder := t.TempDir()
	part := filepath.Join(folder, "year=2025", "part-0.csv")
	if err := errors.Join(os.Mkdir(filepath.Dir(part), 0o700), os.WriteFile(part, []byte("a"), 0o600)); err != nil {
		t.Fatal(err)
	}
	before := Take([]string{folder})
	if err := os.WriteFile(part, []byte("ab"), 0o600); err != nil {
		t.Fatal(err)
	}
	if !before.Outdated() {
		t.Error("a changed part goes unnoticed")
	}
}
