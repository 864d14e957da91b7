package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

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
	holdings := holdingsPart(r, a, maxHoldings)
	holdings.Pair = levelCharts(r, a, colours, nil)
	return slices.Concat([]part{figuresPart(r, a), holdings}, detailParts(r, a, maxDetails))
}

// figuresPart gives a level's figures, and says what they mean.
func figuresPart(r view.Run, a portfolio.Allocation) part {
	figures := r.Figures(a)
	return part{
		Lead:  []string{r.Reading(a)},
		Tiles: figures.Facts(0),
		Table: r.Record(a),
		Notes: append(figures.Notes, r.Proof(a)),
	}
}

// holdingsPart lists the main holdings, and under a fold the others up to mostListed.
func holdingsPart(r view.Run, a portfolio.Allocation, mostListed int) part {
	all, total := r.Holdings(a)
	main := view.Largest(all, mainHoldings)
	note := "A holding's worst-case loss is its weight times the fall from its expected to its worst-case return. " +
		"At an optimum, holdings that no limit restrains tend to share one worst-case return."
	if r.Settings.Relative {
		note = "The worst case is the one in which the portfolio falls furthest behind its benchmark, " +
			"so its own return there may be good."
	}
	holdings := part{Totalled: r.HoldingsTable(append(r.WithCash(main, a), total), total), Notes: []string{note}}
	if len(main) < len(all) {
		holdings.Folded = r.HoldingsTable(view.Largest(all, mostListed)[mainHoldings:], total)
		holdings.Folded.Caption = fmt.Sprintf("The %d others", len(all)-mainHoldings)
	}
	return holdings
}

func detailParts(r view.Run, a portfolio.Allocation, mostRows int) []part {
	parts := tableParts(append(r.FollowUp(a), r.Details(mostRows, a)...)...)
	if len(a.Binding) == 0 && len(a.Broken) == 0 {
		parts = append(parts, part{Text: "No limit of the mandate binds at this level."})
	}
	return parts
}

// levelCharts draws the largest weights, with those of some marks, and where the loss comes from.
func levelCharts(r view.Run, a portfolio.Allocation, colours palette, marks []Mark) []*figure {
	held := largest(a.Weights)
	if len(held) == 0 {
		return nil
	}
	if len(r.Allocations) == 1 { // In a sweep, the chart across levels has given out the colours.
		for _, i := range held[:min(len(held), len(assetColours))] {
			colours.assign(r.Assets[i])
		}
	}
	title := "Weight"
	if len(held) > mainHoldings+1 {
		held = held[:mainHoldings]
		title = fmt.Sprintf("Weight of the %d largest holdings", mainHoldings)
	}
	charts := []rowChart{weightBars(title, r.Assets, a.Weights, held, colours, marks)}

	if r.Settings.Relative {
		active := r.ActiveWeights(a.Weights)
		held = largest(active)
		held = held[:min(len(held), mainHoldings)]
		const label = "% of portfolio, less the benchmark's"
		charts = append(charts, assetBars("Largest active weights", label, r.Assets, held, active, colours))
	}
	if shares := r.LossShares(a); shares != nil {
		charts = append(charts, lossBars(r.Assets, shares, held, colours))
	}

	var figures []*figure
	for _, c := range charts {
		if c.rows > 0 {
			figures = append(figures, c.figure(halfWidth, rowsHeight(c.rows, barWidth+4)))
		}
	}
	return figures
}

// weightBars charts the weights of some assets, and those of the marks. Where
// there is room it adds the assets that only a mark holds, such as those to be sold.
func weightBars(title string, assets []string, weights []float64, shown []int, colours palette, marks []Mark) rowChart {
	shown = slices.Clip(shown)
	for _, mark := range marks {
		for _, i := range largest(mark.Weights) {
			if len(shown) < mainHoldings && !slices.Contains(shown, i) {
				shown = append(shown, i)
			}
		}
	}
	c := assetBars(title, "% of portfolio", assets, shown, weights, colours)
	// A white disc lets a mark be seen on a bar of any colour.
	disc := stroke{colour: color.White, shape: draw.CircleGlyph{}, radius: 4}
	for _, mark := range marks {
		var points plotter.XYs
		for row, i := range shown {
			if mark.Weights[i] != 0 {
				points = append(points, plotter.XY{X: mark.Weights[i], Y: float64(-row)})
			}
		}
		c.series("", points, disc)
		c.series(mark.Kind.name(), points, mark.Kind.stroke(2.8))
	}
	return c
}

// lossBars charts the shares of the loss, in the order of the chart beside it if
// that shows every asset with a share, and otherwise the largest.
func lossBars(assets []string, shares []float64, beside []int, colours palette) rowChart {
	title, shown := "Share of the worst-case loss", beside
	if losers := largest(shares); len(losers) > len(beside) {
		title, shown = "Largest shares of the worst-case loss", losers[:min(len(losers), mainHoldings)]
	}
	return assetBars(title, "% of loss", assets, shown, shares, colours)
}

// largest returns the assets whose values are not 0, the largest in size first.
func largest(values []float64) []int {
	var assets []int
	for i, v := range values {
		if v != 0 {
			assets = append(assets, i)
		}
	}
	slices.SortStableFunc(assets, func(i, j int) int { return cmp.Compare(math.Abs(values[j]), math.Abs(values[i])) })
	return assets
}

// assetBars charts the values of the assets that are shown, the first at the top.
func assetBars(title, label string, assets []string, shown []int, values []float64, colours palette) rowChart {
	c := newRowChart(title, axis{label, percentTicks}, namesOf(assets, shown))
	for row, i := range shown {
		c.bar(row, values[i], barWidth, 0, colours.of(assets[i]))
	}
	return c
}

func namesOf(assets []string, shown []int) []string {
	names := make([]string, len(shown))
	for row, i := range shown {
		names[row] = assets[i]
	}
	return names
}
