package store

import (
	"context"
	"fmt"
	"time"

	"github.com/robustport/robustport/portfolio"
)

// OpenPromise is a run whose worst cases have yet to be judged.
type OpenPromise struct {
	RunID     int64
	Portfolio string
	// StartsOn is the date of the last return that the run used. Its horizon ends so many rows later.
	StartsOn time.Time
	Horizon  int
}

func openPromiseRecord(p *OpenPromise) record {
	return record{
		{"run_id", &p.RunID},
		{"portfolio", &p.Portfolio},
		{"starts_on", dayColumn{&p.StartsOn}},
		{"horizon", &p.Horizon},
	}
}

func outcomeRecord(o *portfolio.Outcome) record {
	return record{
		{"run_id", &o.RunID},
		{"level", &o.Level},
		{"theta", &o.Theta},
		{"target", zeroAsNull(&o.Target)},
		{"starts_on", dayColumn{&o.StartsOn}},
		{"ends_on", dayColumn{&o.EndsOn}},
		{"promised", &o.Promised},
		{"promised_rate", &o.PromisedRate},
		{"realised", &o.Realised},
		{"broken", &o.Broken},
	}
}

// insertOpenPromise notes a run for judging, unless it has no dates to be judged by.
func (t *transaction) insertOpenPromise(ctx context.Context, id int64, run *portfolio.Run) error {
	if len(run.Allocations) == 0 || run.Input.Last.IsZero() || run.Input.Horizon <= 0 {
		return nil
	}
	promise := OpenPromise{RunID: id, Portfolio: run.Portfolio, StartsOn: run.Input.Last, Horizon: run.Input.Horizon}
	return t.insert(ctx, "open_promises", openPromiseRecord(&promise))
}

// stillStands is true of a row p unless its run is a rebalance that was superseded or voided.
const stillStands = "NOT EXISTS (SELECT 1 FROM rebalances b WHERE b.run_id = p.run_id AND b.superseded_by IS NOT NULL)"

// OpenPromises lists the runs of a portfolio that have yet to be judged, or with
// an empty name those of all portfolios. Superseded and void rebalances are left out.
func (s *Store) OpenPromises(ctx context.Context, name string) ([]OpenPromise, error) {
	if err := checkNames(name); err != nil {
		return nil, err
	}
	const all, inOrder = "open_promises p WHERE " + stillStands, " ORDER BY run_id"
	if name == "" {
		return readAll(ctx, s, openPromiseRecord, all+inOrder)
	}
	return readAll(ctx, s, openPromiseRecord, all+" AND portfolio = $1"+inOrder, name)
}

// SaveOutcomes stores the outcomes of all the levels of some runs, and returns
// those that it stored. A run is judged once, so it passes over any that has been.
func (s *Store) SaveOutcomes(ctx context.Context, outcomes []portfolio.Outcome) ([]portfolio.Outcome, error) {
	var saved []portfolio.Outcome
	err := s.write(ctx, 100*len(outcomes), func(ctx context.Context, t *transaction) error {
		closed, err := t.closePromises(ctx, outcomes)
		if err != nil {
			return err
		}
		for _, outcome := range outcomes {
			if closed[outcome.RunID] {
				saved = append(saved, outcome)
			}
		}
		return t.insertMany(ctx, "outcomes", len(saved), func(i int) record { return outcomeRecord(&saved[i]) })
	})
	if err != nil {
		return nil, fmt.Errorf("saving to %s: %w", s, err)
	}
	return saved, nil
}

// closePromises takes the runs of some outcomes off the open list, and says of
// each whether it was on it. Of several processes that try at once, one finds that it was.
func (t *transaction) closePromises(ctx context.Context, outcomes []portfolio.Outcome) (map[int64]bool, error) {
	closed := map[int64]bool{}
	for _, outcome := range outcomes {
		if _, tried := closed[outcome.RunID]; tried {
			continue
		}
		result, err := t.ExecContext(ctx, "DELETE FROM open_promises WHERE run_id = $1", outcome.RunID)
		if err != nil {
			return nil, err
		}
		deleted, err := result.RowsAffected()
		if err != nil {
			return nil, err
		}
		closed[outcome.RunID] = deleted > 0
	}
	return closed, nil
}

// Outcomes lists the judged promises of a portfolio, the earliest first: those of
// its standing rebalances, or else those of its other runs.
func (s *Store) Outcomes(ctx context.Context, name string, ofRebalances bool) ([]portfolio.Outcome, error) {
	if err := checkNames(name); err != nil {
		return nil, err
	}
	runs := "SELECT id FROM runs WHERE portfolio = $1 AND command <> 'rebalance'"
	if ofRebalances {
		runs = "SELECT run_id FROM " + standing
	}
	return readAll(ctx, s, outcomeRecord, "outcomes WHERE run_id IN ("+runs+") ORDER BY starts_on, run_id, level", name)
}
