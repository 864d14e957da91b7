package view

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/robustport/robustport/portfolio"
)

// RunNames gives each of some runs a name that is short enough to head a column: its
// portfolio, its set or its date, whichever tells them all apart, or else its number.
func RunNames(runs []*portfolio.Run) []string {
	for _, name := range []func(*portfolio.Run) string{
		func(run *portfolio.Run) string { return run.Portfolio },
		func(run *portfolio.Run) string { return run.Settings.Set },
		func(run *portfolio.Run) string { return Date(run.AsOf) },
	} {
		names := each(runs, name)
		if len(distinct(names)) == len(runs) {
			return names
		}
	}
	return each(runs, runNumber)
}

func runNumber(run *portfolio.Run) string { return fmt.Sprint("Run ", run.ID) }

// Labels names each run by its number, its set and what else sets it apart.
func Labels(runs []*portfolio.Run) []string {
	const mostTraits = 3
	all := each(runs, traits)
	shared := func(trait Fact) bool {
		return every(all, func(other []Fact) bool { return slices.Contains(other, trait) })
	}
	return each(runs, func(run *portfolio.Run) string {
		own := only(traits(run), func(trait Fact) bool { return !shared(trait) })
		phrases := nonEmpty(each(own, func(trait Fact) string { return traitPhrase(run, trait) })...)
		phrases = append([]string{SetName(run.Settings)}, phrases[:min(len(phrases), mostTraits)]...)
		return runNumber(run) + ": " + strings.Join(phrases, ", ")
	})
}

// traitPhrase words a trait for a run's label. It is empty for one that the rest of the label or the chart shows.
func traitPhrase(run *portfolio.Run, trait Fact) string {
	switch {
	case shapesSet(run.Settings, trait.Label), slices.Contains([]string{"set", levelsTrait, assetsTrait}, trait.Label):
		return ""
	case trait.Label == portfolioTrait, trait.Label == datesTrait:
		return trait.Value
	case trait.Label == dataTrait:
		return filepath.Base(trait.Value)
	case trait.Value == "true":
		return settingName(trait.Label)
	}
	return settingName(trait.Label) + " " + filepath.Base(settingValue(run, trait.Label, trait.Value))
}
