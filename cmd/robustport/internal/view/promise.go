package view

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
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

// promised writes the promised rate, which for some sets is only a ceiling.
func (s Strategy) promised() string {
	return optional(s.PromisedRate(), func(rate float64) string {
		switch set := uncertainty.Kind(s.Walk.Settings.Set); {
		case s.Target > 0:
			return target(rate)
		case rate < 0.0005:
			return "< 0.1%"
		case set == uncertainty.Position || set == uncertainty.Box:
			return "≤ " + roughPercent(rate)
		}
		return roughPercent(rate)
	})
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
	switch horizons, low, _ := s.Walk.BreachInterval(s.Strategy); {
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
	return slices.DeleteFunc(slices.Clone(strategies), func(s Strategy) bool { return s.Promises == 0 })
}

// Promises sets each strategy's observed breach rate beside the promised one, and says
// how deep the breaches were. It has no rows if no promise could be judged.
func Promises(strategies ...Strategy) Table {
	t := NewTable("Promised and observed breach rates", "Strategy", "Last θ", "Promised", "Observed", "90% interval", "Independent", "Verdict", "Mean depth", "Deepest")
	t.Words = []string{"Verdict"}
	strategies = judged(strategies)
	for _, s := range strategies {
		horizons, low, high := s.Walk.BreachInterval(s.Strategy)
		mean, deepest := s.BreachDepth()
		u := s.Units()
		t.Add(s.Name, twoDecimals(s.Theta), s.promised(), breaches(s.Figures), rateInterval(low, high), strconv.Itoa(horizons), string(s.verdict()),
			optional(mean, u.Format), optional(deepest, u.Format))
	}
	if none(strategies, func(s Strategy) bool { return s.Target > 0 || s.Walk.Settings.MaxSharpe }) {
		t.Drop("Last θ")
	}
	if none(strategies, func(s Strategy) bool { return s.verdict() != unjudged }) {
		t.Drop("Promised", "Verdict")
	}
	t.Notes = promiseNotes(strategies)
	return t
}

func promiseNotes(strategies []Strategy) []string {
	horizon := "its horizon"
	if horizons := distinct(each(strategies, func(s Strategy) string { return Period(s.Walk.Input.Horizon, s.Walk.Input) })); len(horizons) == 1 {
		horizon = "the next " + horizons[0]
	}
	breach := "A breach is a trade whose weights, left alone for " + horizon + ", earned less than their worst case, and its depth is the shortfall. " +
		"Trades whose horizon runs past the data are not counted."
	if !none(strategies, func(s Strategy) bool { return s.Walk.Settings.Relative }) {
		breach += " Under a relative mandate, promises and breaches are on the return above the benchmark's."
	}
	if !none(strategies, func(s Strategy) bool { return s.Target == 0 && s.PromisedRate() != nil }) {
		breach += " The rate that a θ promises is the chance of such a fall if returns are normal and the estimates are right."
	}
	overlaps := distinct(each(strategies, func(s Strategy) string { return s.Walk.OverlapNote() }))
	if len(overlaps) > 1 {
		overlaps = nil
	}
	return []string{breach, paragraph(append(overlaps, intervalNote)...)}
}

func breaches(f backtest.Figures) string {
	return optional(f.BreachRate(), func(rate float64) string {
		return fmt.Sprintf("%s (%d/%d)", roughPercent(rate), f.Breaches, f.Promises)
	})
}

// Finding says whether the worst cases held, and how the strategies fared against a benchmark.
func (b Backtest) Finding() []string {
	return slices.DeleteFunc([]string{b.promiseFinding(), b.activeFinding()}, func(p string) bool { return p == "" })
}

func (b Backtest) promiseFinding() string {
	all := judged(b.Rising())
	if len(all) == 0 {
		return "No promise could be judged: no trade reached the end of its horizon."
	}
	with := func(verdicts ...verdict) []Strategy {
		return slices.DeleteFunc(slices.Clone(all), func(s Strategy) bool { return !slices.Contains(verdicts, s.verdict()) })
	}
	held, broken := with(kept, keptBriefly), with(missed, missedByLuck)
	if len(held)+len(broken) == 0 {
		s := all[Nearest(all, UsualTheta, Strategy.theta)]
		return fmt.Sprintf("At %s the worst case was broken %s of the time. With these settings θ promises no particular rate; --breach-rate asks for one.",
			s.asked().phrase(), roughPercent(*s.BreachRate()))
	}

	var lead string
	switch {
	case len(broken) == 0 && len(all) == 1:
		lead = "The promise was kept."
	case len(all) == 1:
		lead = "The promise was missed."
	case len(broken) == 0:
		lead = "The promise was kept at every level."
	case len(held) == 0:
		lead = "The promise was missed at every level."
	default:
		lead = fmt.Sprintf("The promise was kept at %d of %d levels (%s), and missed at the rest.", len(held), len(all), suggest.ListUpTo(names(held), 5))
	}
	shown := slices.Concat(held, broken)
	s := shown[Nearest(shown, UsualTheta, Strategy.theta)]
	example := fmt.Sprintf("At %s the worst case was broken %s of the time", s.asked().phrase(), roughPercent(*s.BreachRate()))
	if s.Target == 0 {
		example += ", against a promised " + s.promised()
	}
	example += "."

	var doubts []string
	if chance := len(with(missedByLuck)); chance > 0 && len(broken) == 1 {
		doubts = append(doubts, "the miss may be chance")
	} else if chance > 1 && chance == len(broken) {
		doubts = append(doubts, "each miss may be chance")
	} else if chance > 0 {
		doubts = append(doubts, fmt.Sprintf("%d of the %d misses may be chance", chance, len(broken)))
	}
	if brief := with(keptBriefly); len(brief) == len(all) {
		doubts = append(doubts, "that may be luck")
	} else if len(brief) > 0 {
		doubts = append(doubts, "it cannot vouch for "+suggest.ListUpTo(names(brief), 5))
	}
	if doubts == nil {
		return paragraph(lead, example)
	}
	horizons, _, _ := b.BreachInterval(s.Strategy)
	return paragraph(lead, example, fmt.Sprintf("The walk has %s, so %s.", suggest.Count(horizons, "independent horizon"), strings.Join(doubts, ", and ")))
}

func (b Backtest) activeFinding() string {
	all := b.Rising()
	s := all[Nearest(all, UsualTheta, Strategy.theta)]
	if !s.hasBenchmark() {
		return ""
	}
	text := fmt.Sprintf("Against the benchmark, the active return at %s was %s a year, with a tracking error of %s",
		s.asked().phrase(), Signed(*s.ActiveReturn, Percent), Percent(*s.TrackingError))
	if s.InformationRatio != nil {
		text += " and an information ratio of " + twoDecimals(*s.InformationRatio)
	}
	return text + "."
}
