package pgtest

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
)

// verdict records how a test would have ended.
type verdict struct {
	testing.TB
	text string
}

func (v *verdict) Skip(args ...any)  { v.text = "skip: " + fmt.Sprint(args...) }
func (v *verdict) Fatal(args ...any) { v.text = "fail: " + fmt.Sprint(args...) }

func TestWithoutPostgresTestsSkipExceptInCI(t *testing.T) {
	usual := installations
	defer func() { installations = usual }()
	installations = nil
	t.Setenv("PATH", t.TempDir())
	_, err := newServer()
	for ci, want := range map[string]string{"": "skip: ", "true": "fail: "} {
		t.Setenv("CI", ci)
		v := &verdict{TB: t}
		if require(v, err, ""); !strings.HasPrefix(v.text, want) || !strings.Contains(v.text, "install postgresql") {
			t.Errorf("with CI=%s: %s", ci, v.text)
		}
	}
}

func TestNamedServerIsUsedAndLeftClean(t *testing.T) {
	server := Start(t)
	t.Setenv("ROBUSTPORT_TEST_DB", server.URL())
	t.Run("two databases", func(t *testing.T) {
		for range 2 {
			url := URL(t)
			if !strings.HasPrefix(url, server.URL()) {
				t.Errorf("got %s", url)
			}
			Exec(t, url, "CREATE TABLE mine ()")
		}
	})
	Exec(t, server.URL(), "DO $$ BEGIN ASSERT NOT EXISTS (SELECT FROM pg_tables WHERE tablename = 'mine'); END $$")
	server.remove()
	if _, err := os.Stat(server.dir); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%s is still there: %v", server.dir, err)
	}
}
