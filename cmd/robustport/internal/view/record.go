package view

import (
	"fmt"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
)

const intervalNote = "The interval is for the true breach rate. " +
	"It counts only the independent horizons, which share no row."

// verdicts says in a table what the warnings say in full.
var verdicts = map[portfolio.Verdict]string{
	portfolio.Met:       "met",
	portfolio.TooShort:  "too short to vouch",
	portfolio.Unmet:     "not met",
	portfolio.NoRecord:  "no record",
	portfolio.Hindsight: "met with hindsight",
}

func hasRecord(a level) bool { return a.Record != nil }

// Record has a row for each of the levels that was asked for by its breach rate.
func (r Run) Record(levels ...level) Table {
	levels = only(levels, hasRecord)
	t := tableOf("Record of such promises on earlier data",
		optionals("Target", asShortPercent, levels, targetOf),
		numbers("θ", asShort, levels, func(a level) float64 { return a.Theta }),
		numbers("Promises", asCount, levels, func(a level) float64 { return float64(a.Record.Promises) }),
		cells("Breaches", levels, func(a level) Cell { return countOf(a.Record.Breaches, a.Record.Promises) }),
		cells("Out of sample", levels, func(a level) Cell { return countOf(a.Record.OutOfSample, a.Record.Promises) }),
		numbers("Independent", asCount, levels, func(a level) float64 { return float64(a.Record.Horizons) }),
		words("90% interval", levels, recordInterval),
		words("Verdict", levels, func(a level) string { return verdicts[a.Record.Verdict] }),
	)
	t.Words = []string{"Verdict"}
	if some(levels, func(a level) bool { return a.Record.Promises > 0 }) {
		t.Notes = []string{"θ is chosen to fit the breaches. " +
			"Out of sample, each promise took the θ that its own date would have chosen. " + intervalNote}
	}
	return t
}

// countOf is a number of breaches, with its share of the promises.
func countOf(breaches, promises int) Cell {
	if promises == 0 {
		return word(Absent)
	}
	cell := asCount.cell(float64(breaches))
	cell.Text += " (" + roughPercent(float64(breaches)/float64(promises)) + ")"
	return cell
}

func recordInterval(a level) string {
	if a.Record.Promises == 0 {
		return Absent
	}
	return rateInterval(a.Record.RateLow, a.Record.RateHigh)
}

func rateInterval(low, high float64) string { return roughPercent(low) + " to " + roughPercent(high) }

// LuckNotes says how much of a sample mean looks like luck, if the run rests on one.
func LuckNotes(run *portfolio.Run) []string {
	s := run.Settings
	if run.Luck == nil || s.Mean == option.MeanShrunk || s.Mean == option.MeanTempered {
		return nil
	}
	advice := "a breach rate allows for it (--breach-rate 0.1)"
	if len(s.BreachRate) > 0 {
		advice = "a breach rate holds better with shrunk means (--mean shrunk)"
	}
	const sentence = "About %s of the spread in the assets' mean returns looks like luck; %s."
	return []string{fmt.Sprintf(sentence, percentages(0).text(*run.Luck), advice)}
}
