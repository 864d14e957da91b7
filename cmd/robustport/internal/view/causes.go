package view

import (
	"fmt"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/cause"
)

var causeNames = map[cause.Cause]string{
	cause.Departures: "assets that left",
	cause.Forecasts:  "forecasts",
	cause.Risk:       "risk",
	cause.Limits:     "limits",
	cause.Holdings:   "holdings",
	cause.Arrivals:   "new assets",
	cause.Rest:       "the rest",
}

// moverLabels head the columns that name the assets behind a cause.
var moverLabels = []string{"Moved most", "Second", "Third"}

// Causes has a table for each attribution of the comparison.
func (c Comparison) Causes() []Table { return each(c.Attributions, c.causesOf) }

func (c Comparison) causesOf(a cause.Attribution) Table {
	type step = cause.Step
	name := func(s step) string {
		return series(each(s.Causes, func(c cause.Cause) string { return causeNames[c] }))
	}
	returns, solved := c.Units.returns().signed(), a.Lacks == ""
	caption := fmt.Sprintf("Why run %d differs from run %d", a.To.Run.ID, a.From.Run.ID)
	if asked := askedOf(a.To.Run, a.To.Allocation); asked == askedOf(a.From.Run, a.From.Allocation) {
		caption += ", at " + asked.phrase()
	}
	columns := []Column{
		words("Cause", a.Steps, name),
		numbers(WorstCaseLabel(c.Runs...), returns, a.Steps, func(s step) float64 { return s.WorstCase }),
		numbers("Turnover", asPercent, a.Steps, step.Turnover).when(solved),
	}
	for rank, label := range moverLabels {
		mover := func(s step) string {
			return largest(s.Weights[min(rank, len(s.Weights)):], 1, asPercent.signed())
		}
		columns = append(columns, words(label, a.Steps, mover).unlessEmpty())
	}
	t := tableOf(caption, columns...)
	t.Words = moverLabels
	for _, s := range a.Steps {
		if s.Forecasts != nil {
			t.Notes = append(t.Notes, "The changes in forecasts that count most: "+
				largest(s.Forecasts, len(moverLabels), returns)+".")
		}
	}
	if solved {
		t.Notes = append(t.Notes, "The causes are applied in this order, and the model is solved again after each. "+
			"Risk includes the set and θ, and limits include costs and the benchmark.")
	} else {
		t.Notes = append(t.Notes, "Only the effect of the forecasts on the first run's weights is set apart, as "+
			a.Lacks+".")
	}
	return t
}

// largest names the first few of some changes.
func largest(changes []cause.Change, most int, format Format) string {
	shown := changes[:min(most, len(changes))]
	return strings.Join(each(shown, func(c cause.Change) string { return c.Asset + " " + format.text(c.By) }), ", ")
}
