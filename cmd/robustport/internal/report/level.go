package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
)

const (
	// mainHoldings are charted and listed; the rest are summed, and listed
	// under a fold up to maxHoldings.
	mainHoldings = 15
	maxHoldings  = 500
	maxBinding   = 25
)

// levelView shows the allocation at one θ.
type levelView struct {
	Facts           []fact
	Proof           string
	Weights, Shares *figure
	Holdings        table
	// Smaller lists what Holdings sums in one row.
	Smaller table
	Binding table
}

// holding is a position, or several summed.
type holding struct {
	name   string
	weight float64
	// loss is the weight times the fall from expected to worst-case return.
	loss            float64
	expected, worst *float64
}

func newLevelView(run *portfolio.Run, a portfolio.Allocation, colours palette) levelView {
	u := unitOf(run.Input)
	all := holdingsOf(run, a)
	total := sumHoldings("Portfolio", all)
	total.expected, total.worst = &a.Expected, new(a.WorstCase+a.Cost)
	share := func(h holding) *float64 {
		if total.loss < 1e-12 {
			return nil
		}
		return new(h.loss / total.loss)
	}
	list := func(caption string, holdings []holding) table {
		t := table{Caption: caption, Head: []string{"Asset", "Weight", "Expected return", "Worst-case return", "Worst-case loss", "Share of loss"}}
		for _, h := range holdings {
			t.add(h.name, percent(h.weight), optional(h.expected, u.format), optional(h.worst, u.format),
				u.format(h.loss), optional(share(h), roughPercent))
		}
		return t
	}

	main := groupAfter(all, mainHoldings)
	view := levelView{
		Facts:    levelFacts(a, u),
		Proof:    proof(a, u),
		Holdings: list("Holdings at θ = "+brief(a.Theta)+", with returns "+u.span+" before costs", append(slices.Clone(main), total)),
		Binding:  bindingTable(a.Binding, u),
	}
	charted, title := main, "Weight"
	if len(main) < len(all) {
		charted, title = main[:mainHoldings], fmt.Sprintf("Weight of the %d largest holdings", mainHoldings)
		view.Smaller = list("The "+main[mainHoldings].name, groupAfter(all, maxHoldings)[mainHoldings:])
	}
	if len(run.Allocations) == 1 {
		colours.assign(names(all[:min(len(all), len(assetColours))]))
	}
	view.Weights = bars(title, "% of portfolio", charted, colours, func(h holding) float64 { return h.weight })
	if share(total) != nil {
		view.Shares = bars("Share of the worst-case loss", "% of loss", charted, colours, func(h holding) float64 { return *share(h) })
	}
	return view
}

// holdingsOf returns the held assets, largest first.
func holdingsOf(run *portfolio.Run, a portfolio.Allocation) []holding {
	var holdings []holding
	for i, w := range a.Weights {
		if w != 0 {
			expected, worst := run.Mean[i], a.WorstCaseReturns[i]
			holdings = append(holdings, holding{run.Assets[i], w, w * (expected - worst), &expected, &worst})
		}
	}
	slices.SortStableFunc(holdings, func(a, b holding) int {
		return cmp.Or(cmp.Compare(math.Abs(b.weight), math.Abs(a.weight)), cmp.Compare(b.loss, a.loss))
	})
	return holdings
}

// groupAfter sums the holdings after the first n, if that saves a row.
func groupAfter(holdings []holding, n int) []holding {
	if len(holdings) <= n+1 {
		return holdings
	}
	return append(slices.Clone(holdings[:n]), sumHoldings(suggest.Count(len(holdings)-n, "other"), holdings[n:]))
}

func sumHoldings(name string, holdings []holding) holding {
	sum := holding{name: name}
	for _, h := range holdings {
		sum.weight += h.weight
		sum.loss += h.loss
	}
	return sum
}

func names(holdings []holding) []string {
	list := make([]string, len(holdings))
	for i, h := range holdings {
		list[i] = h.name
	}
	return list
}

func levelFacts(a portfolio.Allocation, u unit) []fact {
	facts := []fact{
		{"Worst case", u.format(a.WorstCase)},
		{"Expected", u.format(a.Expected)},
		{"Risk (σ)", u.format(a.Risk)},
		{"Holdings", fmt.Sprint(heldCount(a))},
	}
	if a.Cost > 0 {
		facts = append(facts, fact{"Cost", u.format(a.Cost)})
	}
	if math.Abs(a.Radius-a.Theta) > 1e-9 {
		facts = append(facts, fact{"Radius Θ(w)", fixed(a.Radius, 3)})
	}
	gap := "no proof"
	if a.UpperBound != nil {
		gap = fmt.Sprintf("%.2g", max(*a.UpperBound-a.WorstCase, 0))
	}
	return append(facts, fact{"Proof gap", gap})
}

func proof(a portfolio.Allocation, u unit) string {
	switch {
	case a.UpperBound == nil:
		return "A local optimum, without a proof: a portfolio with a better worst case may exist."
	case a.Status == portfolio.Optimal:
		return "Proven optimal: no portfolio within the mandate beats this worst case by more than the proof gap."
	}
	return "A local optimum: a better portfolio may exist, but none has a worst case above " + u.format(*a.UpperBound) + "."
}

// bindingTable lists the limits that cost most.
func bindingTable(binding []portfolio.Binding, u unit) table {
	t := table{Caption: "Binding limits", Head: []string{"Limit", "Side", "Set at", "Worst case gained by 1 percentage point more room"}}
	binding = slices.Clone(binding)
	slices.SortStableFunc(binding, func(a, b portfolio.Binding) int { return cmp.Compare(b.Price, a.Price) })
	if len(binding) > maxBinding {
		t.Caption = fmt.Sprintf("The %d dearest of %d binding limits", maxBinding, len(binding))
		binding = binding[:maxBinding]
	}
	for _, b := range binding {
		t.add(b.Name, b.Side, percent(b.Limit), u.fine(b.Price/100))
	}
	return t
}

// bars charts one value of each holding, the first at the top.
func bars(title, label string, holdings []holding, colours palette, value func(holding) float64) *figure {
	const pitch = 15
	var ticks plot.ConstantTicks
	c := newChart(title, axis{label, percentTicks}, axis{ticks: func(_, _ float64) []plot.Tick { return ticks }})
	for i, h := range holdings {
		ticks = append(ticks, plot.Tick{Value: float64(-i), Label: shorten(h.name)})
		c.Add(&plotter.BarChart{
			Values: plotter.Values{value(h)}, XMin: float64(-i), Horizontal: true, Width: pitch - 4, Color: colours.of(h.name),
		})
	}
	c.Y.Min, c.Y.Max = c.Y.Min-0.6, c.Y.Max+0.6
	c.X.Max += 0.03 * (c.X.Max - c.X.Min)
	return new(c.figure(halfWidth, vg.Length(pitch*len(holdings)+48)))
}
