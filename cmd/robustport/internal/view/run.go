package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/uncertainty"
)

// Run is the view of a solve, a sweep or a rebalance.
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
type returnColumns struct{ worstCase, expected, risk, volatility, activeReturn, trackingError, cash Column }

func newReturnColumns(levels []level, u Units, runs ...*portfolio.Run) returnColumns {
	format := u.returns()
	return returnColumns{
		worstCase:  numbers(WorstCaseLabel(runs...), format, levels, func(a level) float64 { return a.WorstCase }),
		expected:   numbers("Expected", format, levels, func(a level) float64 { return a.Expected }),
		risk:       numbers(riskLabel(runs...), format, levels, func(a level) float64 { return a.Risk }),
		volatility: numbers("Volatility", format, levels, func(a level) float64 { return a.Volatility }),
		activeReturn: optionals("Active return", format, levels, func(a level) *float64 { return a.ActiveExpected }).
			brief("Active").unlessEmpty(),
		trackingError: optionals("Tracking error", format, levels, func(a level) *float64 { return a.TrackingError }).
			unlessEmpty(),
		cash: numbers("Cash", asPercent, levels, func(a level) float64 { return a.Cash }).when(some(levels, holdsCash)),
	}
}

// holdsCash reports whether a level has more cash, or a larger loan, than rounding leaves.
func holdsCash(a level) bool { return math.Abs(a.Cash) > 1e-8 }

func unproven(a level) bool { return a.Status != portfolio.Optimal }

// TargetLabel heads the breach rate that was asked for, in [Run.Figures].
const TargetLabel = "Target breach rate"

// Figures has a row for each of the levels.
func (r Run) Figures(levels ...level) Table {
	s, format := r.Settings, r.Units.returns()
	boundLabel := "Upper bound"
	if s.Floor != nil {
		boundLabel = "Bound on expected less cost"
	}
	riskIsNotVolatility := s.Uncertainty == option.UncertainMean || s.Uncertainty == option.UncertainBoth
	hasCost := s.CostBps != 0 || some(levels, func(a level) bool { return a.Cost > 0 })
	hasRadius := some(levels, func(a level) bool { return math.Abs(a.Radius-a.Theta) > 1e-9 })
	returns := newReturnColumns(levels, r.Units, r.Run)
	t := tableOf("Returns "+r.Units.Span,
		numbers("θ", asShort, levels, func(a level) float64 { return a.Theta }),
		optionals(TargetLabel, asShortPercent, levels, targetOf).brief("Target").when(len(s.BreachRate) > 0),
		returns.worstCase,
		returns.expected,
		returns.risk,
		returns.volatility.when(riskIsNotVolatility || s.MaxVolatility != nil),
		returns.activeReturn,
		returns.trackingError,
		numbers("Cost", format, levels, func(a level) float64 { return a.Cost }).when(hasCost),
		numbers("Radius", decimals(3), levels, func(a level) float64 { return a.Radius }).when(hasRadius),
		optionals("Past drawdown", asPercent, levels, func(a level) *float64 { return a.MaxDrawdown }).
			detail().unlessEmpty(),
		returns.cash,
		numbers("Holdings", asCount, levels, heldCount),
		words("Status", levels, func(a level) string { return string(a.Status) }),
		optionals(boundLabel, format, levels, func(a level) *float64 { return a.UpperBound }).
			when(some(levels, unproven)),
	)
	if s.Uncertainty == option.UncertainMean {
		t.Notes = []string{
			"The standard error is that of the expected return. The return itself varies by the volatility.",
		}
	}
	t.Notes = slices.Concat(t.Notes, r.aimNotes(), r.allCashNotes(levels), LuckNotes(r.Run))
	return t
}

// targetOf returns the breach rate that a level was asked for by, or nil.
func targetOf(a level) *float64 {
	if a.Record == nil {
		return nil
	}
	return &a.Record.Target
}

func heldCount(a level) float64 {
	return float64(len(only(a.Weights, func(w float64) bool { return w != 0 })))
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
	text := fmt.Sprintf("These weights have an expected return of %s %s, and a worst case of %s",
		u.Format(a.Expected), u.Span, u.Format(a.WorstCase))
	if r.Settings.Relative {
		text += " relative to the benchmark"
	}
	switch {
	case a.Record != nil:
		text += ". That worst case is meant to be broken no more than " + shortPercent(a.Record.Target) + " of the time"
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
	case a.Status == portfolio.Optimal && len(a.Broken) > 0:
		return "Proven optimal: no portfolio that comes as close to the mandate has a better " + r.objective() + "."
	case a.Status == portfolio.Optimal:
		return "Proven optimal: no portfolio within the mandate has a better " + r.objective() + "."
	}
	return fmt.Sprintf("A local optimum: a better portfolio may exist, but its %s cannot be above %s.",
		r.objective(), r.Units.Format(*a.UpperBound))
}

// Details are the tables that follow the weights, for one level or for several
// side by side. Each has a caption and about mostRows rows at most, and one
// without rows is not drawn.
func (r Run) Details(mostRows int, levels ...level) []Table {
	tables := []Table{
		r.broken(levels),
		r.relativeLoss(levels, mostRows),
		r.totals(levels),
		r.active(levels, mostRows),
		r.binding(levels, mostRows),
		r.stress(levels),
	}
	// A night lists many portfolios, and what each does not hold would bury their orders.
	if len(levels) == 1 && r.Plan == nil {
		tables = append(tables, r.EntryReturns(mostRows, levels[0]))
	}
	return tables
}

// levelLabel heads a level's column.
func levelLabel(a level) string { return "θ=" + Short(a.Theta) }

// columnLabel heads a level's column, which needs its θ only beside others.
func (r Run) columnLabel(alone string, levels []level, a level) string {
	switch {
	case len(levels) > 1:
		return levelLabel(a)
	case r.missesTarget():
		return "Target"
	}
	return alone
}

func isRelative(run *portfolio.Run) bool { return run.Settings.Relative }

// WorstCaseLabel names the worst case of some runs, which may be relative to a benchmark.
func WorstCaseLabel(runs ...*portfolio.Run) string {
	switch {
	case none(runs, isRelative):
		return "Worst case"
	case every(runs, isRelative):
		return "Relative worst case"
	}
	return "Worst case, own or relative"
}

// riskLabel names sqrt(w'Sw), which around the mean is not a risk of the returns.
func riskLabel(runs ...*portfolio.Run) string {
	aroundMean := func(run *portfolio.Run) bool { return run.Settings.Uncertainty == option.UncertainMean }
	switch {
	case none(runs, aroundMean):
		return "Risk"
	case every(runs, aroundMean):
		return "Standard error"
	}
	return "Risk or standard error"
}

// objective names what the weights maximise, and so what a bound or a price is on.
func (r Run) objective() string {
	switch {
	case r.Settings.Floor != nil:
		return "expected return less costs"
	case r.Settings.Relative:
		return "relative worst case"
	}
	return "worst case"
}

// ThetaUnit says what θ counts in some runs, or nothing if they differ.
func ThetaUnit(runs ...*portfolio.Run) string {
	units := distinct(each(runs, func(run *portfolio.Run) string {
		family, _ := uncertainty.Kind(run.Settings.Set).Family()
		return cmp.Or(family.Unit, "standard deviations")
	}))
	if len(units) != 1 {
		return ""
	}
	return units[0]
}

// aimNotes explains the figures of a run that does not simply maximise its own worst case at a given θ.
func (r Run) aimNotes() []string {
	var notes []string
	s := r.Settings
	if s.Relative {
		notes = append(notes, "The worst case is that of the return above the benchmark's. "+
			"Expected return and risk are the portfolio's own.")
	}
	if s.Floor != nil {
		notes = append(notes, "These weights have the most expected return, less costs, of those whose "+
			"worst case is at least "+r.Units.Format(*s.Floor)+".")
	}
	if s.MaxSharpe {
		notes = append(notes, r.sharpeNote())
	}
	return notes
}

func (r Run) sharpeNote() string {
	s := r.Settings
	note := "θ is the largest at which the worst case is still " + r.Units.Format(s.RiskFree)
	thetaIsRatio := s.Set == string(uncertainty.Ellipsoid) && s.Uncertainty == option.UncertainReturns
	switch {
	case thetaIsRatio && s.Relative:
		note += ", and so the highest information ratio over the horizon"
	case thetaIsRatio:
		note += ", and so the highest Sharpe ratio over the horizon"
	}
	return note + "."
}
