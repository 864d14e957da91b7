//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	const variable = "REPLACE_WITH_FULL_DISK"
	if path := os.Getenv(variable); path != "" {
		if err := replaceFile(path, make([]byte, 1<<20)); err == nil || !strings.Contains(err.Error(), path) {
			t.Fatalf("writing past the limit gave %v", err)
		}
		return
	}
	folder := t.TempDir()
	path := filepath.Join(folder, "report.html")
	if err := os.WriteFile(path, []byte("last week"), 0o600); err != nil {
		t.Fatal(err)
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// A limit on the size of files stands in for a full disk. It would also stop other tests, so it is set in a child.
	child := exec.Command("sh", "-c", `ulimit -f 1 && exec "$0" -test.run="^$1$"`, self, t.Name())
	child.Env = append(os.Environ(), variable+"="+path)
	if output, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	kept, _ := os.ReadFile(path)
	files, _ := os.ReadDir(folder)
	if string(kept) != "last week" || len(files) != 1 {
		t.Errorf("the file holds %d bytes, and its folder %d files", len(kept), len(files))
	}
}

func TestReplacedFileKeepsItsLinkAndPermissions(t *testing.T) {
	folder := t.TempDir()
	target, link := filepath.Join(folder, "private.html"), filepath.Join(folder, "latest.html")
	if err := os.WriteFile(target, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(target, link); err != nil {
		t.Fatal(err)
	}
	if err := replaceFile(link, []byte("new")); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(target)
	info, err := os.Stat(target)
	if err != nil || string(text) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("the link's target holds %q, as %v: %v", text, info, err)
	}
}
