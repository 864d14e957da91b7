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
	total.expected, total.worst = &a.Expected, new(a.WorstCase+a.Cost)
	if r.Settings.Relative { // The loss is then on the active weights, and no holding has a share of it.
		*total.worst, total.Loss = a.Expected-total.Loss, 0
	}
	return held, total
}

// Share returns the holding's part of the total's loss, or nil if there is no loss.
func (h Holding) Share(total Holding) *float64 {
	if total.Loss < 1e-12 {
		return nil
	}
	return new(h.Loss / total.Loss)
}

// HoldingsTable has a row for each of the holdings.
func (r Run) HoldingsTable(held []Holding, total Holding) Table {
	u, relative := r.Units, r.Settings.Relative
	return tableOf("Holdings, with returns "+u.Span+" before costs", []Column{
		{Label: "Asset", Cells: each(held, func(h Holding) string { return h.Name })},
		{Label: "Weight", Cells: each(held, func(h Holding) string { return Weight(h.Weight) })},
		{Label: "Expected", Cells: each(held, func(h Holding) string { return optional(h.expected, u.Format) })},
		{Label: "In the worst case", Cells: each(held, func(h Holding) string { return optional(h.worst, u.Format) })},
		{Label: "Worst-case loss", Cells: each(held, func(h Holding) string { return u.Format(h.Loss) }), Detail: true, Hidden: relative},
		{Label: "Share of loss", Cells: each(held, func(h Holding) string { return optional(h.Share(total), roughPercent) }), Detail: true, Hidden: relative},
	})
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

// split cuts a list after n items. It never leaves one on its own, which would
// fit where its summary goes.
func split[T any](items []T, n int) (top, rest []T) {
	if len(items) <= n+1 {
		return items, nil
	}
	return items[:n], items[n:]
}

func othersLabel(n int) string { return fmt.Sprintf("(%d others)", n) }

// Weights has a column for each of the levels, and a row for each of the mostRows
// largest holdings. It reports whether these are all of the holdings.
func (r Run) Weights(mostRows int, levels ...level) (t Table, complete bool) {
	columns := each(levels, func(a level) []float64 { return a.Weights })
	return weightsTable(r.Assets, each(levels, levelLabel), columns, len(columns), prominence(columns), mostRows)
}

// prominence scores each asset by its largest absolute weight in any column
// plus its average one, which tells apart the many that reach the same cap.
func prominence(columns [][]float64) []float64 {
	scores := make([]float64, len(columns[0]))
	for i := range scores {
		peak, sum := 0.0, 0.0
		for _, column := range columns {
			peak, sum = max(peak, math.Abs(column[i])), sum+math.Abs(column[i])
		}
		scores[i] = peak + sum/float64(len(columns))
	}
	return scores
}

// Rank returns the indices of the positive scores, the highest first.
func Rank(scores []float64) (ranked []int) {
	for i, score := range scores {
		if score > 0 {
			ranked = append(ranked, i)
		}
	}
	slices.SortStableFunc(ranked, func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
	return ranked
}

// weightsTable gives a row to each asset with one of the highest positive scores,
// and one to the rest together. It reports whether there was no rest. The columns from
// firstSigned on are differences, and are written with their sign.
func weightsTable(assets, labels []string, columns [][]float64, firstSigned int, scores []float64, mostRows int) (t Table, complete bool) {
	t = NewTable("Weights", append([]string{"Asset"}, labels...)...)
	add := func(name string, members ...int) {
		row := []string{name}
		for c, column := range columns {
			sum := 0.0
			for _, i := range members {
				sum += column[i]
			}
			if c >= firstSigned {
				row = append(row, Signed(sum, Percent))
			} else {
				row = append(row, Weight(sum))
			}
		}
		t.Add(row...)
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
