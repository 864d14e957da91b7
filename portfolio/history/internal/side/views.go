package side

import (
	"math"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// defaultConfidence weighs a view and the forecast alike.
const defaultConfidence = 0.5

// View is an opinion on what an asset will earn over the horizon, or on how much
// View than another.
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

var viewsSchema = newSchema("view,return,confidence", 1, meanWords, lexicon.Ranked("confidence"))

// Views reads view,return,confidence. A view is one of the known assets, or A - B.
func Views(f *sheet.File, known []string) ([]View, error) {
	names := sheet.NewSpelling(known)
	r, err := viewsSchema.read(f, names)
	if err != nil {
		return nil, err
	}
	if r.columns[0] < 0 {
		return nil, f.Errorf(r.headerRow, "there is no column named return")
	}
	if err := r.checkStray(2, "is neither return nor confidence"); err != nil {
		return nil, err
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
		v.Long, v.Short, problem = sidesOf(r.names[i], names, known)
		if problem != "" {
			return nil, r.nameError(i, problem)
		}
		views[i], r.names[i] = v, v.String()
	}
	_, err = r.distinct()
	return views, err
}

// sidesOf splits a view into its assets, or says what is wrong with it. A name
// may have a hyphen of its own, as BRK-B has, so every dash is tried.
func sidesOf(view string, names *sheet.Spelling, known []string) (long, short, problem string) {
	if names.Has(view) {
		return view, "", ""
	}
	unknown := view
	for at, r := range view {
		if !strings.ContainsRune("-−–", r) {
			continue
		}
		a, b := names.Of(view[:at]), names.Of(view[at+len(string(r)):])
		switch {
		case names.Has(a) && names.Has(b) && long != "":
			return "", "", "can be split into two assets in more than one way"
		case names.Has(a) && names.Has(b):
			long, short = a, b
		case names.Has(a):
			unknown = b
		case names.Has(b):
			unknown = a
		}
	}
	switch {
	case long == "" && unknown == view:
		return "", "", "is neither an asset of the data nor of the form A - B" + suggest.Hint(view, known)
	case long == "":
		hint := suggest.Hint(unknown, known)
		return "", "", "names " + table.Quote(unknown) + ", which is not an asset of the data" + hint
	case long == short:
		return "", "", "compares an asset with itself"
	}
	return long, short, ""
}
