package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Holding is a position, or several summed.
type Holding struct {
	Name   string
	Weight float64
	// Loss is the weight times the fall from expected to worst-case return.
	Loss            float64
	expected, worst *float64
}

// Holdings returns a level's held assets, largest first, and their total.
func (r Run) Holdings(a level) (held []Holding, total Holding) {
	for i, w := range a.Weights {
		if w != 0 {
			expected, worst := r.Mean[i], a.WorstCaseReturns[i]
			held = append(held, Holding{r.Assets[i], w, w * (expected - worst), &expected, &worst})
		}
	}
	slices.SortStableFunc(held, func(a, b Holding) int {
		return cmp.Or(cmp.Compare(math.Abs(b.Weight), math.Abs(a.Weight)), cmp.Compare(b.Loss, a.Loss))
	})
	total = sumHoldings("Portfolio", held)
	total.Weight += a.Cash
	total.expected = &a.Expected
	total.worst = new(a.WorstCase + a.Cost)
	if r.Settings.Relative { // The loss is then on the active weights, and no holding has a share of it.
		total.worst = new(a.Expected - total.Loss)
		total.Loss = 0
	}
	return held, total
}

// WithCash returns some holdings, followed by the level's cash if it has any.
func (r Run) WithCash(held []Holding, a level) []Holding {
	if !holdsCash(a) {
		return slices.Clip(held)
	}
	earns := r.Settings.RiskFree
	return append(slices.Clip(held), Holding{Name: "(cash)", Weight: a.Cash, expected: &earns, worst: &earns})
}

// Share returns the holding's part of the total's loss, or nil if there is no loss.
func (h Holding) Share(total Holding) *float64 {
	if total.Loss < leastLoss {
		return nil
	}
	return new(h.Loss / total.Loss)
}

// HoldingsTable has a row for each of the holdings.
func (r Run) HoldingsTable(held []Holding, total Holding) Table {
	format, ownLoss := r.Units.returns(), !r.Settings.Relative
	share := func(h Holding) *float64 { return h.Share(total) }
	return tableOf("Holdings, with returns "+r.Units.Span+" before costs",
		words("Asset", held, func(h Holding) string { return h.Name }),
		numbers("Weight", asWeight, held, func(h Holding) float64 { return h.Weight }),
		optionals("Expected", format, held, func(h Holding) *float64 { return h.expected }),
		optionals("In the worst case", format, held, func(h Holding) *float64 { return h.worst }),
		optionals("Share of loss", asRoughPercent, held, share).brief("Of loss").unlessEmpty(),
		numbers("Worst-case loss", format, held, func(h Holding) float64 { return h.Loss }).detail().when(ownLoss),
	)
}

// Largest keeps the first n holdings and sums the rest, if that saves a row.
func Largest(held []Holding, n int) []Holding {
	top, rest := split(held, n)
	if len(rest) == 0 {
		return top
	}
	return append(slices.Clip(top), sumHoldings(othersLabel(len(rest)), rest))
}

func sumHoldings(name string, held []Holding) Holding {
	sum := Holding{Name: name}
	for _, h := range held {
		sum.Weight += h.Weight
		sum.Loss += h.Loss
	}
	return sum
}

func othersLabel(n int) string { return fmt.Sprintf("(%d others)", n) }

// Weights has a column for each of the levels, and a row for each of the mostRows
// largest holdings. It reports whether these are all of the holdings.
func (r Run) Weights(mostRows int, levels ...level) (t Table, complete bool) {
	columns := each(levels, func(a level) assetColumn { return assetColumn{levelLabel(a), asWeight, a.Weights} })
	return assetTable("Weights", r.Assets, columns, prominence(columns), mostRows)
}

// assetColumn is a figure that each asset has, and that can be summed over assets.
type assetColumn struct {
	label  string
	format Format
	values []float64
}

func (c assetColumn) sum(assets []int) Cell {
	sum := 0.0
	for _, i := range assets {
		sum += c.values[i]
	}
	return c.format.cell(sum)
}

// prominence scores each asset by its largest absolute value in any column
// plus its average one, which tells apart the many that reach the same cap.
func prominence(columns []assetColumn) []float64 {
	scores := make([]float64, len(columns[0].values))
	for i := range scores {
		peak, sum := 0.0, 0.0
		for _, column := range columns {
			size := math.Abs(column.values[i])
			peak = max(peak, size)
			sum += size
		}
		scores[i] = peak + sum/float64(len(columns))
	}
	return scores
}

// assetTable gives a row to each asset with one of the highest positive scores,
// and one to the rest together. It reports whether there was no rest.
func assetTable(caption string, assets []string, columns []assetColumn, scores []float64, mostRows int) (Table, bool) {
	labels := each(columns, func(c assetColumn) string { return c.label })
	t := NewTable(caption, append([]string{"Asset"}, labels...)...)
	add := func(name string, members ...int) {
		sums := each(columns, func(c assetColumn) Cell { return c.sum(members) })
		t.addCells(append([]Cell{word(name)}, sums...)...)
	}
	top, rest := split(Rank(scores), mostRows)
	for _, i := range top {
		add(assets[i], i)
	}
	if len(rest) > 0 {
		add(othersLabel(len(rest)), rest...)
	}
	return t, len(rest) == 0
}
