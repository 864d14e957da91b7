package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// Run is the view of a solve, a sweep or a rebalance's target.
type Run struct {
	*portfolio.Run
	Units Units
	// Plan is nil unless the run is a rebalance.
	Plan *rebalance.Plan
}

// Of returns the view of a run.
func Of(run *portfolio.Run) Run { return Run{Run: run, Units: unitsOf(run)} }

type level = portfolio.Allocation

// returnColumns are the figures that levels are compared by, within a run and between runs.
func returnColumns(levels []level, u Units, runs ...*portfolio.Run) []Column {
	return []Column{
		{Label: WorstCaseLabel(runs...), Cells: each(levels, func(a level) string { return u.Format(a.WorstCase) })},
		{Label: "Expected", Cells: each(levels, func(a level) string { return u.Format(a.Expected) })},
		{Label: riskLabel(runs...), Cells: each(levels, func(a level) string { return u.Format(a.Risk) })},
		{
			Label: "Volatility", Cells: each(levels, func(a level) string { return u.Format(a.Volatility) }),
			Hidden: none(runs, func(run *portfolio.Run) bool {
				return run.Settings.Uncertainty == option.UncertainMean || run.Settings.Uncertainty == option.UncertainBoth ||
					run.Settings.MaxVolatility != nil
			}),
		},
		{
			Label: "Active return", Brief: "Active", Cells: each(levels, func(a level) string { return optional(a.ActiveExpected, u.Format) }),
			Hidden: none(levels, func(a level) bool { return a.ActiveExpected != nil }),
		},
		{
			Label: "Tracking error", Cells: each(levels, func(a level) string { return optional(a.TrackingError, u.Format) }),
			Hidden: none(levels, func(a level) bool { return a.TrackingError != nil }),
		},
	}
}

// Figures has a row for each of the levels.
func (r Run) Figures(levels ...level) Table {
	u := r.Units
	boundLabel := "Upper bound"
	if r.Settings.Floor != nil {
		boundLabel = "Bound on expected less cost"
	}
	theta := Column{Label: "θ", Cells: each(levels, func(a level) string { return Short(a.Theta) })}
	asked := Column{Label: "Target breach rate", Brief: "Target", Hidden: len(r.Settings.BreachRate) == 0, Cells: each(levels, func(a level) string {
		if a.Record == nil {
			return Absent
		}
		return target(a.Record.Target)
	})}
	t := tableOf("Returns "+u.Span, slices.Concat([]Column{theta, asked}, returnColumns(levels, u, r.Run), []Column{
		{
			Label: "Cost", Cells: each(levels, func(a level) string { return u.Format(a.Cost) }),
			Hidden: r.Settings.CostBps == 0 && none(levels, func(a level) bool { return a.Cost > 0 }),
		},
		{
			Label: "Radius", Cells: each(levels, func(a level) string { return Fixed(a.Radius, 3) }),
			Hidden: none(levels, func(a level) bool { return math.Abs(a.Radius-a.Theta) > 1e-9 }),
		},
		{Label: "Holdings", Cells: each(levels, heldCount)},
		{Label: "Status", Cells: each(levels, func(a level) string { return string(a.Status) })},
		{
			Label: boundLabel, Cells: each(levels, func(a level) string { return optional(a.UpperBound, u.Format) }),
			Hidden: none(levels, func(a level) bool { return a.Status != portfolio.Optimal }),
		},
	}))
	if r.Settings.Uncertainty == option.UncertainMean {
		t.Notes = []string{"The standard error is that of the expected return. The return itself varies by the volatility."}
	}
	t.Notes = slices.Concat(t.Notes, r.aimNotes(), LuckNotes(r.Run))
	return t
}

func heldCount(a level) string {
	return strconv.Itoa(len(slices.DeleteFunc(slices.Clone(a.Weights), func(w float64) bool { return w == 0 })))
}

// shortcomings end the sentence on a promise that its record does not bear out.
var shortcomings = map[portfolio.Verdict]string{
	portfolio.TooShort: ", but its record is too short to vouch for that.",
	portfolio.Unmet:    ", but on earlier data it was broken more often.",
	portfolio.NoRecord: ", but it has no record to vouch for that.",
}

// Reading says in plain words what a level's figures mean.
func (r Run) Reading(a level) string {
	u := r.Units
	text := fmt.Sprintf("These weights have an expected return of %s %s, and a worst case of %s", u.Format(a.Expected), u.Span, u.Format(a.WorstCase))
	if r.Settings.Relative {
		text += " relative to the benchmark"
	}
	switch {
	case a.Record != nil:
		text += fmt.Sprintf(". That worst case is meant to be broken no more than %s of the time", target(a.Record.Target))
		text += cmp.Or(shortcomings[a.Record.Verdict], ".")
	case r.Settings.Uncertainty == option.UncertainMean:
		text += ". That worst case is of the mean return: a single period can fall far below it."
	default:
		text += ". That is the worst within the set, not the worst that can happen."
	}
	if r.Settings.Uncertainty == option.UncertainBoth {
		text += " The risk is the volatility together with the error in the estimated mean."
	}
	return text
}

// Proof says what is proven about a level.
func (r Run) Proof(a level) string {
	switch {
	case a.UpperBound == nil:
		return "A local optimum, without a proof: a portfolio with a better " + r.objective() + " may exist."
	case a.Status == portfolio.Optimal:
		return "Proven optimal: no portfolio within the mandate beats this " + r.objective() + fmt.Sprintf(" by more than %.2g.", *r.Gap(a))
	}
	return "A local optimum: a better portfolio may exist, but its " + r.objective() + " cannot be above " + r.Units.Format(*a.UpperBound) + "."
}

// Details are the tables that follow the weights, for one level or for several
// side by side. Each has a caption and about mostRows rows at most, and one
// without rows is not drawn.
func (r Run) Details(mostRows int, levels ...level) []Table {
	return []Table{r.totals(levels), r.active(levels, mostRows), r.binding(levels, mostRows)}
}

// levelLabel heads a level's column.
func levelLabel(a level) string { return "θ=" + Short(a.Theta) }

// binding has the dearest limits that bind at any of the levels.
func (r Run) binding(levels []level, mostRows int) Table {
	type limit struct {
		cells   []string
		dearest float64
	}
	var limits []*limit
	named := map[string]*limit{}
	for c, a := range levels {
		for _, b := range a.Binding {
			name := r.limitLabel(a, b)
			if named[name] == nil {
				named[name] = &limit{cells: append([]string{name}, slices.Repeat([]string{Absent}, len(levels))...)}
				limits = append(limits, named[name])
			}
			l := named[name]
			if b.Name == "max-holdings" { // its room is one holding
				b.Price *= 100
			}
			l.cells[c+1], l.dearest = r.Units.fine(b.Price/100), max(l.dearest, b.Price)
		}
	}
	slices.SortStableFunc(limits, func(a, b *limit) int { return cmp.Compare(b.dearest, a.dearest) })

	labels := []string{"Gain"}
	if len(levels) > 1 {
		labels = each(levels, levelLabel)
	}
	t := NewTable("Gain in the "+r.objective()+", at the margin, per percentage point of extra room", append([]string{"Binding limit"}, labels...)...)
	top, rest := split(limits, mostRows)
	for _, l := range top {
		t.Add(l.cells...)
	}
	if len(rest) > 0 {
		t.Notes = []string{fmt.Sprintf("%d cheaper limits also bind; --format json lists them.", len(rest))}
	}
	return t
}

func (r Run) limitLabel(a level, b portfolio.Binding) string {
	relation := "≤"
	if b.Side == "min" {
		relation = "≥"
	}
	if b.Name == "max-holdings" {
		return fmt.Sprintf("%s %s %g (per holding)", b.Name, relation, b.Limit)
	}
	isFactor := slices.ContainsFunc(a.Totals, func(t portfolio.Total) bool { return t.Name == b.Name && t.Kind == factorKind })
	if isFactor || !r.Units.Percent && slices.Contains([]string{"floor", "max-volatility", "max-tracking-error"}, b.Name) {
		return fmt.Sprintf("%s %s %s", b.Name, relation, Short(b.Limit))
	}
	return fmt.Sprintf("%s %s %s%%", b.Name, relation, Short(100*b.Limit))
}
