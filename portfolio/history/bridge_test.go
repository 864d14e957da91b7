package history

import (
	"math"
	"strings"
	"testing"
)

func TestBridged(t *testing.T) {
	const text = "date,A,B\n2024-01-01,100,\n2024-01-02,110,55\n2024-01-03,121,\n2024-01-04,100,60\n2024-01-05,90,\n"
	d, err := Read(t.Context(), []string{"-"}, Options{Input: Prices, Stdin: strings.NewReader(text)})
	if err != nil {
		t.Fatal(err)
	}
	bridged := d.Bridged([]int{1})
	for row, want := range []float64{50, 55, 55, 60, 54} {
		if got := bridged.Value(row, 1); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("row %d is %v, want %v", row, got, want)
		}
	}
	if !math.IsNaN(d.Value(0, 1)) {
		t.Error("the original was changed")
	}
}
