package table

import (
	"slices"
	"testing"
)

func TestWildcards(t *testing.T) {
	t.Chdir(folderOf(t, map[string]string{
		"d[1]/A.csv": "", "d[1]/B.CSV": "", "d[1]/~$A.csv": "", "d[1]/._A.csv": "", "d[1]/C.txt": "",
	}))
	got := ExpandWildcards([]string{"-", "d[1]/*.csv", "d[1]/?.txt", "none*"})
	if want := []string{"-", "d[1]/A.csv", "d[1]/B.CSV", "d[1]/C.txt", "none*"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
