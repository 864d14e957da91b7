package render

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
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
	if len(run.Allocations) > 1 {
		pg.sweep(run, u)
		return
	}
	pg.holdings(run, u)
	pg.binding(bindingGrid(run.Allocations, []string{"Gain"}, u))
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
		return fmt.Sprintf("Moments table: %s, results in the table's own units", suggest.Count(assets, "asset"))
	}
	kind := in.Kind
	if kind != "prices" && kind != "returns" {
		kind += " returns"
	}
	frequency, qualifier, _ := strings.Cut(in.Frequency, " ") // "daily with weekends"
	kind = strings.TrimSpace(frequency + " " + kind + " " + qualifier)
	dates := "undated"
	if !in.First.IsZero() {
		dates = date(in.First) + " to " + date(in.Last)
	}
	return fmt.Sprintf("%s%s: %s, %s, %s, horizon %d", strings.ToUpper(kind[:1]), kind[1:],
		suggest.Count(assets, "asset"), suggest.Count(in.Observations, "return"), dates, in.Horizon)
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
	top, rest := largest(prominence(len(run.Assets), [][]float64{a.Weights}), mostHoldings)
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

// sweep shows the weights and the binding limits at as many levels as fit side
// by side, evenly spread.
func (pg *page) sweep(run *portfolio.Run, u units) {
	const narrowestColumn = len("9.99%") + columnGap
	for n := min(len(run.Allocations), max(2, pg.width/narrowestColumn)); ; n-- {
		shown := spread(run.Allocations, n)
		labels, columns := make([]string, n), make([][]float64, n)
		for k, a := range shown {
			labels[k], columns[k] = "θ="+short(a.Theta), a.Weights
		}
		weights, complete := weightsGrid(run.Assets, labels, columns)
		limits, omitted := bindingGrid(shown, labels, u)
		if n > 2 && (!pg.fits(weights) || len(limits.rows) > 0 && !pg.fits(limits)) {
			continue
		}
		pg.grid(weights)
		if n < len(run.Allocations) {
			pg.paragraph("Weights are shown at %d of %d levels; %s", n, len(run.Allocations), allWeightsHint)
		} else if !complete {
			pg.paragraph(allWeightsHint)
		}
		pg.binding(limits, omitted)
		return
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

func (pg *page) binding(limits grid, omitted int) {
	if len(limits.rows) == 0 {
		return
	}
	pg.paragraph("Gain in the worst case, at the margin, per percentage point of extra room:")
	pg.grid(limits)
	if omitted > 0 {
		pg.paragraph("%d cheaper limits also bind; --format json lists them.", omitted)
	}
}

// bindingGrid has the dearest limits that bind at any of the levels, and counts the rest.
func bindingGrid(levels []portfolio.Allocation, labels []string, u units) (g grid, omitted int) {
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
	g.header = append([]string{"Binding limit"}, labels...)
	top, rest := largest(dearest, mostLimits)
	for _, r := range top {
		g.rows = append(g.rows, rows[r])
	}
	return g, len(rest)
}

func limitLabel(b portfolio.Binding) string {
	relation := "≤"
	if b.Side == "min" {
		relation = "≥"
	}
	return fmt.Sprintf("%s %s %s%%", b.Name, relation, short(100*b.Limit))
}
