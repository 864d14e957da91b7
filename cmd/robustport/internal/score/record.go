package score

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// RecordOf sums up one or more outcomes of one portfolio.
func RecordOf(outcomes []portfolio.Outcome) portfolio.LiveRecord {
	first := outcomes[0]
	r := portfolio.LiveRecord{Portfolio: first.Portfolio, OfRebalances: first.OfRebalance, Promises: len(outcomes)}
	byEnd := func(a, b portfolio.Outcome) int { return a.EndsOn.Compare(b.EndsOn) }
	var free time.Time // when the last independent horizon ended
	for _, o := range slices.SortedStableFunc(slices.Values(outcomes), byEnd) {
		r.PromisedRate += o.PromisedRate
		if o.Broken {
			r.Breaches++
		}
		if !o.StartsOn.Before(free) {
			r.Horizons++
			free = o.EndsOn
		}
	}
	r.PromisedRate /= float64(r.Promises)
	r.RateLow, r.RateHigh = backtest.RateInterval(r.Breaches, r.Promises, r.Horizons)
	return r
}

// Records returns the live records of some portfolios, in the order of their names.
// A portfolio has one for its rebalances and one for its other runs, if any were judged.
func Records(ctx context.Context, db *store.Store, names []string) ([]portfolio.LiveRecord, error) {
	outcomes, err := db.Outcomes(ctx, names...)
	if err != nil {
		return nil, err
	}
	type kind struct {
		name        string
		ofRebalance bool
	}
	byKind := map[kind][]portfolio.Outcome{}
	for _, o := range outcomes {
		key := kind{o.Portfolio, o.OfRebalance}
		byKind[key] = append(byKind[key], o)
	}
	var records []portfolio.LiveRecord
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		for _, ofRebalance := range []bool{true, false} {
			if alike := byKind[kind{name, ofRebalance}]; alike != nil {
				records = append(records, RecordOf(alike))
			}
		}
	}
	return records, nil
}

// FollowUp tells the levels of some stored runs what is known since.
func FollowUp(ctx context.Context, db *store.Store, runs ...*portfolio.Run) error {
	var names []string
	for _, run := range runs {
		names = append(names, run.Portfolio)
	}
	outcomes, err := db.Outcomes(ctx, names...)
	for _, run := range runs {
		for level := range run.Allocations {
			run.Allocations[level].FollowUp = followUp(run, level, outcomes)
		}
	}
	return err
}

// followUp returns nil if no promise like the level's has been judged.
func followUp(run *portfolio.Run, level int, outcomes []portfolio.Outcome) *portfolio.FollowUp {
	a := run.Allocations[level]
	target := cmp.Or(a.Record, new(portfolio.Record)).Target
	var f portfolio.FollowUp
	var alike []portfolio.Outcome
	for _, o := range outcomes {
		sameKind := o.Portfolio == run.Portfolio && o.OfRebalance == (run.Command == rebalance.Command)
		sameLevel := o.Target == target && (target != 0 || o.Theta == a.Theta)
		if sameKind && (o.OfRebalance || sameLevel) {
			alike = append(alike, o)
		}
		if o.RunID == run.ID && o.Level == level {
			f.Outcome = &o
		}
	}
	if alike == nil {
		return nil
	}
	f.Record = RecordOf(alike)
	return &f
}

// Shortfall warns of a record that is worse than promised by more than chance explains.
//
// Promises whose horizons overlap are broken together, so it takes years to be sure. An
// excess that would be significant among independent promises is therefore also reported,
// as possibly bad luck, but only while it is growing.
func Shortfall(r portfolio.LiveRecord, growing bool) warning.List {
	text := backtest.Shortfall(r.PromisedRate, r.Breaches, r.Promises, r.Horizons)
	if text == "" || !growing && r.RateLow <= r.PromisedRate {
		return nil
	}
	return warning.List{warning.New(warning.PromisesBroken, "the live record of %s is worse than promised: %s",
		r.Portfolio, text)}
}
