package view

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio"
)

// leastLoss is the loss below which its shares are only rounding.
const leastLoss = 1e-12

// LossShares returns each asset's share of a level's loss in the worst case, or nil if there is no loss.
func (r Run) LossShares(a level) []float64 {
	if a.LossShares != nil {
		return a.LossShares
	}
	// A run of an earlier release was stored without them.
	losses := slices.Clone(a.Weights)
	if r.Settings.Relative {
		losses = r.ActiveWeights(a.Weights)
	}
	for i := range losses {
		losses[i] *= r.Mean[i] - a.WorstCaseReturns[i]
	}
	sum := floats.Sum(losses)
	if sum < leastLoss {
		return nil
	}
	floats.Scale(1/sum, losses)
	return losses
}

// LossTable has the assets with the largest shares of the loss, at each of the levels that has one.
func (r Run) LossTable(mostRows int, levels ...level) Table {
	var columns []assetColumn
	for _, a := range levels {
		if shares := r.LossShares(a); shares != nil {
			columns = append(columns, assetColumn{r.columnLabel("Share of loss", levels, a), asRoughPercent, shares})
		}
	}
	if columns == nil {
		return Table{}
	}
	caption := "Where the loss in the worst case comes from"
	if r.Settings.Relative {
		caption = "Where the loss against the benchmark comes from"
	}
	t, _ := assetTable(caption, r.Assets, columns, prominence(columns), mostRows)
	return t
}

// relativeLoss is the [Run.LossTable] of a relative mandate, whose loss lies also in
// what is not held. Any other has its shares beside its holdings.
func (r Run) relativeLoss(levels []level, mostRows int) Table {
	if !r.Settings.Relative || len(levels) > 1 {
		return Table{}
	}
	return r.LossTable(mostRows, levels...)
}

// stress has the return in each scenario, beside its limits.
func (r Run) stress(levels []level) Table {
	type result = portfolio.StressResult
	format, scenarios := r.Units.returns(), levels[0].Stress
	columns := []Column{
		words("Scenario", scenarios, func(s result) string { return s.Scenario }),
		optionals("Min", format, scenarios, func(s result) *float64 { return s.Min }).unlessEmpty(),
		optionals("Max", format, scenarios, func(s result) *float64 { return s.Max }).unlessEmpty(),
	}
	for _, a := range levels {
		label := r.columnLabel("Return", levels, a)
		columns = append(columns, numbers(label, format, a.Stress, func(s result) float64 { return s.Return }))
	}
	return tableOf("Return in each stress scenario, before costs", columns...)
}

// EntryReturns has the assets that a level does not hold, those nearest to being held first.
func (r Run) EntryReturns(mostRows int, a level) Table {
	type entry = portfolio.EntryReturn
	expected := make(map[string]float64, len(r.Assets))
	for i, asset := range r.Assets {
		expected[asset] = r.Mean[i]
	}
	shortfall := func(e entry) float64 { return e.Return - expected[e.Asset] }
	entries := slices.Clone(a.EntryReturns)
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(shortfall(a), shortfall(b)) })
	nearest, rest := split(entries, mostRows)

	format := r.Units.returns()
	t := tableOf("Not held, and the expected return at which each would be",
		words("Asset", nearest, func(e entry) string { return e.Asset }),
		numbers("Expected", format, nearest, func(e entry) float64 { return expected[e.Asset] }),
		numbers("Held above", format, nearest, func(e entry) float64 { return e.Return }),
		numbers("Short by", format, nearest, shortfall),
	)
	if len(rest) > 0 {
		t.Notes = []string{fmt.Sprintf("%d others are further from being held (--format json lists them).", len(rest))}
	}
	return t
}

// WorstCaseReturns has every asset's expected return, and its return in the worst case of each of the levels.
func (r Run) WorstCaseReturns(levels ...level) Table {
	format := r.Units.returns()
	columns := []Column{cells("Asset", r.Assets, word), cells("Expected", r.Mean, format.cell)}
	for _, a := range levels {
		columns = append(columns, cells(levelLabel(a), a.WorstCaseReturns, format.cell))
	}
	return tableOf("Returns in the worst case", columns...)
}

// AllEntryReturns has the return above which each asset would be held, at each of the levels.
// It has no rows if no level has any.
func (r Run) AllEntryReturns(levels ...level) Table {
	if none(levels, func(a level) bool { return len(a.EntryReturns) > 0 }) {
		return Table{}
	}
	format := r.Units.returns()
	columns := []Column{cells("Asset", r.Assets, word), cells("Expected", r.Mean, format.cell)}
	for _, a := range levels {
		entries := make(map[string]*float64, len(a.EntryReturns))
		for _, entry := range a.EntryReturns {
			entries[entry.Asset] = &entry.Return
		}
		entryOf := func(asset string) *float64 { return entries[asset] }
		columns = append(columns, optionals("Held above, at "+levelLabel(a), format, r.Assets, entryOf))
	}
	return tableOf("Entry returns", columns...)
}
