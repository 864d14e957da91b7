package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

const (
	// mainHoldings are charted and listed; the rest are summed, and listed
	// under a fold up to maxHoldings.
	mainHoldings = 15
	maxHoldings  = 500
	maxDetails   = 25
)

// levelParts shows the allocation at one θ.
func levelParts(r view.Run, a portfolio.Allocation, colours palette) []part {
	all, total := r.Holdings(a)
	if len(r.Allocations) == 1 {
		for _, h := range all[:min(len(all), len(assetColours))] {
			colours.assign(h.Name)
		}
	}
	main := view.Largest(all, mainHoldings)
	holdings := part{Totalled: r.HoldingsTable(append(slices.Clip(main), total), total), Notes: []string{
		"A holding's worst-case loss is its weight times the fall from its expected to its worst-case return. " +
			"At an optimum, holdings that no limit restrains tend to share one worst-case return.",
	}}
	if r.Settings.Relative {
		holdings.Notes = []string{"The worst case is the one in which the portfolio falls furthest behind its benchmark, so its own return there may be good."}
	}
	title := "Weight"
	if len(main) < len(all) {
		main, title = main[:mainHoldings], fmt.Sprintf("Weight of the %d largest holdings", mainHoldings)
		holdings.Folded = r.HoldingsTable(view.Largest(all, maxHoldings)[mainHoldings:], total)
		holdings.Folded.Caption = fmt.Sprintf("The %d others", len(all)-mainHoldings)
	}
	holdings.Pair = []*figure{bars(title, "% of portfolio", main, colours, func(h view.Holding) float64 { return h.Weight })}
	if total.Share(total) != nil {
		holdings.Pair = append(holdings.Pair,
			bars("Share of the worst-case loss", "% of loss", main, colours, func(h view.Holding) float64 { return *h.Share(total) }))
	} else if r.Settings.Relative {
		holdings.Pair = append(holdings.Pair, activeBars(r, a, colours))
	}

	figures := r.Figures(a)
	parts := []part{{Lead: []string{r.Reading(a)}, Tiles: figures.Facts(0), Notes: append(figures.Notes, r.Proof(a)), Table: r.Record(a)}, holdings}
	for _, t := range r.Details(maxDetails, a) {
		if len(t.Rows()) > 0 {
			parts = append(parts, part{Table: t})
		}
	}
	if len(a.Binding) == 0 {
		parts = append(parts, part{Text: "No limit of the mandate binds at this level."})
	}
	return parts
}

// activeBars charts the largest differences from the benchmark, held or not.
func activeBars(r view.Run, a portfolio.Allocation, colours palette) *figure {
	var active []view.Holding
	for i, w := range r.ActiveWeights(a.Weights) {
		if w != 0 || r.Benchmark[i] != 0 {
			active = append(active, view.Holding{Name: r.Assets[i], Weight: w})
		}
	}
	slices.SortStableFunc(active, func(a, b view.Holding) int { return cmp.Compare(math.Abs(b.Weight), math.Abs(a.Weight)) })
	return bars("Largest active weights", "% of portfolio, less the benchmark's", active[:min(len(active), mainHoldings)], colours,
		func(h view.Holding) float64 { return h.Weight })
}

// bars charts one value of each holding, the first at the top.
func bars(title, label string, holdings []view.Holding, colours palette, value func(view.Holding) float64) *figure {
	names := make([]string, len(holdings))
	for i, h := range holdings {
		names[i] = h.Name
	}
	c := newRowChart(title, axis{label, percentTicks}, names)
	for i, h := range holdings {
		c.bar(i, value(h), barWidth, 0, colours.of(h.Name))
	}
	return c.figure(halfWidth, rowsHeight(len(holdings), barWidth+4))
}
