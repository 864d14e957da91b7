package side

import (
	"math"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

var instrumentsSchema = newSchema("asset,currency,multiplier,lot_size", 1,
	lexicon.Ranked("contract size"), lexicon.Ranked("lot size"), lexicon.Currencies)

// Instruments reads asset,currency,multiplier,lot_size, of which any but the asset may be absent or empty.
func Instruments(f *sheet.File, known []string) (map[string]money.Instrument, error) {
	r, err := instrumentsSchema.read(f, sheet.NewSpelling(known))
	if err != nil {
		return nil, err
	}
	if _, err := r.distinct(); err != nil {
		return nil, err
	}
	sizes, err := r.first(2).numbers()
	if err != nil {
		return nil, err
	}
	instruments := make(map[string]money.Instrument, len(r.names))
	for i, name := range r.names {
		instruments[name], err = r.instrument(i, sizes)
		if err != nil {
			return nil, err
		}
	}
	return instruments, nil
}

func (r *records) instrument(i int, sizes [][]float64) (money.Instrument, error) {
	const least, most = 1e-12, 1e12
	var in money.Instrument
	for k, field := range []*float64{&in.Multiplier, &in.LotSize} {
		switch v := sizes[k][i]; {
		case v < least || v > most:
			return in, r.errorAt(i, k, "must be positive; leave it empty for the default")
		case strings.HasPrefix(r.Cell(r.rows[i], r.columns[k]), "#"): // a failed look-up does not say that it is 1
			return in, r.errorAt(i, k, "is not a number; leave it empty for the default")
		case !math.IsNaN(v):
			*field = v
		}
	}
	cell := r.Cell(r.rows[i], r.columns[2])
	code, ok := money.Parse(cell)
	if !ok && cell != "" {
		return in, r.errorAt(i, 2, "is not a currency; write a code such as USD, or GBp for pence")
	}
	in.Currency = code
	return in, nil
}
