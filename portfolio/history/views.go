package history

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
)

var confidenceWords = listed("confidence")

// defaultConfidence weighs a view and the forecast alike.
const defaultConfidence = 0.5

// View is an opinion on what an asset will earn over the horizon, or on how much
// more than another.
type View struct {
	// Short is empty in a view on one asset.
	Long, Short string
	Return      float64
	// Confidence is in (0, 1].
	Confidence float64
}

// String writes the view as a file does.
func (v View) String() string {
	if v.Short == "" {
		return v.Long
	}
	return v.Long + " - " + v.Short
}

// ReadViews reads view,return,confidence. A view is one of the known assets, or
// A - B. A confidence that is left out is 0.5.
func ReadViews(ctx context.Context, path string, known []string, opts Options) ([]View, Source, error) {
	return readSide(ctx, path, opts, func(f *file) ([]View, error) {
		names := spellingOf(known)
		r, err := f.readRecords("view,return,confidence", names, 1, meanWords, confidenceWords)
		if err != nil {
			return nil, err
		}
		if r.columns[0] < 0 {
			return nil, f.Errorf(r.headerRow, "there is no column named return")
		}
		if c := r.strayColumn(); c >= 0 {
			return nil, f.Errorf(r.headerRow, "column %d: %s is neither return nor confidence", c+1, table.Quote(r.header[c]))
		}
		fields, err := r.numbers()
		if err != nil {
			return nil, err
		}
		views := make([]View, len(r.rows))
		for i := range views {
			v := View{Return: fields[0][i], Confidence: fields[1][i]}
			switch {
			case math.IsNaN(v.Return):
				return nil, r.errorAt(i, 0, "is not a number")
			case math.IsNaN(v.Confidence):
				v.Confidence = defaultConfidence
			case v.Confidence <= 0 || v.Confidence > 1:
				return nil, r.errorAt(i, 1, "is not a confidence, which is above 0 and at most 1; write 0.8 or 80%")
			}
			var problem string
			if v.Long, v.Short, problem = sidesOf(r.names[i], names, known); problem != "" {
				return nil, f.cellError(r.rows[i], columnLabel(r.header, r.name), r.names[i], problem)
			}
			views[i], r.names[i] = v, v.String()
		}
		_, err = r.distinct()
		return views, err
	})
}

// sidesOf splits a view into its assets, or says what is wrong with it. A name
// may have a hyphen of its own, as BRK-B has, so every dash is tried.
func sidesOf(view string, names *spelling, known []string) (long, short, problem string) {
	if names.has(view) {
		return view, "", ""
	}
	unknown := view
	for at, r := range view {
		if !strings.ContainsRune("-−–", r) {
			continue
		}
		a, b := names.of(view[:at]), names.of(view[at+len(string(r)):])
		switch {
		case names.has(a) && names.has(b) && long != "":
			return "", "", "can be split into two assets in more than one way"
		case names.has(a) && names.has(b):
			long, short = a, b
		case names.has(a):
			unknown = b
		case names.has(b):
			unknown = a
		}
	}
	switch {
	case long == "" && unknown == view:
		return "", "", "is neither an asset of the data nor of the form A - B" + suggest.Hint(view, known)
	case long == "":
		return "", "", "names " + table.Quote(unknown) + ", which is not an asset of the data" + suggest.Hint(unknown, known)
	case long == short:
		return "", "", "compares an asset with itself"
	}
	return long, short, ""
}

// strayColumn returns a column of numbers that may be an absent field under a
// misspelt header, or -1.
func (r *records) strayColumn() int {
	if !slices.Contains(r.columns, -1) {
		return -1
	}
	for c := r.name + 1; c < len(r.header); c++ {
		if !slices.Contains(r.columns, c) && slices.ContainsFunc(r.rows, func(row int) bool { return table.IsNumber(r.Cell(row, c)) }) {
			return c
		}
	}
	return -1
}
