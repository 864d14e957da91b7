package memo

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestKeepsTheNewestAndNoFailure(t *testing.T) {
	var r Recent[int, int]
	calls := 0
	get := func(key int, err error) int {
		got, _ := r.Get(t.Context(), key, func() (int, error) { calls++; return calls, err })
		return got
	}
	if get(0, errors.New("failed")) != 1 || get(0, nil) != 2 || get(1, nil) != 3 {
		t.Fatal("a failure was kept")
	}
	for key := range capacity() {
		if get(0, nil) != 2 {
			t.Fatal("a value in use was dropped")
		}
		get(2+key, nil)
	}
	if get(1, nil) == 3 {
		t.Error("an old value was kept")
	}
}

func TestWaitingEndsWithItsContext(t *testing.T) {
	var r Recent[int, int]
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := r.Get(t.Context(), 0, func() (int, error) {
		return r.Get(cancelled, 0, func() (int, error) { return 1, nil })
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSnapshotSeesEveryChange(t *testing.T) {
	folder := t.TempDir()
	longAgo := time.Now().Add(-time.Hour)
	// The size and the time of modification stay the same, as they may under rsync.
	write := func(name, text string) {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.WriteFile(path, []byte(text), 0o600), os.Chtimes(path, longAgo, longAgo)); err != nil {
			t.Fatal(err)
		}
	}
	write("a.csv", "1")
	first := Take([]string{folder})
	write("runs.db", "not a table")
	if Take([]string{folder}).Key() != first.Key() || first.Outdated() {
		t.Error("a file that is never read counts as a change")
	}
	write("a.csv", "2")
	second := Take([]string{folder})
	if second.Key() == first.Key() {
		t.Error("new contents went unnoticed")
	}
	write("b.csv", "1")
	if Take([]string{folder}).Key() == second.Key() || !second.Outdated() {
		t.Error("a new file went unnoticed")
	}
}
