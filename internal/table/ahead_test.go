package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const aheadWidth = 9

func numberRows(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "row%d%s\r\n", i, strings.Repeat(fmt.Sprintf(",-%d.125", i), aheadWidth))
	}
	return text.String()
}

func rowsFrom(t *Table, first int) (rows []int) {
	for row := first; row < t.Len(); row++ {
		rows = append(rows, row)
	}
	return rows
}

func TestAGzipFilesNumbersAreReadAheadAndGivenOnce(t *testing.T) {
	const count = 20_000 // many blocks
	table, err := openText(t, pack(t, "A title\nDate,a,b,c,d,e,f,g,h,i\n"+numberRows(count)), Options{})
	if err != nil {
		t.Fatal(err)
	}
	rows := rowsFrom(table, 2)
	values, done := table.NumbersAhead(rows, 1, aheadWidth, Point)
	if done != count || len(values) != count*aheadWidth {
		t.Fatalf("%d rows were read ahead, into %d values", done, len(values))
	}
	for i, v := range values {
		if want := -float64(i/aheadWidth) - 0.125; v != want {
			t.Fatalf("value %d is %v, want %v", i, v, want)
		}
	}
	if _, done := table.NumbersAhead(rows, 1, aheadWidth, Point); done != 0 {
		t.Error("values that the caller owns were given again")
	}
}

func TestNumbersAheadAreThoseOfTheRowsAskedFor(t *testing.T) {
	cells := rapid.SampledFrom([]string{"1", "-2.5", "3e-2", "", "0.000000000000000000000000000000000000001"})
	odd := rapid.SampledFrom([]string{"", "", "", "", "", "", ",4", ";5", "\n", "\r", "x", "\nnote"})
	rapid.Check(t, func(r *rapid.T) {
		text := ""
		for i := range rapid.IntRange(1, 12).Draw(r, "lines") {
			text += fmt.Sprint(i%5, ",", strings.Join(rapid.SliceOfN(cells, aheadWidth, aheadWidth).Draw(r, "cells"), ","), odd.Draw(r, "end"), "\n")
		}
		table, err := openText(t, pack(t, text), Options{})
		if err != nil {
			r.Fatal(err)
		}
		rows := slices.DeleteFunc(rowsFrom(table, 0), func(int) bool { return rapid.IntRange(0, 5).Draw(r, "skip") == 5 })
		column, style := 1+rapid.IntRange(0, 5).Draw(r, "column")/5, rapid.SampledFrom([]Decimal{Point, Point, Comma}).Draw(r, "style")
		values, done := table.NumbersAhead(rows, column, aheadWidth, style)
		if len(values) != len(rows)*aheadWidth {
			r.Fatalf("room for %d values in %d rows", len(values), len(rows))
		}
		want := make([]float64, aheadWidth)
		for i, row := range rows[:done] {
			got := values[i*aheadWidth:][:aheadWidth]
			if !table.PlainNumbers(row, column, style, want) ||
				!slices.EqualFunc(got, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
				r.Fatalf("%q was read ahead as %v", table.Text(row), got)
			}
		}
	})
}
