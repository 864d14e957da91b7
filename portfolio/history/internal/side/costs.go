package side

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// Frictions has what a table of costs gives each asset. An asset whose cell is empty is not in that map.
type Frictions struct {
	// Bps is the cost of a trade, and BorrowBps that of a short position, in basis points.
	Bps, BorrowBps map[string]float64
	// Impact is the factor of a trade's size to the power 1.5, and Volume the currency traded in a day.
	Impact, Volume map[string]float64
}

// The fields of a table of costs.
const (
	bpsField = iota
	borrowField
	impactField
	volumeField
)

var (
	bpsWords        = lexicon.Ranked("basis points")
	costsSchema     = newSchema("asset,bps", 1, bpsWords)
	frictionsSchema = newSchema("asset,bps,impact,volume,borrow_bps", 1,
		bpsWords, lexicon.Ranked("borrow fee"), lexicon.Ranked("impact"), lexicon.Ranked("daily volume"))
)

// Costs reads asset,bps.
func Costs(f *sheet.File, known []string) (map[string]float64, error) {
	fields, err := readCosts(f, known, costsSchema)
	if err != nil {
		return nil, err
	}
	return fields[bpsField], nil
}

// ReadFrictions reads a table of costs with any of its columns.
func ReadFrictions(f *sheet.File, known []string) (*Frictions, error) {
	fields, err := readCosts(f, known, frictionsSchema)
	if err != nil {
		return nil, err
	}
	return &Frictions{fields[bpsField], fields[borrowField], fields[impactField], fields[volumeField]}, nil
}

// readCosts returns each field by asset. A row may leave some fields empty, but not all.
func readCosts(f *sheet.File, known []string, s schema) ([]map[string]float64, error) {
	r, err := s.read(f, sheet.NewSpelling(known))
	if err != nil {
		return nil, err
	}
	if err := r.checkUnitsOfImpact(); err != nil {
		return nil, err
	}
	fields, err := r.numbers()
	if err != nil {
		return nil, err
	}
	kept, err := r.distinct(fields...)
	if err != nil {
		return nil, err
	}
	for _, i := range kept {
		if sheet.All(fields, func(values []float64) bool { return math.IsNaN(values[i]) }) {
			return nil, r.errorAt(i, slices.IndexFunc(r.columns, func(c int) bool { return c >= 0 }), "is not a number")
		}
	}
	byAsset := make([]map[string]float64, len(fields))
	for k, values := range fields {
		byAsset[k], err = r.costsIn(k, values, kept)
		if err != nil {
			return nil, err
		}
	}
	return byAsset, nil
}

// otherUnits finds a header's remark that would change what an impact or a volume means.
var otherUnits = regexp.MustCompile(`(?i)\b(shares|units|bps?|k|m|mn|mm|bn|thousands?|millions?|billions?|000s?)\b`)

func (r *records) checkUnitsOfImpact() error {
	for _, c := range r.columns[min(impactField, len(r.columns)):] {
		if c >= 0 && otherUnits.MatchString(r.Header[c]) {
			return r.Errorf(r.headerRow, "column %s: a volume is the currency traded in a day, in full, "+
				"and an impact is a fraction; convert the column", r.Label(c))
		}
	}
	return nil
}

// costsIn checks one field of the records kept. Among basis points, a percentage is converted.
func (r *records) costsIn(field int, values []float64, kept []int) (map[string]float64, error) {
	const whole, leastUsual = 10_000, 0.05
	inBps := field == bpsField || field == borrowField
	costs, largest := map[string]float64{}, 0.0
	for _, i := range kept {
		v := values[i]
		if inBps && r.isPercentage(i, field) {
			v *= whole
		}
		switch {
		case math.IsNaN(v):
			continue
		case field == bpsField && (v < 0 || v >= whole):
			return nil, r.errorAt(i, field, "must be at least 0 and below 10000 basis points (10 means 0.1%)")
		case v < 0:
			return nil, r.errorAt(i, field, "must be at least 0")
		}
		costs[r.names[i]], largest = v, max(largest, v)
	}
	if inBps && largest > 0 && largest < leastUsual {
		r.Warnf(warning.UnitsGuessed, r.headerRow,
			"the costs look like fractions, but are taken as basis points; write 10 for 0.1%%")
	}
	return costs, nil
}

// isPercentage reports whether a cell is written, shown or headed in percent.
func (r *records) isPercentage(i, field int) bool {
	row, c := r.rows[i], r.columns[field]
	if c < 0 {
		return false
	}
	return lexicon.SaysPercent(r.Header[c]) || strings.ContainsAny(r.Cell(row, c), "%％") || r.ShownAsPercent(row, c)
}
