package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
)

// Summary says in a few paragraphs what differs between the runs and what it
// buys, and then how to read them. There are none for a single run.
func (c Comparison) Summary() (paragraphs []string) {
	if len(c.Matches) == 0 {
		return nil
	}
	m := c.Matches[Usual(c.Matches)]
	for k := 1; k < min(len(m), 1+mostDescribed); k++ {
		l, first := m[k], m[0]
		paragraphs = append(paragraphs, paragraph(departure(l.Run, first.Run),
			meeting(l, first, l.Run.ID, first.Run.ID)+" "+c.tradeOff(l, first)), c.closerMatch(c.ByRun[k], l, first))
	}
	return slices.DeleteFunc(slices.Concat(paragraphs, undescribed(len(m)),
		[]string{paragraph(SetMeanings(c.Runs...)...), paragraph(c.caveats(m)...)}), func(p string) bool { return p == "" })
}

// closerMatch looks among a run's levels for a fairer match than l, as the same θ
// may be far more cautious in one set than in another.
func (c Comparison) closerMatch(levels []*Compared, l, first *Compared) string {
	closest := levels[Nearest(levels, first.Expected, func(l *Compared) float64 { return l.Expected })]
	if sameSet(l.Run, first.Run) || l.sameTarget(first) || !sameEstimates(l.Run, first.Run) || c.Units.Format(closest.Expected) == c.Units.Format(l.Expected) {
		return ""
	}
	return fmt.Sprintf("Run %d comes closest to that expected return of run %d at %s, where it %s", l.Run.ID, first.Run.ID, closest.asked().phrase(), c.tradeOff(closest, first))
}

// tradeOff says what a level gains on the first run's, and at what price. Returns from
// other estimates are neither a gain nor a price, so they are only stated.
func (c Comparison) tradeOff(l, first *Compared) string {
	var weighed, stated ledger
	own, other := ConcentrationOf(l.Weights), ConcentrationOf(first.Weights)
	weighed.enter(measure{"more diversification", "less diversification", " effective holdings", true, oneDecimal}, own.Effective, other.Effective)
	top := c.Assets[Rank(each(l.Weights, math.Abs))[0]]
	weighed.enter(measure{"a larger top holding, " + top, "a smaller top holding", "", false, Percent}, own.Largest, other.Largest)
	returns, format := &weighed, c.Units.Format
	if !sameEstimates(l.Run, first.Run) {
		returns = &stated
	}
	if SameHorizon(l.Run, first.Run) {
		returns.enter(higherOrLower("expected return", true, format), l.Expected, first.Expected)
		returns.enter(higherOrLower("volatility", false, format), l.Volatility, first.Volatility)
		if l.TrackingError != nil && first.TrackingError != nil && l.Run.Settings.Benchmark == first.Run.Settings.Benchmark {
			returns.enter(higherOrLower("tracking error", false, format), *l.TrackingError, *first.TrackingError)
		}
	}
	if l.sameYardstick(first) {
		returns.enter(measure{"a better worst case", "a poorer worst case", "", true, format}, l.WorstCase, first.WorstCase)
	}

	text := "holds other weights, which are as concentrated."
	if balance := weighed.balance(); balance != "" {
		text = "has " + balance + "."
	} else if Percent(l.Turnover(first)) == Percent(0) {
		text = "holds the same weights."
	}
	if list := stated.list(); list != "" {
		text += " By its own estimates it has " + list + "."
	}
	return text
}

// caveats says which figures must not be set against each other, and what stands behind the promises.
func (c Comparison) caveats(m Match[*Compared]) (sentences []string) {
	first := m[0]
	some := func(f func(*Compared) bool) bool { return !none(m, f) }
	switch {
	case !SameHorizon(c.Runs...):
		sentences = append(sentences, "The runs look ahead over different horizons, so their returns and worst cases are not comparable.")
	case some(func(l *Compared) bool { return !l.sameTarget(first) && !sameSet(l.Run, first.Run) }):
		sentences = append(sentences, "Worst cases of different sets are not comparable: a lower one may only mean that it guards against more.")
	case some(func(l *Compared) bool { return !l.sameTarget(first) && l.Theta != first.Theta }):
		sentences = append(sentences, "Worst cases at different θ are not comparable: a lower one may only mean that it guards against more.")
	case some(func(l *Compared) bool { return !sameSet(l.Run, first.Run) && l.sameYardstick(first) }):
		sentences = append(sentences, "These worst cases are comparable across sets, as each is to be broken at the same rate.")
	}
	if some(func(l *Compared) bool { return !sameAim(l.Run, first.Run) }) {
		sentences = append(sentences, "A worst case relative to a benchmark is comparable only with another against the same benchmark.")
	}
	if SameHorizon(c.Runs...) && some(func(l *Compared) bool { return !sameEstimates(l.Run, first.Run) }) {
		sentences = append(sentences, "The runs rest on different estimates, so a better figure need not mean a better portfolio.")
	}
	if whose := RunsHave(c.Runs, func(run *portfolio.Run) bool { return run.Allocations[0].Record == nil }); whose != "" {
		remedy := "; a backtest gives one"
		if none(c.Runs, func(run *portfolio.Run) bool { return !IsMoments(run.Input) }) {
			remedy = ""
		}
		sentences = append(sentences, whose+" no record of how often such worst cases were broken"+remedy+".")
	}
	return sentences
}
