package store

import (
	"errors"
	"sync"
	"testing"

	"github.com/robustport/robustport/portfolio/rebalance"
)

// rebalanceOf returns a made-up rebalance that buys some shares of A0, or with 0 a weight.
func rebalanceOf(name, asOf string, shares float64) *Rebalance {
	r := &Rebalance{
		Run:         sweepOf(name, asOf, 1, 2, 1),
		PricedOn:    date(asOf),
		Fingerprint: "inputs",
		Plan: rebalance.Plan{
			Orders: []rebalance.Order{
				{Asset: "A0", WeightBefore: 0.25, WeightAfter: 0.75},
			},
			Weights:   []float64{0.75, 0},
			WorstCase: -0.1,
		},
	}
	r.Run.Command = "rebalance"
	if shares != 0 {
		r.Plan.Orders[0].Shares, r.Plan.Orders[0].Price = shares, 12.5
		r.Plan.Account = &rebalance.Account{Shares: []float64{shares, 0.5}, Prices: []float64{12.5, 3}, Cash: 0.1 + 0.2}
		r.Plan.Costs = 1.0 / 3
	}
	return r
}

func mustRebalance(t *testing.T, s *Store, r *Rebalance) *Rebalance {
	t.Helper()
	line, err := s.Timeline(t.Context(), r.Run.Portfolio, r.Run.AsOf)
	check(t, err)
	r.PreviousID = line.Previous
	check(t, s.SaveRebalance(t.Context(), r, line))
	return r
}

func TestRebalanceComesBack(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		idle := &Rebalance{Run: sweepOf("p", "2025-12-03", 1, 2, 1), Plan: rebalance.Plan{Weights: []float64{1, 0}}}
		fractional := rebalanceOf("p", "2025-12-04", 1.0/3)
		inWeights, whole := rebalanceOf("p", "2025-12-01", 0), rebalanceOf("p", "2025-12-02", -5e12)
		for _, r := range []*Rebalance{inWeights, whole, idle, fractional} {
			got, err := s.LoadRebalance(t.Context(), mustRebalance(t, s, r).Run.ID)
			check(t, err)
			same(t, got, r)
		}
		wantRows(t, s, "SELECT shares FROM orders ORDER BY run_id", "", "-5000000000000", "0.3333333333333333")
		sweep := mustSave(t, s, sweepOf("p", "2025-12-01", 1, 2, 1))
		if _, err := s.LoadRebalance(t.Context(), sweep.ID); !errors.Is(err, ErrNotFound) {
			t.Errorf("a sweep: %v", err)
		}
	})
}

func TestTimelineSkipsSupersededAndOtherRuns(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		for _, asOf := range []string{"2025-12-10", "2025-12-20", "2025-12-10", "2025-12-05"} {
			mustRebalance(t, s, rebalanceOf("p", asOf, 0))
		}
		mustRebalance(t, s, rebalanceOf("other", "2025-12-15", 0))
		mustSave(t, s, sweepOf("p", "2025-12-15", 1, 2, 1))
		for asOf, want := range map[string]Timeline{
			"2025-12-01": {Next: 4},
			"2025-12-10": {Previous: 4, Current: 3, Next: 2},
			"2025-12-16": {Previous: 3, Next: 2},
			"2026-01-01": {Previous: 2},
		} {
			got, err := s.Timeline(t.Context(), "p", date(asOf))
			check(t, err)
			same(t, got, want)
		}
		first, err := s.Load(t.Context(), 1)
		check(t, err)
		same(t, first.SupersededBy, 3)
	})
}

// Racers on different dates clash too: each would start from the same holdings.
func TestOneOfManyRacingRebalancesWins(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		errs := make([]error, 8)
		var stores []*Store
		for range errs {
			stores = append(stores, mustOpen(t, address))
		}
		var racers sync.WaitGroup
		for i, s := range stores {
			asOf := []string{"2025-12-30", "2025-12-31"}[i%2]
			racers.Go(func() { errs[i] = s.SaveRebalance(t.Context(), rebalanceOf("p", asOf, 1), Timeline{}) })
		}
		racers.Wait()
		conflicts := 0
		for _, err := range errs {
			if errors.Is(err, ErrConflict) {
				conflicts++
			} else {
				check(t, err)
			}
		}
		same(t, conflicts, len(errs)-1)
		same(
			t,
			query(t, stores[0].db, "SELECT count(*) FROM runs UNION ALL SELECT count(*) FROM orders"),
			[]string{"1", "1"},
		)
	})
}
