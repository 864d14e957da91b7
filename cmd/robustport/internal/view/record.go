package view

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
)

const intervalNote = "The interval is for the true breach rate. It counts only the independent horizons, which share no row."

// verdicts says in a table what the warnings say in full.
var verdicts = map[portfolio.Verdict]string{
	portfolio.Met: "met", portfolio.TooShort: "too short to vouch", portfolio.Unmet: "not met", portfolio.NoRecord: "no record",
	portfolio.Hindsight: "met with hindsight",
}

// Record has a row for each of the levels that was asked for by its breach rate.
func (r Run) Record(levels ...level) Table {
	levels = slices.DeleteFunc(slices.Clone(levels), func(a level) bool { return a.Record == nil })
	t := NewTable("Record of such promises on earlier data", "Target", "θ", "Promises", "Breaches", "Out of sample", "Independent", "90% interval", "Verdict")
	t.Words = []string{"Verdict"}
	for _, a := range levels {
		c := a.Record
		breaches, outOfSample, interval := Absent, Absent, Absent
		if c.Promises > 0 {
			share := func(n int) string { return fmt.Sprintf("%d (%s)", n, roughPercent(float64(n)/float64(c.Promises))) }
			breaches, outOfSample = share(c.Breaches), share(c.OutOfSample)
			interval = rateInterval(c.RateLow, c.RateHigh)
		}
		t.Add(target(c.Target), Short(a.Theta), strconv.Itoa(c.Promises), breaches, outOfSample, strconv.Itoa(c.Horizons), interval, verdicts[c.Verdict])
	}
	if !none(levels, func(a level) bool { return a.Record.Promises > 0 }) {
		t.Notes = []string{"θ is chosen to fit the breaches. Out of sample, each promise took the θ that its own date would have chosen. " + intervalNote}
	}
	return t
}

// target writes a breach rate that was asked for.
func target(rate float64) string { return Short(100*rate) + "%" }

func rateInterval(low, high float64) string { return roughPercent(low) + " to " + roughPercent(high) }

// LuckNotes says how much of a sample mean looks like luck, if the run rests on one.
func LuckNotes(run *portfolio.Run) []string {
	s := run.Settings
	if run.Luck == nil || s.Mean == option.MeanShrunk {
		return nil
	}
	advice := "--breach-rate 0.1 allows for that"
	if len(s.BreachRate) > 0 {
		advice = "--breach-rate holds better with --mean shrunk"
	}
	return []string{fmt.Sprintf("About %s%% of the spread in the assets' mean returns looks like luck; %s.", Fixed(100**run.Luck, 0), advice)}
}

// riskLabel names sqrt(w'Sw), which around the mean is not a risk of the returns.
func riskLabel(runs ...*portfolio.Run) string {
	switch ofMean := func(run *portfolio.Run) bool { return run.Settings.Uncertainty == option.UncertainMean }; {
	case none(runs, ofMean):
		return "Risk"
	case none(runs, func(run *portfolio.Run) bool { return !ofMean(run) }):
		return "Standard error"
	}
	return "Risk or standard error"
}
