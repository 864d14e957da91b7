package view

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/setting"
)

// These traits of a run are not flags.
const (
	portfolioTrait = "portfolio"
	dataTrait      = "data"
	datesTrait     = "dates"
	assetsTrait    = "number of assets"
	horizonTrait   = "time horizon"
	levelsTrait    = "risk level"
)

// traits lists what may set a run apart: its settings, but with the dates, the
// horizon and the levels as they turned out, however they were asked for.
func traits(run *portfolio.Run) []Fact {
	in := run.Input
	dates, horizon := "as of "+Date(run.AsOf), "the table's"
	if !in.First.IsZero() {
		dates = Date(in.First) + " to " + Date(in.Last)
		if !run.AsOf.Equal(in.Last) {
			dates += " as of " + Date(run.AsOf)
		}
	}
	if !IsMoments(in) {
		horizon = Period(in.Horizon, in)
	}
	replaced := func(name string) bool {
		row, _ := setting.Find(name)
		// The dates of a backtest do not tell the length of its window.
		return row.Compare == setting.CompareByOutcome && (name != "window" || run.Command != backtest.Command)
	}
	outcomes := []Fact{
		{"set", run.Settings.Set},
		{levelsTrait, askedLevels(run.Settings)},
		{portfolioTrait, run.Portfolio},
		{dataTrait, strings.Join(each(run.Settings.Data, setting.Label), ", ")},
		{datesTrait, dates},
		{assetsTrait, strconv.Itoa(len(run.Assets))},
		{horizonTrait, horizon},
	}
	usualMean := Fact{"mean", option.MeanSample}
	settings := only(Settings(run), func(f Fact) bool { return !replaced(f.Label) && f != usualMean })
	return append(outcomes, settings...)
}

func askedLevels(s portfolio.Settings) string {
	span := func(values []float64, format func(float64) string) string {
		if len(values) > 3 {
			low, high := slices.Min(values), slices.Max(values)
			return fmt.Sprintf("%s to %s in %d levels", format(low), format(high), len(values))
		}
		return strings.Join(each(values, format), ", ")
	}
	switch {
	case s.MaxSharpe:
		return "that of the highest Sharpe ratio"
	case len(s.BreachRate) > 0:
		return "a breach rate of " + span(s.BreachRate, shortPercent)
	case len(s.Confidence) > 0:
		return "a confidence of " + span(s.Confidence, shortPercent)
	}
	return "θ = " + span(s.Theta, Short)
}

// difference is a trait in which a run departs from another.
type difference struct{ trait, own, other string }

// differences lists the traits in which a run departs from another. What only one
// of two sets or two kinds of input can have is part of that larger difference.
func differences(run, other *portfolio.Run) (found []difference) {
	own, others := traits(run), traits(other)
	for _, trait := range distinct(each(slices.Concat(own, others), func(f Fact) string { return f.Label })) {
		d := difference{trait, valueOf(own, trait), valueOf(others, trait)}
		ofOneSet := shapesSet(run.Settings, trait) != shapesSet(other.Settings, trait)
		ofHistories := slices.Contains([]string{"missing", "covariance", "uncertainty"}, trait)
		ofOneInput := ofHistories && IsMoments(run.Input) != IsMoments(other.Input)
		if d.own != d.other && !ofOneSet && !ofOneInput {
			found = append(found, d)
		}
	}
	return found
}

// describe completes "differs in ...", in the units of a run.
func (d difference) describe(run *portfolio.Run) string {
	row, _ := setting.Find(d.trait)
	unset := row.Default
	switch {
	case d.own == "true" || d.other == "true":
		unset = "no"
	case unset == "" || unset == d.own || unset == d.other: // then it is unset because it does not apply
		unset = "none"
	}
	own := settingValue(run, d.trait, cmp.Or(d.own, unset))
	other := settingValue(run, d.trait, cmp.Or(d.other, unset))
	mayBePaths := d.trait != portfolioTrait && !strings.Contains(own+other, ", ")
	if mayBePaths && filepath.Base(own) != filepath.Base(other) {
		own, other = filepath.Base(own), filepath.Base(other)
	}
	return fmt.Sprintf("its %s (%s instead of %s)", settingName(d.trait), own, other)
}

func describeDifferences(run, other *portfolio.Run) []string {
	return each(differences(run, other), func(d difference) string { return d.describe(run) })
}

// departure says in one sentence how a run differs from the first.
func departure(run, first *portfolio.Run) string {
	found := describeDifferences(run, first)
	switch {
	case len(found) > 0:
		return fmt.Sprintf("Run %d differs from run %d in %s.", run.ID, first.ID, series(found))
	case run.Input.Hash != first.Input.Hash:
		const sentence = "Run %d has the settings of run %d, but the contents of its files differ."
		return fmt.Sprintf(sentence, run.ID, first.ID)
	}
	return fmt.Sprintf("Run %d has the same data and settings as run %d.", run.ID, first.ID)
}

func differIn(a, b *portfolio.Run, traits ...string) bool {
	return some(differences(a, b), func(d difference) bool { return slices.Contains(traits, d.trait) })
}

// SameHorizon reports whether the returns of some runs are over the same time.
func SameHorizon(runs ...*portfolio.Run) bool {
	return none(runs, func(run *portfolio.Run) bool {
		return run.Input.Horizon != runs[0].Input.Horizon || run.Input.Frequency != runs[0].Input.Frequency
	})
}

// sameEstimates reports whether two runs would give the same weights the same
// expected return and volatility.
func sameEstimates(a, b *portfolio.Run) bool {
	changesRisk := func(d difference) bool {
		row, _ := setting.Find(d.trait)
		return row.Compare == setting.CompareAsRisk || d.trait == dataTrait || d.trait == horizonTrait
	}
	return slices.Equal(a.Assets, b.Assets) && slices.Equal(a.Mean, b.Mean) &&
		!slices.ContainsFunc(differences(a, b), changesRisk)
}

// sameAim reports whether two runs' worst cases are both their own, or both against one benchmark.
func sameAim(a, b *portfolio.Run) bool {
	if isRelative(a) && isRelative(b) {
		return a.Settings.Benchmark == b.Settings.Benchmark
	}
	return isRelative(a) == isRelative(b)
}

// sameSet reports whether θ stands for the same bad luck in two runs.
func sameSet(a, b *portfolio.Run) bool {
	return SetName(a.Settings) == SetName(b.Settings) && !differIn(a, b, "uncertainty")
}

// Unlike warns of runs whose returns are not in the units of the first's.
func Unlike(runs []*portfolio.Run) (warnings []string) {
	for _, run := range runs[1:] {
		if !SameHorizon(runs[0], run) {
			const text = "runs %d and %d differ in horizon or kind of data, so their returns may not be comparable"
			warnings = append(warnings, fmt.Sprintf(text, runs[0].ID, run.ID))
		}
	}
	return warnings
}
