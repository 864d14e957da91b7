package main

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

func TestANameThatOnePlatformLacksFailsOnlyThere(t *testing.T) {
	dir := t.TempDir()
	err := os.CopyFS(dir, fstest.MapFS{
		"go.mod":            {Data: []byte("module port\n")},
		"port.go":           {Data: []byte("package port\nimport _ \"port/lib\"\n")},
		"lib/lib.go":        {Data: []byte("package lib\nfunc Open() { lock() }\n")},
		"lib/lib_darwin.go": {Data: []byte("package lib\nfunc lock() {}\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	if err := check(dir, ".", "darwin/arm64"); err != nil {
		t.Errorf("darwin: %v", err)
	}
	if err := check(dir, ".", "windows/amd64"); err == nil || !strings.Contains(err.Error(), "undefined: lock") {
		t.Errorf("windows: got %v, want the missing name", err)
	}
}
