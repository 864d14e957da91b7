package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
)

// Summary says in a few paragraphs what differs between the runs and what it
// buys, and then how to read them. There are none for a single run.
func (c Comparison) Summary() []string {
	if len(c.Matches) == 0 {
		return nil
	}
	var paragraphs []string
	m := c.Matches[Usual(c.Matches)]
	for k := 1; k < min(len(m), 1+mostDescribed); k++ {
		l, first := m[k], m[0]
		outcome := openingAt(l, first, l.Run.ID, first.Run.ID) + " " + c.tradeOff(l, first)
		paragraphs = append(paragraphs, paragraph(departure(l.Run, first.Run), outcome))
		paragraphs = append(paragraphs, c.closerMatch(c.ByRun[k], l, first))
	}
	howToRead := []string{paragraph(SetMeanings(c.Runs...)...), paragraph(c.caveats(m)...)}
	return nonEmpty(slices.Concat(paragraphs, undescribed(len(m)), howToRead)...)
}

// closerMatch looks among a run's levels for a fairer match than l, as the same θ
// may be far more cautious in one set than in another.
func (c Comparison) closerMatch(levels []*Compared, l, first *Compared) string {
	if sameSet(l.Run, first.Run) || l.sameTarget(first) || !sameEstimates(l.Run, first.Run) {
		return ""
	}
	closest := levels[Nearest(levels, first.Expected, func(l *Compared) float64 { return l.Expected })]
	if c.Units.Format(closest.Expected) == c.Units.Format(l.Expected) {
		return ""
	}
	return fmt.Sprintf("Run %d comes closest to that expected return of run %d at %s, where it %s",
		l.Run.ID, first.Run.ID, closest.asked().phrase(), c.tradeOff(closest, first))
}

// tradeOff says what a level gains on the first run's, and at what price. Returns from
// other estimates are neither a gain nor a price, so they are only stated.
func (c Comparison) tradeOff(l, first *Compared) string {
	var weighed, stated prosAndCons
	c.enterConcentration(&weighed, l, first)
	if sameEstimates(l.Run, first.Run) {
		c.enterReturns(&weighed, l, first)
	} else {
		c.enterReturns(&stated, l, first)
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

func (c Comparison) enterConcentration(into *prosAndCons, l, first *Compared) {
	own, other := ConcentrationOf(l.Weights), ConcentrationOf(first.Weights)
	diversification := measure{
		higher: "more diversification", lower: "less diversification", unit: " effective holdings",
		highIsGood: true, format: oneDecimal,
	}
	into.enter(diversification, own.Effective, other.Effective)

	topHolding := measure{higher: "a larger top holding", lower: "a smaller top holding", format: Percent}
	if ranked := Rank(each(l.Weights, math.Abs)); len(ranked) > 0 {
		topHolding.higher += ", " + c.Assets[ranked[0]]
	}
	into.enter(topHolding, own.Largest, other.Largest)
}

func (c Comparison) enterReturns(into *prosAndCons, l, first *Compared) {
	if !SameHorizon(l.Run, first.Run) {
		return
	}
	format := c.Units.Format
	into.enter(higherOrLower("expected return", true, format), l.Expected, first.Expected)
	into.enter(higherOrLower("volatility", false, format), l.Volatility, first.Volatility)
	sameBenchmark := l.Run.Settings.Benchmark == first.Run.Settings.Benchmark
	if l.TrackingError != nil && first.TrackingError != nil && sameBenchmark {
		into.enter(higherOrLower("tracking error", false, format), *l.TrackingError, *first.TrackingError)
	}
	if l.sameYardstick(first) {
		worstCase := measure{
			higher: "a better worst case", lower: "a poorer worst case", highIsGood: true, format: format,
		}
		into.enter(worstCase, l.WorstCase, first.WorstCase)
	}
}

// caveats says which figures must not be set against each other, and what stands behind the promises.
func (c Comparison) caveats(m Match[*Compared]) []string {
	first := m[0].Run
	sentences := []string{c.worstCaseCaveat(m)}
	if !every(m, func(l *Compared) bool { return sameAim(l.Run, first) }) {
		sentences = append(sentences,
			"A worst case relative to a benchmark is comparable only with another against the same benchmark.")
	}
	if SameHorizon(c.Runs...) && !every(m, func(l *Compared) bool { return sameEstimates(l.Run, first) }) {
		sentences = append(sentences,
			"The runs rest on different estimates, so a better figure need not mean a better portfolio.")
	}
	return append(sentences, c.recordCaveat())
}

// worstCaseCaveat says whether the worst cases of a match can be compared, unless that goes without saying.
func (c Comparison) worstCaseCaveat(m Match[*Compared]) string {
	const mayMislead = " are not comparable: a lower one may only mean that it guards against more."
	first := m[0]
	switch {
	case !SameHorizon(c.Runs...):
		return "The runs look ahead over different horizons, so their returns and worst cases are not comparable."
	case some(m, func(l *Compared) bool { return !l.sameTarget(first) && !sameSet(l.Run, first.Run) }):
		return "Worst cases of different sets" + mayMislead
	case some(m, func(l *Compared) bool { return !l.sameTarget(first) && l.Theta != first.Theta }):
		return "Worst cases at different θ" + mayMislead
	case some(m, func(l *Compared) bool { return !sameSet(l.Run, first.Run) && l.sameYardstick(first) }):
		return "These worst cases are comparable across sets, as each is to be broken at the same rate."
	}
	return ""
}

// recordCaveat names the runs whose promises have no record, if there are any.
func (c Comparison) recordCaveat() string {
	whose := RunsHave(c.Runs, func(run *portfolio.Run) bool {
		return !hasRecord(run.Allocations[0]) && run.Allocations[0].FollowUp == nil
	})
	if whose == "" {
		return ""
	}
	remedy := "; a backtest gives one"
	if every(c.Runs, func(run *portfolio.Run) bool { return IsMoments(run.Input) }) {
		remedy = ""
	}
	return whose + " no record of how often such worst cases were broken" + remedy + "."
}
