package view

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Walks sets the strategies of some backtests side by side.
type Walks struct {
	Backtests []Backtest
	Runs      []*portfolio.Run
	// ByRun has each backtest's strategies from the boldest, each after the name of its run.
	ByRun [][]Strategy
	// Matches are the levels at which several backtests are set against the first.
	Matches []Match[Strategy]
}

// CompareWalks returns the view of some backtests together.
func CompareWalks(results []*backtest.Result) (w Walks) {
	w.Backtests = each(results, func(r *backtest.Result) Backtest { return Backtest{r} })
	w.Runs = each(results, func(r *backtest.Result) *portfolio.Run { return &r.Run })
	for k, name := range RunNames(w.Runs) {
		strategies := w.Backtests[k].Rising()
		for i := range strategies {
			strategies[i].Name = name + " " + strategies[i].Name
		}
		w.ByRun = append(w.ByRun, strategies)
	}
	if len(results) > 1 {
		w.Matches = match(w.ByRun)
	}
	return w
}

// SideBySide returns every strategy, with those that were asked for alike next to each other.
func (w Walks) SideBySide() []Strategy { return sideBySide(slices.Concat(w.ByRun...)) }

// Summary says in a few paragraphs what differs between the backtests and what it
// bought. There are none for a single one.
func (w Walks) Summary() (paragraphs []string) {
	if len(w.Matches) == 0 {
		return nil
	}
	m := w.Matches[Usual(w.Matches)]
	for _, s := range m[1:min(len(m), 1+mostDescribed)] {
		paragraphs = append(paragraphs, paragraph(departure(&s.Walk.Run, &m[0].Walk.Run), s.tradeOff(m[0])))
	}
	paragraphs = slices.Concat(paragraphs, undescribed(len(m)), []string{paragraph(SetMeanings(w.Runs...)...)})

	var caveats []string
	if !every(m, func(s Strategy) bool { return s.Walk.sameDates(m[0].Walk) }) {
		caveats = append(caveats, "The walks cover different dates, so their figures are not like for like.")
	}
	if !every(m, func(s Strategy) bool { return s.samePromise(m[0]) }) {
		caveats = append(caveats, "The runs make different promises, so set each breach rate against its own "+
			"promise, not against the others.")
	}
	if caveats != nil {
		paragraphs = append(paragraphs, paragraph(caveats...))
	}
	return paragraphs
}

func (b Backtest) sameDates(other Backtest) bool {
	if !b.Dated() || !other.Dated() {
		return b.Dated() == other.Dated() && len(b.Dates) == len(other.Dates)
	}
	return b.Dates[0].Equal(other.Dates[0]) && b.Dates[len(b.Dates)-1].Equal(other.Dates[len(other.Dates)-1])
}

// samePromise reports whether two strategies were to be broken equally often, over the same horizon.
func (s Strategy) samePromise(other Strategy) bool {
	a, b := &s.Walk.Run, &other.Walk.Run
	return s.asked() == other.asked() && SameHorizon(a, b) && sameAim(a, b) && (s.Target > 0 || sameSet(a, b))
}

// tradeOff says what a strategy gained on the first backtest's, and at what price.
func (s Strategy) tradeOff(first Strategy) string {
	var l prosAndCons
	l.enter(higherOrLower("annual return", true, Percent), s.AnnualReturn, first.AnnualReturn)
	l.enter(higherOrLower("volatility", false, Percent), s.AnnualVolatility, first.AnnualVolatility)
	drawdown := measure{higher: "a deeper drawdown", lower: "a shallower drawdown", format: Percent}
	l.enter(drawdown, s.MaxDrawdown, first.MaxDrawdown)
	costs := measure{higher: "higher costs", lower: "lower costs", unit: " a year", format: basisPoints}
	l.enter(costs, s.AnnualCost(), first.AnnualCost())
	outcome := l.balance()
	if !s.Walk.sameDates(first.Walk) {
		outcome = l.list()
	}
	text := openingAt(s, first, s.Walk.ID, first.Walk.ID) + " had " + cmp.Or(outcome, "the same returns") + "."
	if own, other := s.BreachRate(), first.BreachRate(); own != nil && other != nil {
		text += fmt.Sprintf(" Its worst case was broken %s of the time, against %s.",
			roughPercent(*own), roughPercent(*other))
	}
	return text
}
