package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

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
	}

	figures := r.Figures(a)
	parts := []part{{Tiles: figures.Facts(0), Notes: append(figures.Notes, typeset(r.Proof(a))), Table: r.Record(a)}, holdings}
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

// bars charts one value of each holding, the first at the top.
func bars(title, label string, holdings []view.Holding, colours palette, value func(view.Holding) float64) *figure {
	const pitch = 15
	var ticks plot.ConstantTicks
	c := newChart(title, axis{label, percentTicks}, axis{ticks: func(_, _ float64) []plot.Tick { return ticks }})
	for i, h := range holdings {
		ticks = append(ticks, plot.Tick{Value: float64(-i), Label: shorten(h.Name)})
		c.Add(&plotter.BarChart{
			Values: plotter.Values{value(h)}, XMin: float64(-i), Horizontal: true, Width: pitch - 4, Color: colours.of(h.Name),
		})
	}
	c.Y.Min, c.Y.Max = c.Y.Min-0.6, c.Y.Max+0.6
	c.X.Max += 0.03 * (c.X.Max - c.X.Min)
	return c.figure(halfWidth, vg.Length(pitch*len(holdings)+48))
}
