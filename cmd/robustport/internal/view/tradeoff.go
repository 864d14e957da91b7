package view

import (
	"fmt"

	"github.com/robustport/robustport/portfolio"
)

// mostDescribed is how many runs the opening sentences set against the first.
const mostDescribed = 3

// prosAndCons sorts the ways in which one result departs from another into gains and prices.
type prosAndCons struct{ gains, prices []string }

// measure is a figure that is better high or better low.
type measure struct {
	// higher and lower describe a departure, and unit follows the two values.
	higher, lower, unit string
	highIsGood          bool
	format              func(float64) string
}

func higherOrLower(noun string, highIsGood bool, format func(float64) string) measure {
	return measure{higher: "a higher " + noun, lower: "a lower " + noun, highIsGood: highIsGood, format: format}
}

// enter records a departure, unless it is too small to show.
func (l *prosAndCons) enter(m measure, own, other float64) {
	if m.format(own) == m.format(other) {
		return
	}
	direction := m.lower
	if own > other {
		direction = m.higher
	}
	entry := fmt.Sprintf("%s (%s against %s%s)", direction, m.format(own), m.format(other), m.unit)
	if (own > other) == m.highIsGood {
		l.gains = append(l.gains, entry)
	} else {
		l.prices = append(l.prices, entry)
	}
}

// list has every entry, for figures that must not be weighed against each other.
func (l prosAndCons) list() string { return series(append(l.gains, l.prices...)) }

// balance sets the gains against the prices. It is empty without either.
func (l prosAndCons) balance() string {
	if l.gains == nil || l.prices == nil {
		return l.list()
	}
	return series(l.gains) + ", at the price of " + series(l.prices)
}

// openingAt opens a sentence on the level of a run that is set against the first's.
func openingAt[Level riskLevel](own, first Level, ownID, firstID int64) string {
	if own.asked() == first.asked() {
		return fmt.Sprintf("At %s, run %d", own.asked().phrase(), ownID)
	}
	return fmt.Sprintf("Beside run %d at %s, run %d at %s",
		firstID, first.asked().phrase(), ownID, own.asked().phrase())
}

// undescribed says that the opening sentences pass over some runs.
func undescribed(runs int) []string {
	if runs <= 1+mostDescribed {
		return nil
	}
	const sentence = "These are the first %d of the %d runs; the tables have them all."
	return []string{fmt.Sprintf(sentence, 1+mostDescribed, runs)}
}

// RunsHave opens a sentence on the runs for which something holds, as in "Runs 1
// and 3 have". It is empty if there are none.
func RunsHave(runs []*portfolio.Run, holds func(*portfolio.Run) bool) string {
	ids := distinct(each(only(runs, holds), func(run *portfolio.Run) string { return fmt.Sprint(run.ID) }))
	switch len(ids) {
	case 0:
		return ""
	case 1:
		return "Run " + ids[0] + " has"
	}
	return "Runs " + series(ids) + " have"
}
