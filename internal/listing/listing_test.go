package listing

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// picture has a line for each asset, with an x on each row that has a value.
type picture []string

func (p picture) Value(row, asset int) float64 {
	if p[asset][row] == 'x' {
		return 1
	}
	return math.NaN()
}

// follow steps through a picture. Its first result has a character for each row: k if
// it is kept and complete, w if it is kept while an asset is awaited, and . if it is
// dropped. The second has an e on each row after which the last asset is entered.
func follow(p picture, needed int, dropAssets bool) (rows, entered string) {
	l := New(p, len(p), len(p[0]), needed, dropAssets)
	for row := range len(p[0]) {
		switch kept, complete := l.Step(row); {
		case complete:
			rows += "k"
		case kept:
			rows += "w"
		default:
			rows += "."
		}
		if slices.Contains(l.Entered(), len(p)-1) {
			entered += "e"
		} else {
			entered += "."
		}
	}
	return rows, entered
}

func TestAssetsComeAndGo(t *testing.T) {
	for _, c := range []struct {
		name                 string
		needed               int
		dropAssets           bool
		asset, rows, entered string
	}{
		{"the first row's assets enter at once", 3, false, "xxxx", "kkkk", "eeee"},
		{"a later one needs a whole window", 3, false, "..xxxx", "kkkkkk", "....ee"},
		{"its gaps cost no rows meanwhile", 3, false, ".x.x.x", "kkkkkk", ".....e"},
		{"a gap of four rows costs those rows", 3, false, "xx....xx", "kk....kk", "eeeeeeee"},
		{"so does a gap that the data cut short", 3, false, "xx....", "kk....", "eeeeee"},
		{"it leaves on its fifth row without a value", 3, false, "xx......", "kkwwwwkk", "eeeeee.."},
		{"after a long break it needs a new window", 3, false, "xxx.....xxx", "kkkwwwwkkkk", "eeeeeee...e"},
		{"a gap may cost the asset instead", 3, true, "xx..xx", "kkkkkk", "eeeeee"},
	} {
		steady := strings.Repeat("x", len(c.asset))
		rows, entered := follow(picture{steady, c.asset}, c.needed, c.dropAssets)
		if rows != c.rows || entered != c.entered {
			t.Errorf("%s: rows %s and entered %s, want %s and %s", c.name, rows, entered, c.rows, c.entered)
		}
	}
}

func TestAShortBreakKeepsTheWindow(t *testing.T) {
	const needed = 28 // a quarter of which is 7 rows from one value to the next
	for gap, want := range map[int]bool{6: true, 7: false} {
		asset := strings.Repeat("x", needed) + strings.Repeat(".", gap) + "x"
		_, entered := follow(picture{strings.Repeat("x", len(asset)), asset}, needed, false)
		if got := strings.HasSuffix(entered, ".e"); got != want {
			t.Errorf("after a gap of %d rows: entered on %s", gap, entered)
		}
	}
}

func TestARowThatOnlyANewcomerHasIsDropped(t *testing.T) {
	rows, entered := follow(picture{"xx.xx", "..xxx"}, 2, false)
	if rows != "kk.kk" || entered != "....e" {
		t.Errorf("rows %s and entered %s", rows, entered)
	}
}
