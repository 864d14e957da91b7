package store

import (
	"context"
	"fmt"
	"slices"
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
	const mostDays = 100_000 // which keeps the year to four digits
	notBefore := promise.StartsOn.AddDate(0, 0, min(promise.Horizon, mostDays))
	return t.insert(ctx, "open_promises", append(openPromiseRecord(&promise), column{"not_before", day(notBefore)}))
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

// LoadPromised returns the runs of some promises, in their order, without any that was deleted.
func (s *Store) LoadPromised(ctx context.Context, promises []OpenPromise) ([]*portfolio.Run, error) {
	ids := make([]int64, len(promises))
	for i, promise := range promises {
		ids[i] = promise.RunID
	}
	var runs []*portfolio.Run
	err := s.read(ctx, func(ctx context.Context, t *transaction) error {
		byID, err := t.loadRuns(ctx, ids)
		for _, id := range ids {
			if byID[id] != nil {
				runs = append(runs, byID[id])
			}
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", s, err)
	}
	return runs, nil
}

// Promises is what a portfolio's night needs to follow up its promises.
type Promises struct {
	// Open are those whose horizon may have ended by the night's date, the oldest first.
	Open []OpenPromise
	// ExcessBreaches is how many more of its rebalances' promises were broken than their rates allow.
	ExcessBreaches float64
	// oldest is the run of the first that is open. Night after night, that is the one that falls due.
	oldest *portfolio.Run
}

// Load is [Store.LoadPromised] for some of the open promises. It asks the database only if it must.
func (p Promises) Load(ctx context.Context, s *Store, due []OpenPromise) ([]*portfolio.Run, error) {
	switch {
	case len(due) == 0:
		return nil, nil
	case len(due) == 1 && p.oldest != nil && due[0].RunID == p.oldest.ID:
		return []*portfolio.Run{p.oldest}, nil
	}
	return s.LoadPromised(ctx, due)
}

// promises finds those of some portfolios, for a night of one date.
func (t *transaction) promises(ctx context.Context, names []string, asOf time.Time) (map[string]Promises, error) {
	list, args := nameList(names, asOf)
	source := "open_promises p WHERE portfolio IN (" + list + ") AND not_before <= $1 AND " + stillStands
	open, err := selectAll(ctx, t, openPromiseRecord, source+" ORDER BY starts_on, run_id", args...)
	if err != nil {
		return nil, err
	}
	byName, err := t.excessBreaches(ctx, names, asOf)
	if err != nil || len(open) == 0 {
		return byName, err
	}
	var oldest []int64
	for _, promise := range open {
		p := byName[promise.Portfolio]
		if p.Open == nil {
			oldest = append(oldest, promise.RunID)
		}
		p.Open = append(p.Open, promise)
		byName[promise.Portfolio] = p
	}
	runs, err := t.loadRuns(ctx, oldest)
	for _, run := range runs {
		p := byName[run.Portfolio]
		p.oldest = run
		byName[run.Portfolio] = p
	}
	return byName, err
}

func (t *transaction) excessBreaches(ctx context.Context, names []string, asOf time.Time) (map[string]Promises, error) {
	type excess struct {
		name     string
		breaches float64
	}
	recordOf := func(e *excess) record {
		return record{{"portfolio", &e.name}, {"sum(CASE WHEN broken THEN 1 ELSE 0 END - promised_rate)", &e.breaches}}
	}
	list, args := nameList(names, asOf)
	sums, err := selectAll(ctx, t, recordOf, `rebalances JOIN outcomes USING (run_id)
		WHERE portfolio IN (`+list+`) AND superseded_by IS NULL AND ends_on <= $1 GROUP BY portfolio`, args...)
	byName := map[string]Promises{}
	for _, sum := range sums {
		byName[sum.name] = Promises{ExcessBreaches: sum.breaches}
	}
	return byName, err
}

// SaveOutcomes stores the outcomes of all the levels of some runs, and returns
// those that it stored. A run is judged once, so it passes over any that has been.
func (s *Store) SaveOutcomes(ctx context.Context, outcomes []portfolio.Outcome) ([]portfolio.Outcome, error) {
	if len(outcomes) == 0 {
		return nil, nil
	}
	var saved []portfolio.Outcome
	err := s.write(ctx, 100*len(outcomes), func(ctx context.Context, t *transaction) (err error) {
		saved, err = t.insertOutcomes(ctx, outcomes)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("saving to %s: %w", s, err)
	}
	return saved, nil
}

// insertOutcomes takes their runs off the open list. Of several processes that try
// at once, only one finds a run on it, and goes on to store that run's outcomes.
func (t *transaction) insertOutcomes(ctx context.Context, outcomes []portfolio.Outcome) ([]portfolio.Outcome, error) {
	if len(outcomes) == 0 {
		return nil, nil
	}
	ids := make([]int64, len(outcomes))
	for i, outcome := range outcomes {
		ids[i] = outcome.RunID
	}
	idRecord := func(id *int64) record { return record{{"run_id", id}} }
	closing := "DELETE FROM open_promises WHERE run_id IN " + idList(ids) + " RETURNING run_id"
	closed, err := queryAll(ctx, t, idRecord, closing)
	if err != nil {
		return nil, err
	}
	saved := slices.DeleteFunc(slices.Clone(outcomes), func(o portfolio.Outcome) bool {
		return !slices.Contains(closed, o.RunID)
	})
	return saved, t.insertMany(ctx, "outcomes", len(saved), func(i int) record { return outcomeRecord(&saved[i]) })
}

// Outcomes lists the judged promises of some portfolios, without those of superseded and void rebalances.
func (s *Store) Outcomes(ctx context.Context, names ...string) ([]portfolio.Outcome, error) {
	if err := checkNames(names...); err != nil {
		return nil, err
	}
	recordOf := func(o *portfolio.Outcome) record {
		return append(outcomeRecord(o),
			column{"portfolio", &o.Portfolio}, column{"command = 'rebalance'", &o.OfRebalance})
	}
	const namesAtOnce = 500
	var all []portfolio.Outcome
	for some := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(names))), namesAtOnce) {
		args := make([]any, len(some))
		for i, name := range some {
			args[i] = name
		}
		source := "runs JOIN outcomes p ON run_id = id WHERE portfolio IN (" + placeholders(1, len(some)) + ")"
		outcomes, err := readAll(ctx, s, recordOf, source+" AND "+stillStands+" ORDER BY run_id, level", args...)
		if err != nil {
			return nil, err
		}
		all = append(all, outcomes...)
	}
	return all, nil
}

// Judged lists the portfolios that have an outcome.
func (s *Store) Judged(ctx context.Context) ([]string, error) {
	recordOf := func(name *string) record { return record{{"portfolio", name}} }
	return readAll(ctx, s, recordOf, "runs WHERE id IN (SELECT run_id FROM outcomes) GROUP BY portfolio")
}
