package view

import (
	"fmt"
	"math"
	"strings"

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
	return recordTable(optionals("Target", asShortPercent, levels, targetOf), "At", levels)
}

// mostRecordNotes is the most rows of a record's table that get a note each.
const mostRecordNotes = 8

// recordTable has a row for each of the levels, which all have a record. A row's note
// opens with the preposition and its name.
func recordTable(names Column, preposition string, levels []level) Table {
	t := tableOf("Record of such promises on earlier data",
		names,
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
	if len(levels) > mostRecordNotes {
		t.Notes = append(t.Notes, "Each record in the JSON has the effect of today's volatility, and its clustering.")
		return t
	}
	for k, a := range levels {
		t.Notes = append(t.Notes, recordNotes(preposition+" "+names.Cells[k].Text, a.Record)...)
	}
	return t
}

// recordNotes says what today's volatility did to a level, and whether its breaches came together.
func recordNotes(opening string, record *portfolio.Record) []string {
	var sentences []string
	if record.FixedWeights {
		sentences = append(sentences, "the record is that of these very weights")
	}
	if record.VolatilityFactor != 0 {
		sentences = append(sentences, volatilityShift(record))
	}
	if c := record.Clustering; c.CalmPromises > 0 {
		calm, stormy := shareOf(c.CalmBreaches, c.CalmPromises), shareOf(c.StormyBreaches, c.StormyPromises)
		sentences = append(sentences, fmt.Sprintf(
			"out of sample, %s were broken in the calmest third and %s in the stormiest (clustering p = %s)",
			roughPercent(calm), roughPercent(stormy), decimals(2).text(c.PValue)))
	}
	if sentences == nil {
		return nil
	}
	return []string{opening + ", " + strings.Join(sentences, "; ") + "."}
}

func volatilityShift(record *portfolio.Record) string {
	direction := "lowers"
	if record.VolatilityShift > 0 {
		direction = "raises"
	}
	return fmt.Sprintf("today's volatility puts the risk ahead at %s times the window's, which %s the worst case by %s",
		decimals(2).text(record.VolatilityFactor), direction, asPercent.text(math.Abs(record.VolatilityShift)))
}

func shareOf(breaches, promises int) float64 { return float64(breaches) / float64(promises) }

// Clustering says whether the breaches of each strategy came together. It has no rows
// unless some have promises enough to divide into thirds.
func Clustering(strategies ...Strategy) Table {
	all := only(strategies, func(s Strategy) bool { return s.Clustering.CalmPromises > 0 && s.Breaches > 0 })
	calm := func(s Strategy) Cell { return countOf(s.Clustering.CalmBreaches, s.Clustering.CalmPromises) }
	stormy := func(s Strategy) Cell { return countOf(s.Clustering.StormyBreaches, s.Clustering.StormyPromises) }
	t := tableOf("When the breaches came",
		words("Strategy", all, strategyName),
		cells("Calmest third", all, calm),
		cells("Stormiest third", all, stormy),
		numbers("Clustering p", decimals(2), all, func(s Strategy) float64 { return s.Clustering.PValue }),
	)
	t.Notes = []string{"The thirds go by the portfolio's volatility when it promised. " +
		"A p under 0.05 says that breaches follow one another more than chance explains."}
	return t
}

// countOf is a number of breaches, with its share of the promises.
func countOf(breaches, promises int) Cell {
	if promises == 0 {
		return word(Absent)
	}
	cell := asCount.cell(float64(breaches))
	cell.Text += " (" + roughPercent(shareOf(breaches, promises)) + ")"
	return cell
}

func recordInterval(a level) string {
	if a.Record.Promises == 0 {
		return Absent
	}
	return rateInterval(a.Record.RateLow, a.Record.RateHigh)
}

func rateInterval(low, high float64) string { return roughPercent(low) + " to " + roughPercent(high) }

// LuckNotes says what an equilibrium mean is, or how much of a sample mean looks like luck.
func LuckNotes(run *portfolio.Run) []string {
	s := run.Settings
	switch {
	case s.Mean == option.MeanEquilibrium && s.RiskFree == 0:
		return []string{"Expected returns and worst cases are above cash, as the mean is an equilibrium's; " +
			"a riskless return makes them total returns (--risk-free)."}
	case s.Mean == option.MeanEquilibrium:
		riskless := asPercent.text(s.RiskFree)
		return []string{"Expected returns are an equilibrium's, on top of a riskless " + riskless + "."}
	}
	if run.Luck == nil || s.Mean == option.MeanShrunk || s.Mean == option.MeanTempered {
		return nil
	}
	advice := "a breach rate allows for it (--breach-rate 0.1)"
	if len(s.BreachRate) > 0 {
		advice = "a breach rate holds better with tempered means (--mean tempered)"
	}
	const sentence = "About %s of the spread in the assets' mean returns looks like luck; %s."
	return []string{fmt.Sprintf(sentence, percentages(0).text(*run.Luck), advice)}
}
