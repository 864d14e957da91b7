package estimate

import (
	"slices"
	"testing"
)

func TestABlockIsGatheredOnceForItsAssets(t *testing.T) {
	c := newDense(3, []float64{1, 2, 3, 2, 5, 6, 3, 6, 9})
	assets := []int{0, 2}
	first := Block(c, assets)
	assets[0] = 1 // a working set is changed in place
	other := Block(c, assets)
	if !slices.Equal(first, []float64{1, 3, 3, 9}) || !slices.Equal(other, []float64{5, 6, 6, 9}) {
		t.Errorf("blocks %v and %v", first, other)
	}
	if again := Block(c, []int{0, 2}); &again[0] != &first[0] {
		t.Error("a recent block was gathered again")
	}
}
