package view

import (
	"fmt"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/uncertainty"
)

// PromisedRate returns how often a strategy's worst cases were to be broken. That is
// its target, or else the chance of such a fall if returns were normal and the
// estimates right, on average over the judged trades. It is nil where θ implies no rate.
func (s Strategy) PromisedRate() *float64 {
	if s.Target > 0 {
		return &s.Target
	}
	settings, normal := s.Walk.Settings, distuv.UnitNormal
	perTheta := 1.0 // standard deviations of the portfolio; the position and box sets have at least that
	switch uncertainty.Kind(settings.Set) {
	case uncertainty.Ellipsoid, uncertainty.Position, uncertainty.Box:
	case uncertainty.CVaR:
		tail := option.DefaultTail
		if settings.Tail != nil {
			tail = *settings.Tail
		}
		perTheta = normal.Prob(normal.Quantile(tail)) / tail
	default:
		return nil
	}
	var rates []float64
	for _, t := range s.Trades {
		if t.Realised != nil {
			rates = append(rates, normal.Survival(perTheta*t.Theta))
		}
	}
	if rates == nil || settings.Uncertainty == option.UncertainMean {
		return nil
	}
	return new(stat.Mean(rates, nil))
}

// promised is the cell of the promised rate, which for some sets is only a ceiling.
func (s Strategy) promised() Cell {
	rate := s.PromisedRate()
	cell := asRoughPercent.optional(rate)
	set := uncertainty.Kind(s.Walk.Settings.Set)
	switch {
	case rate == nil:
	case s.Target > 0:
		cell.Text = shortPercent(*rate)
	case *rate < 0.0005:
		cell.Text = "< 0.1%"
	case set == uncertainty.Position || set == uncertainty.Box:
		cell.Text = "≤ " + cell.Text
	}
	return cell
}

// verdict is how a strategy's observed breach rate stands to the promised one.
type verdict string

const (
	unjudged     verdict = Absent
	kept         verdict = "kept"
	keptBriefly  verdict = "kept, short record"
	missedByLuck verdict = "missed, may be chance"
	missed       verdict = "missed"
)

func (s Strategy) verdict() verdict {
	promised, observed := s.PromisedRate(), s.BreachRate()
	if promised == nil || observed == nil {
		return unjudged
	}
	horizons, low, _ := s.Walk.BreachInterval(s.Strategy)
	switch {
	case *observed > *promised && low > *promised:
		return missed
	case *observed > *promised:
		return missedByLuck
	case horizons < backtest.HorizonsToVouch(*promised):
		return keptBriefly
	}
	return kept
}

// judged keeps the strategies with a promise whose horizon has ended.
func judged(strategies []Strategy) []Strategy {
	return only(strategies, func(s Strategy) bool { return s.Promises > 0 })
}

// Promises sets each strategy's observed breach rate beside the promised one, and says
// how deep the breaches were. It has no rows if no promise could be judged.
func Promises(strategies ...Strategy) Table {
	strategies = judged(strategies)
	t := NewTable("Promised and observed breach rates",
		"Strategy", "Last θ", "Promised", "Observed", "90% interval", "Independent", "Verdict", "Mean depth", "Deepest")
	t.Words = []string{"Verdict"}
	for _, s := range strategies {
		horizons, low, high := s.Walk.BreachInterval(s.Strategy)
		mean, deepest := s.BreachDepth()
		returns := s.Units().returns()
		t.addCells(
			word(s.Name),
			decimals(2).cell(s.Theta),
			s.promised(),
			observedRate(s.Figures),
			word(rateInterval(low, high)),
			asCount.cell(float64(horizons)),
			word(string(s.verdict())),
			returns.optional(mean),
			returns.optional(deepest),
		)
	}
	if none(strategies, func(s Strategy) bool { return s.Target > 0 || s.Walk.Settings.MaxSharpe }) {
		t.Drop("Last θ")
	}
	if every(strategies, func(s Strategy) bool { return s.verdict() == unjudged }) {
		t.Drop("Promised", "Verdict")
	}
	t.Notes = promiseNotes(strategies)
	return t
}

func promiseNotes(strategies []Strategy) []string {
	horizon := "its horizon"
	horizonOf := func(s Strategy) string { return Period(s.Walk.Input.Horizon, s.Walk.Input) }
	horizons := distinct(each(strategies, horizonOf))
	if len(horizons) == 1 {
		horizon = "the next " + horizons[0]
	}
	breach := "A breach is a trade whose weights, left alone for " + horizon + ", earned less than their worst " +
		"case, and its depth is the shortfall. Trades whose horizon runs past the data are not counted."
	if some(strategies, func(s Strategy) bool { return s.Walk.Settings.Relative }) {
		breach += " Under a relative mandate, promises and breaches are on the return above the benchmark's."
	}
	if some(strategies, func(s Strategy) bool { return s.Target == 0 && s.PromisedRate() != nil }) {
		breach += " The rate that a θ promises is the chance of such a fall if returns are normal and the " +
			"estimates are right."
	}
	overlaps := distinct(each(strategies, func(s Strategy) string { return s.Walk.OverlapNote() }))
	if len(overlaps) > 1 {
		overlaps = nil
	}
	return []string{breach, paragraph(append(overlaps, intervalNote)...)}
}

// observedRate is the cell of a breach rate, with the counts behind it.
func observedRate(f backtest.Figures) Cell {
	cell := asRoughPercent.optional(f.BreachRate())
	if f.BreachRate() != nil {
		cell.Text += fmt.Sprintf(" (%d/%d)", f.Breaches, f.Promises)
	}
	return cell
}
