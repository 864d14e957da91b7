package history_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

func TestWarningsHaveCodesAndAssets(t *testing.T) {
	const text = "Date,A,B,C\n2024-01-02,100,5,7\n2024-01-03,101,5,\n2024-01-04,102,5,7.1\n" +
		"2024-01-05,51,5,7.2\n2024-01-08,51.5,5,7.1\n2024-01-09,51,5,7\nTotal,1,2,3\n"
	d := mustRead(t, text, history.Options{})
	r, err := d.Select(history.Window{})
	if err != nil {
		t.Fatal(err)
	}
	all := slices.Concat(d.AllWarnings(), r.AllWarnings())
	for code, assets := range map[warning.Code][]string{
		warning.RowsPassedOver:     nil,
		warning.RowsDroppedForGaps: {"C"},
		warning.PossibleSplit:      {"A"},
		warning.ConstantPrice:      {"B"},
	} {
		if w, found := all.Find(code); !found || !slices.Equal(w.Assets, assets) {
			t.Errorf("the warnings are %v, want %s about %v", all, code, assets)
		}
	}
	if w, found := all.Find(warning.Other); found {
		t.Errorf("%q has no code", w.Text)
	}
}

func TestATableIsReadInPlaceOfAFile(t *testing.T) {
	cells := &history.Table{Rows: [][]string{{"asset", "weight"}, {"a; b", "25%"}, {"C, D", "0.75"}}}
	opts := history.Options{Table: cells}
	weights, source, err := history.ReadWeights(t.Context(), "benchmark", []string{"C, D", "a; b"}, opts)
	if err != nil || fmt.Sprint(weights) != "[0.75 0.25]" || source.OpenEnded {
		t.Errorf("read %v from %+v, %v", weights, source, err)
	}
	_, _, err = history.ReadWeights(t.Context(), "benchmark", []string{"a; b"}, opts)
	wantInputError(t, err, "benchmark:3:")

	cells.Rows = [][]string{{"date", "A"}, {"2024-01-02", "10"}, {"2024-01-03", "10.5"}}
	d, err := history.Read(t.Context(), []string{"prices"}, opts)
	if err != nil || dump(d) != "A; 2024-01-02 10; 2024-01-03 10.5" || d.Hash == source.Hash {
		t.Errorf("read %v, %v", d, err)
	}
}
