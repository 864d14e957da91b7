package statement

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// mostNumbers bounds the columns among which a product is looked for.
const mostNumbers = 24

// product says that the column worth is shares times price. price is -1 for the market's own.
type product struct{ shares, price, worth int }

// figures is the numbers in some rows of a table, by column, with NaN for any other cell.
type figures struct {
	columns []int
	values  map[int][]float64
}

// sectionByArithmetic returns the section that a row heads in any language, or nil:
// the shares are the column that, times the price, gives the worth.
func (r *reader) sectionByArithmetic(row int, header []string) *section {
	isRecord := slices.ContainsFunc(header, table.IsNumber) || slices.ContainsFunc(header, r.isKnown)
	if isRecord || len(header) < 3 || row >= sheet.HeaderRows {
		return nil
	}
	sec := newSection(row, header)
	sec.amount = -1
	if r.withNames(sec) == nil {
		return nil
	}
	all, ours := r.figuresUnder(sec)
	found, ok := r.chooseProduct(sec, all, ours)
	if !ok {
		return nil
	}
	sec.amount, sec.price, sec.computed = found.shares, found.price, true
	sec.worth = r.given(sec, r.Options.HoldingsValueColumn, found.worth)
	_, sec.inBase = keyAndUnit(table.At(header, sec.worth))
	return sec
}

// figuresUnder reads the first rows of a section that have two numbers or more, and the market's price for each.
func (r *reader) figuresUnder(sec *section) (all figures, ours []float64) {
	var rows []int
	for row := sec.row + 1; row < min(r.Len(), sec.row+sampleLength); row++ {
		cells := r.Cells(row, nil)
		numbers := sheet.Count(cells, table.IsNumber)
		if numbers == 0 && 2*table.Filled(cells) > len(sec.Header) {
			break // another header
		}
		if numbers >= 2 {
			price, priced := r.market.Prices[r.nameIn(table.At(cells, sec.name))]
			if !priced {
				price = math.NaN()
			}
			rows, ours = append(rows, row), append(ours, price)
		}
	}
	return r.readFigures(rows, len(sec.Header)), ours
}

func (r *reader) readFigures(rows []int, width int) figures {
	style := r.Style
	if style == 0 {
		style, _ = r.VoteStyle(rows, sheet.Sequence(width), cmp.Or(r.GivenStyle(), table.Point))
	}
	all, cells := figures{values: map[int][]float64{}}, make([][]string, len(rows))
	for i, row := range rows {
		cells[i] = r.Leading(row, width, nil)
	}
	for c := 0; c < width && len(all.columns) < mostNumbers; c++ {
		values := make([]float64, len(rows))
		for i := range rows {
			v, form := table.ParseNumber(table.At(cells[i], c), style)
			if form == table.PercentSign || v == 0 {
				v = math.NaN()
			}
			values[i] = math.Abs(v)
		}
		if !sheet.All(values, math.IsNaN) {
			all.columns, all.values[c] = append(all.columns, c), values
		}
	}
	return all
}

// products returns every way in which one column is another times a third, in most rows.
func (all figures) products() (found []product) {
	const rounding = 5e-4
	for _, shares := range all.columns {
		for _, price := range all.columns {
			for _, worth := range all.columns {
				distinct := shares != price && worth != shares && worth != price
				if distinct && multiplies(all.values[shares], all.values[price], all.values[worth], rounding) {
					found = append(found, product{shares, price, worth})
				}
			}
		}
	}
	return found
}

// multiplies reports whether a times b is c in half the rows at least. A factor of 1 shows nothing.
func multiplies(a, b, c []float64, tolerance float64) bool {
	rows, fitting := 0, 0
	for i := range a {
		if !math.IsNaN(a[i]) && !math.IsNaN(c[i]) {
			rows++
		}
		if a[i] != 1 && b[i] != 1 && math.Abs(a[i]*b[i]/c[i]-1) <= tolerance {
			fitting++
		}
	}
	return fitting > 0 && 2*fitting >= rows
}

// chooseProduct tells the shares from the price, which multiply either way round. The
// market's prices tell best, then the header, and last that shares alone are whole.
// It reports false if none of these points to a single column.
func (r *reader) chooseProduct(sec *section, all figures, ours []float64) (product, bool) {
	const recentMove = 0.1
	products := all.products()
	isWhole := func(v float64) bool { return math.IsNaN(v) || v == math.Trunc(v) }
	byMarket := func(p product) bool { return multiplies(all.values[p.shares], ours, all.values[p.worth], recentMove) }
	byHeader := func(p product) bool { return p.price == sec.price }
	byWholeness := func(p product) bool {
		return sheet.All(all.values[p.shares], isWhole) && !sheet.All(all.values[p.price], isWhole)
	}
	for _, candidates := range [][]product{
		sheet.Filter(products, byMarket),
		sheet.Filter(products, byHeader),
		sheet.Filter(products, byWholeness),
		sheet.Filter(all.pairs(sec), byMarket),
	} {
		agrees := func(p product) bool { return p.shares == candidates[0].shares }
		if len(candidates) > 0 && sheet.All(candidates, agrees) {
			return all.worthAmong(candidates, sec, ours), true
		}
	}
	return product{}, false
}

// worthAmong tells the worth from the cost, which is a product too: by its header,
// or else as the one that is nearest to the market's prices.
func (all figures) worthAmong(candidates []product, sec *section, ours []float64) product {
	for _, p := range candidates {
		if key, _ := keyAndUnit(sec.Header[p.worth]); worthWords.HasKey(key) {
			return p
		}
	}
	distance := func(p product) (sum float64) {
		for i, price := range ours {
			if d := sheet.Change(all.values[p.shares][i]*price, all.values[p.worth][i]); !math.IsNaN(d) {
				sum += math.Abs(d)
			}
		}
		return sum
	}
	return slices.MinFunc(candidates, func(a, b product) int { return cmp.Compare(distance(a), distance(b)) })
}

// pairs returns each column with each other as its worth, for a table without prices.
// One row would fit by chance too easily, unless the worth is headed as such.
func (all figures) pairs(sec *section) (found []product) {
	for _, shares := range all.columns {
		for _, worth := range all.columns {
			if shares != worth && (len(all.values[worth]) > 1 || worthWords.HasKey(sec.keys[worth])) {
				found = append(found, product{shares, -1, worth})
			}
		}
	}
	return found
}

// settlePrice makes a section's price the column that gives its worth. The header may
// name no price, or the one that was paid.
func (r *reader) settlePrice(sec *section) {
	if sec.worth < 0 {
		return
	}
	all, _ := r.figuresUnder(sec)
	fits := func(price int) bool {
		shares, prices, worths := all.values[sec.amount], all.values[price], all.values[sec.worth]
		present := shares != nil && prices != nil && worths != nil
		return present && price != sec.amount && price != sec.rate && multiplies(shares, prices, worths, exact)
	}
	if i := slices.IndexFunc(all.columns, fits); i >= 0 && !fits(sec.price) {
		sec.price = all.columns[i]
	}
}
