package store

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/robustport/robustport/portfolio"
)

// outcomesOf makes up an outcome for each level of a stored run. The first is broken.
func outcomesOf(run *portfolio.Run) (outcomes []portfolio.Outcome) {
	for level, a := range run.Allocations {
		outcomes = append(outcomes, portfolio.Outcome{
			RunID: run.ID, Portfolio: run.Portfolio, OfRebalance: run.Command == "rebalance",
			Level: level, Theta: a.Theta, Target: float64(level) / 8,
			StartsOn: run.Input.Last, EndsOn: run.Input.Last.AddDate(1, 0, 0),
			Promised: -0.125, PromisedRate: 0.0625, Realised: float64(level) - 0.25, Broken: level == 0,
		})
	}
	return outcomes
}

func mustJudge(t *testing.T, s *Store, run *portfolio.Run) {
	t.Helper()
	saved, err := s.SaveOutcomes(t.Context(), outcomesOf(run))
	check(t, err)
	same(t, saved, outcomesOf(run))
}

func TestOnlyDatedStandingRunsAwaitAnOutcome(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		fillViews(t, s)
		moments := sweepOf("pension", "2025-12-31", 1, 2, 2)
		moments.Input = portfolio.Input{Kind: "moments"}
		mustSave(t, s, moments)
		for name, want := range map[string][]int64{"": {1, 3, 4, 5, 6}, "family": {5, 6}, "other": nil} {
			open, err := s.OpenPromises(t.Context(), name)
			check(t, err)
			var runs []int64
			for _, promise := range open {
				runs = append(runs, promise.RunID)
			}
			same(t, runs, want)
		}
	})
}

func TestOutcomesComeBackAndLeaveWithTheirRebalance(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		sweep := mustSave(t, s, sweepOf("p", "2024-06-28", 2, 2, 2))
		night := mustRebalance(t, s, rebalanceOf("p", "2024-07-01", 1)).Run
		mustJudge(t, s, sweep)
		mustJudge(t, s, night)
		outcomes, err := s.Outcomes(t.Context(), "other", "p")
		check(t, err)
		same(t, outcomes, append(outcomesOf(sweep), outcomesOf(night)...))
		wantRows(t, s, `SELECT run_id, portfolio, as_of, theta, ends_on, promised, realised
			FROM promise_outcomes WHERE broken ORDER BY run_id`,
			"1|p|2024-06-28|0|2025-06-28|-0.125|-0.25", "2|p|2024-07-01|0|2025-07-01|-0.125|-0.25")

		_, err = s.Void(t.Context(), night.ID)
		check(t, err)
		wantRows(t, s, "SELECT DISTINCT run_id FROM promise_outcomes", "1")
		outcomes, err = s.Outcomes(t.Context(), "p")
		check(t, err)
		same(t, outcomes, outcomesOf(sweep))
	})
}

func TestRacingProcessesJudgeARunOnce(t *testing.T) {
	eachAddress(t, func(t *testing.T, address string) {
		s := mustOpen(t, address)
		outcomes := outcomesOf(mustSave(t, s, sweepOf("p", "2024-06-28", 3, 2, 2)))
		var racers sync.WaitGroup
		var total atomic.Int64
		for range 4 {
			racer := mustOpen(t, address)
			racers.Go(func() {
				saved, err := racer.SaveOutcomes(t.Context(), outcomes)
				if err != nil {
					t.Error(err)
				}
				total.Add(int64(len(saved)))
			})
		}
		racers.Wait()
		same(t, total.Load(), 3)
		wantRows(t, s, "SELECT (SELECT count(*) FROM promise_outcomes), (SELECT count(*) FROM open_promises)", "3|0")
	})
}
