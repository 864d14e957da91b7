package render

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

const allWeightsHint = "--format csv has every weight."

func (pg *page) run(run *portfolio.Run) {
	pg.line("%s", runTitle(run))
	pg.line("%s", inputLine(run.Input, len(run.Assets)))
	if len(run.Allocations) == 0 {
		return
	}
	u := unitsOf(run)
	pg.grid(levelsGrid(run, u))
	if len(run.Allocations) == 1 {
		pg.holdings(run, u)
		pg.binding(run.Allocations, []string{"Gain"}, u)
		return
	}
	shown, labels := pg.sweepWeights(run)
	pg.binding(shown, labels, u)
}

func runTitle(run *portfolio.Run) string {
	name := "Not stored"
	if run.ID != 0 {
		name = "Run " + runID(run.ID)
	}
	if run.SupersededBy != 0 {
		name += fmt.Sprintf(" (superseded by %d)", run.SupersededBy)
	}
	return fmt.Sprintf("%s: portfolio %s as of %s, %s", name, run.Portfolio, date(run.AsOf), describeSet(run.Settings))
}

func describeSet(s portfolio.Settings) string {
	text := s.Set + " set"
	switch {
	case s.Set == string(uncertainty.Position):
		text += fmt.Sprintf(" (κ = %s, anchor %s)", short(s.Kappa), s.Anchor)
	case s.Gamma != nil:
		text += fmt.Sprintf(" (Γ = %s)", short(*s.Gamma))
	}
	if s.Uncertainty == "mean" {
		text += " around the mean"
	}
	return text
}

// inputLine says in one line how the input was read.
func inputLine(in portfolio.Input, assets int) string {
	if in.Kind == momentsKind {
		return fmt.Sprintf("Moments table: %s, results in the table's own units", count(assets, "asset"))
	}
	kind := in.Kind
	if kind != "prices" && kind != "returns" {
		kind += " returns"
	}
	kind = strings.TrimSpace(in.Frequency + " " + kind)
	dates := "undated"
	if !in.First.IsZero() {
		dates = date(in.First) + " to " + date(in.Last)
	}
	return fmt.Sprintf("%s%s: %s, %s, %s, horizon %d", strings.ToUpper(kind[:1]), kind[1:],
		count(assets, "asset"), count(in.Observations, "return"), dates, in.Horizon)
}

// levelsGrid has a row for each level, and leaves out the columns that would say nothing.
func levelsGrid(run *portfolio.Run, u units) grid {
	type level = portfolio.Allocation
	unproven := slices.ContainsFunc(run.Allocations, func(a level) bool { return a.Status != portfolio.Optimal })
	columns := []struct {
		name  string
		shown bool
		text  func(level) string
	}{
		{"θ", true, func(a level) string { return short(a.Theta) }},
		{"Worst case", true, func(a level) string { return u.format(a.WorstCase) }},
		{"Expected", true, func(a level) string { return u.format(a.Expected) }},
		{"Risk", true, func(a level) string { return u.format(a.Risk) }},
		{"Cost", run.Settings.CostBps > 0, func(a level) string { return u.format(a.Cost) }},
		{"Radius", run.Settings.Set == string(uncertainty.Position), func(a level) string { return fixed(a.Radius, 3) }},
		{"Holdings", true, func(a level) string { return strconv.Itoa(held(a.Weights)) }},
		{"Status", true, func(a level) string { return string(a.Status) }},
		{"Upper bound", unproven, func(a level) string {
			if a.UpperBound == nil {
				return "none"
			}
			return u.format(*a.UpperBound)
		}},
	}
	g := grid{rows: make([][]string, len(run.Allocations))}
	for _, column := range columns {
		if !column.shown {
			continue
		}
		g.header = append(g.header, column.name)
		for r, a := range run.Allocations {
			g.rows[r] = append(g.rows[r], column.text(a))
		}
	}
	return g
}

func held(weights []float64) int {
	n := 0
	for _, w := range weights {
		if w != 0 {
			n++
		}
	}
	return n
}

// holdings lists the largest holdings of a run with one level.
func (pg *page) holdings(run *portfolio.Run, u units) {
	a := run.Allocations[0]
	top, rest := largest(peaks(len(run.Assets), [][]float64{a.Weights}), mostHoldings)
	g := grid{header: []string{"Asset", "Weight", "Expected", "In the worst case"}}
	for _, i := range top {
		g.rows = append(g.rows, []string{run.Assets[i], weight(a.Weights[i]), u.format(run.Mean[i]), u.format(a.WorstCaseReturns[i])})
	}
	if len(rest) > 0 {
		g.rows = append(g.rows, []string{othersLabel(rest), weight(sumAt(a.Weights, rest))})
	}
	pg.grid(g)
	if len(rest) > 0 {
		pg.paragraph(allWeightsHint)
	}
}

// sweepWeights shows the weights at as many levels as fit side by side, evenly
// spread, and returns those levels with their column labels.
func (pg *page) sweepWeights(run *portfolio.Run) (shown []portfolio.Allocation, labels []string) {
	const narrowestColumn = len("10.00%") + columnGap
	for n := min(len(run.Allocations), max(2, pg.width/narrowestColumn)); ; n-- {
		shown, labels = spread(run.Allocations, n), nil
		var columns [][]float64
		for _, a := range shown {
			labels, columns = append(labels, "θ="+short(a.Theta)), append(columns, a.Weights)
		}
		g, complete := weightsGrid(run.Assets, labels, columns)
		if _, widths := g.measure(); n > 2 && len(panels(widths, pg.width)) > 1 {
			continue
		}
		pg.grid(g)
		if n < len(run.Allocations) {
			pg.paragraph("Weights are shown at %d of %d levels; %s", n, len(run.Allocations), allWeightsHint)
		} else if !complete {
			pg.paragraph(allWeightsHint)
		}
		return shown, labels
	}
}

// spread picks n ≥ 2 evenly spaced levels, the first and the last among them.
func spread(levels []portfolio.Allocation, n int) []portfolio.Allocation {
	picked := make([]portfolio.Allocation, n)
	for k := range picked {
		picked[k] = levels[(k*(len(levels)-1)+(n-1)/2)/(n-1)]
	}
	return picked
}

// binding shows the limits that bind at any of the levels, dearest first.
func (pg *page) binding(levels []portfolio.Allocation, labels []string, u units) {
	var rows [][]string
	var dearest []float64
	index := map[string]int{}
	for c, a := range levels {
		for _, b := range a.Binding {
			name := limitLabel(b)
			r, ok := index[name]
			if !ok {
				r, index[name] = len(rows), len(rows)
				rows = append(rows, append([]string{name}, slices.Repeat([]string{"-"}, len(levels))...))
				dearest = append(dearest, 0)
			}
			// Adding 1 keeps a limit that binds at no cost in the ranking.
			rows[r][c+1], dearest[r] = u.finer().format(b.Price/100), max(dearest[r], 1+b.Price)
		}
	}
	if len(rows) == 0 {
		return
	}
	g := grid{header: append([]string{"Binding limit"}, labels...)}
	top, rest := largest(dearest, mostLimits)
	for _, r := range top {
		g.rows = append(g.rows, rows[r])
	}
	pg.paragraph("What the worst case would gain if a limit were 1 percentage point looser:")
	pg.grid(g)
	if len(rest) > 0 {
		pg.paragraph("%d cheaper limits also bind; --format json lists them.", len(rest))
	}
}

func limitLabel(b portfolio.Binding) string {
	relation := "≤"
	if b.Side == "min" {
		relation = "≥"
	}
	return fmt.Sprintf("%s %s %s%%", b.Name, relation, short(100*b.Limit))
}
