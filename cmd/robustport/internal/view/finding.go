package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
)

// mostNamed is how many strategies a sentence names.
const mostNamed = 5

// Finding says whether the worst cases held, and how the strategies fared against a benchmark.
func (b Backtest) Finding() []string { return nonEmpty(b.promiseFinding(), b.activeFinding()) }

// usual returns the strategy that stands for the others in a sentence.
func usual(strategies []Strategy) Strategy {
	return strategies[Nearest(strategies, UsualTheta, Strategy.theta)]
}

func withVerdict(strategies []Strategy, verdicts ...verdict) []Strategy {
	return only(strategies, func(s Strategy) bool { return slices.Contains(verdicts, s.verdict()) })
}

func (b Backtest) promiseFinding() string {
	all := judged(b.Rising())
	if len(all) == 0 {
		return "No promise could be judged: no trade reached the end of its horizon."
	}
	held, broken := withVerdict(all, kept, keptBriefly), withVerdict(all, missed, missedByLuck)
	if len(held)+len(broken) == 0 {
		return usual(all).howOftenBroken() + ". With these settings θ promises no particular rate; " +
			"a target breach rate asks for one (--breach-rate)."
	}

	example := usual(slices.Concat(held, broken))
	observed := example.howOftenBroken()
	if example.Target == 0 {
		observed += ", against a promised " + example.promised().Text
	}
	finding := paragraph(keptOrMissed(all, held, broken), observed+".")

	doubts := nonEmpty(missesByChance(broken), keptByChance(all))
	if len(doubts) == 0 {
		return finding
	}
	horizons, _, _ := b.BreachInterval(example.Strategy)
	return fmt.Sprintf("%s The walk has %s, so %s.",
		finding, suggest.Count(horizons, "independent horizon"), strings.Join(doubts, ", and "))
}

func (s Strategy) howOftenBroken() string {
	return fmt.Sprintf("At %s the worst case was broken %s of the time", s.LevelName(), roughPercent(*s.BreachRate()))
}

func keptOrMissed(all, held, broken []Strategy) string {
	switch {
	case len(broken) == 0 && len(all) == 1:
		return "The promise was kept."
	case len(all) == 1:
		return "The promise was missed."
	case len(broken) == 0:
		return "The promise was kept at every level."
	case len(held) == 0:
		return "The promise was missed at every level."
	}
	return fmt.Sprintf("The promise was kept at %d of %d levels (%s), and missed at the rest.",
		len(held), len(all), suggest.ListUpTo(names(held), mostNamed))
}

// missesByChance says how many of the missed promises a short record may explain.
func missesByChance(broken []Strategy) string {
	byChance := len(withVerdict(broken, missedByLuck))
	switch {
	case byChance == 0:
		return ""
	case len(broken) == 1:
		return "the miss may be chance"
	case byChance == len(broken):
		return "each miss may be chance"
	}
	return fmt.Sprintf("%d of the %d misses may be chance", byChance, len(broken))
}

// keptByChance says which of the kept promises have too short a record.
func keptByChance(all []Strategy) string {
	brief := withVerdict(all, keptBriefly)
	switch len(brief) {
	case 0:
		return ""
	case len(all):
		return "that may be luck"
	}
	return "it cannot vouch for " + suggest.ListUpTo(names(brief), mostNamed)
}

func (b Backtest) activeFinding() string {
	s := usual(b.Rising())
	if !s.hasBenchmark() {
		return ""
	}
	text := fmt.Sprintf("Against the benchmark, the active return at %s was %s a year, with a tracking error of %s",
		s.LevelName(), Signed(*s.ActiveReturn, Percent), Percent(*s.TrackingError))
	if s.InformationRatio != nil {
		text += " and an information ratio of " + twoDecimals(*s.InformationRatio)
	}
	return text + "."
}
