package history

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

var (
	multiplierWords  = listed("multiplier")
	divisorWords     = listed("divisor")
	accumulatedWords = listed("accumulated price")
	totalReturnWords = listed("total return")
)

// findFactors notes the columns that adjust a raw price for splits and dividends.
func (f *file) findFactors(l *layout) {
	if l.wide || l.fields == nil || l.date < 0 || f.opts.ValueColumn != "" || !isPriceField(key(l.field)) || adjustedWords.has(l.field) {
		return
	}
	for _, c := range l.fields {
		if multiplierWords.has(l.cells[c]) || divisorWords.has(l.cells[c]) {
			l.factors = append(l.factors, c)
		}
	}
	if l.factors != nil {
		f.warnf(warning.PricesAdjusted, l.row, "the prices are adjusted by %s; --value-column reads a column as it is", listColumns(l.cells, l.factors))
	}
	if c := totalReturnWords.find(keysOf(l.cells)); c >= 0 {
		f.warnf(warning.PricesUnadjusted, l.row, "the prices in %s may lack the dividends that %s has; --value-column %d reads that", printable(l.field), printable(l.cells[c]), c+1)
	}
}

// factored is a price, and the row that has its factors.
type factored struct {
	frame *frame
	row   int // of the file
	day   table.Day
	price *float64
}

// applyFactors adjusts each asset's prices, over all the files, so that its latest one stays as it is.
func applyFactors(frames []*frame) error {
	byAsset := map[string][]factored{}
	var assets []string
	for _, f := range frames {
		if f.layout.factors == nil {
			continue
		}
		_, rowOf := distinctDays(f.days)
		seen := make([]bool, len(f.values))
		for i, row := range f.body.rows {
			asset := 0
			if f.owners != nil {
				asset = f.owners[i]
			}
			at, name := rowOf(f.body.days[i])*len(f.assets)+asset, f.assets[asset]
			if seen[at] || math.IsNaN(f.values[at]) {
				continue
			}
			if byAsset[name] == nil {
				assets = append(assets, name)
			}
			seen[at], byAsset[name] = true, append(byAsset[name], factored{f, row, f.body.days[i], &f.values[at]})
		}
	}
	for _, name := range assets {
		if err := adjust(name, byAsset[name]); err != nil {
			return err
		}
	}
	return nil
}

// adjust goes back from an asset's latest price. A factor stands still across a gap.
func adjust(asset string, prices []factored) error {
	const split = 0.3
	slices.SortStableFunc(prices, func(a, b factored) int { return cmp.Compare(b.day, a.day) })
	later := map[string]float64{} // each factor in the row after
	scale, after := 1.0, math.NaN()
	for _, p := range prices {
		l, f, step := p.frame.layout, p.frame.file, 1.0
		for _, c := range l.factors {
			name := key(l.cells[c])
			v, _ := table.ParseNumber(f.Cell(p.row, c), f.style)
			if !(v > 1e-12 && v < 1e12) {
				continue
			}
			if divisorWords[name] > 0 {
				v = 1 / v
			}
			step, later[name] = step*v/cmp.Or(later[name], v), v
		}
		raw := *p.price
		if math.Abs(change(1, step)) > split && math.Abs(change(raw*step, after)) > math.Abs(change(raw, after)) {
			return f.Errorf(p.row, "the factor in %s makes the price of %s jump after this line, so it is not a running factor for these prices; "+
				"set --value-column %d to read them as they are", listColumns(l.cells, l.factors), printable(asset), l.columns[0]+1)
		}
		scale, after = scale*step, raw
		*p.price = raw * scale
	}
	return nil
}

// checkAccumulated refuses a price to which a fund's past payouts are added, as
// China's funds publish one, if they damp its moves.
func (f *file) checkAccumulated(l *layout, b body) error {
	s := f.sample(l, b, l.fields, len(b.rows)-1)
	prices := s.with(priceRole)
	sum := slices.IndexFunc(prices, func(c *column) bool { return c.index == l.columns[0] })
	unit := slices.IndexFunc(prices, func(c *column) bool { return closeWords.has(c.header) })
	if sum < 0 || unit < 0 || median(prices[sum].changes(1)) >= 0.9*median(prices[unit].changes(1)) {
		return nil
	}
	return f.Errorf(l.row, "%s has the past payouts added to it, not reinvested, which understates every move, and %s lacks them; set --value-column to one of %s",
		printable(l.field), printable(prices[unit].header), listColumns(l.cells, indices(slices.Concat(s.with(signedRole), prices))))
}
