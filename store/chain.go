package store

import (
	"context"
	"fmt"
	"time"

	"github.com/robustport/robustport/internal/fault"
)

// standing selects the rebalances of portfolio $1 that are neither superseded nor void.
const standing = "rebalances WHERE portfolio = $1 AND superseded_by IS NULL"

// Timeline has the run IDs of a portfolio's rebalances around a date: the last
// one on it, and those before and after that. Superseded runs do not count, and 0
// means none.
type Timeline struct{ Previous, Current, Next int64 }

// Timeline finds a portfolio's rebalances around a date.
func (s *Store) Timeline(ctx context.Context, name string, asOf time.Time) (Timeline, error) {
	return s.TimelineAt(ctx, name, asOf, time.Time{})
}

// TimelineAt is [Store.Timeline] for a rebalance with the prices of a date. One of
// the same as-of date on older prices, as when a night was caught up that morning,
// is then Previous and not Current. A zero pricedOn makes no such distinction.
func (s *Store) TimelineAt(ctx context.Context, name string, asOf, pricedOn time.Time) (line Timeline, err error) {
	err = s.read(ctx, func(ctx context.Context, t *transaction) error {
		line, err = t.timeline(ctx, name, asOf, pricedOn)
		return err
	})
	if err != nil {
		return Timeline{}, fmt.Errorf("reading %s: %w", s, err)
	}
	return line, nil
}

func (t *transaction) timeline(ctx context.Context, name string, asOf, pricedOn time.Time) (Timeline, error) {
	if err := checkNames(name); err != nil {
		return Timeline{}, err
	}
	if pricedOn.IsZero() {
		latest := record{{"coalesce(max(priced_on), $2)", dayColumn{&pricedOn}}}
		if err := t.selectOne(ctx, latest, standing+" AND as_of = $2", name, day(asOf)); err != nil {
			return Timeline{}, err
		}
	}
	const (
		previous = standing + " AND (as_of, priced_on) < ($2, $3) ORDER BY as_of DESC, priced_on DESC LIMIT 1"
		current  = standing + " AND as_of = $2 AND priced_on >= $3 ORDER BY priced_on LIMIT 1"
		next     = standing + " AND (as_of, priced_on) > ($2, coalesce((SELECT priced_on FROM " + current + "), $3))" +
			" ORDER BY as_of, priced_on LIMIT 1"
		query = "SELECT (SELECT run_id FROM " + previous + "), (SELECT run_id FROM " + current + ")," +
			" (SELECT run_id FROM " + next + ")"
	)
	var line Timeline
	row := t.QueryRowContext(ctx, query, name, day(asOf), day(pricedOn))
	err := row.Scan(zeroAsNull(&line.Previous), zeroAsNull(&line.Current), zeroAsNull(&line.Next))
	return line, err
}

// confirm returns [ErrConflict] unless a timeline, of either kind, still holds.
func (t *transaction) confirm(ctx context.Context, r *Rebalance, seen Timeline) error {
	for _, pricedOn := range []time.Time{r.PricedOn, {}} {
		now, err := t.timeline(ctx, r.Run.Portfolio, r.Run.AsOf, pricedOn)
		if err != nil || now == seen {
			return err
		}
	}
	return ErrConflict
}

// Link is a rebalance's place in the chain of its portfolio's nights.
type Link struct {
	ID             int64
	AsOf, PricedOn time.Time
	// PreviousID and Unprinted are those of the [Rebalance].
	PreviousID int64
	Unprinted  bool
	// PreviousKept says that the run it was carried from has not been deleted.
	PreviousKept bool
}

func linkRecord(l *Link) record {
	return record{
		{"run_id", &l.ID},
		{"as_of", dayColumn{&l.AsOf}},
		{"priced_on", dayColumn{&l.PricedOn}},
		{"previous_run_id", zeroAsNull(&l.PreviousID)},
		{"unprinted", &l.Unprinted},
		{"EXISTS (SELECT 1 FROM rebalances p WHERE p.run_id = rebalances.previous_run_id)", &l.PreviousKept},
	}
}

// Chain lists, in order, a portfolio's rebalances up to a run that are not
// superseded. It starts at the last one that was carried from no other.
func (s *Store) Chain(ctx context.Context, name string, through int64) ([]Link, error) {
	const (
		upTo  = standing + " AND (as_of, priced_on) <= (SELECT as_of, priced_on FROM rebalances WHERE run_id = $2)"
		start = "(SELECT as_of FROM " + upTo + " AND previous_run_id IS NULL ORDER BY as_of DESC LIMIT 1)"
		links = upTo + " AND as_of >= coalesce(" + start + ", '0001-01-01') ORDER BY as_of, priced_on"
	)
	chain, err := readAll(ctx, s, linkRecord, links, name, through)
	if err != nil {
		return nil, err
	}
	if len(chain) > 1 && chain[1].PreviousID == 0 {
		chain = chain[1:] // an earlier one of the same date
	}
	return chain, nil
}

// Voided lists a portfolio's void rebalances up to a date that were stored after a run.
func (s *Store) Voided(ctx context.Context, name string, asOf time.Time, after int64) ([]int64, error) {
	const void = "rebalances WHERE portfolio = $1 AND superseded_by = run_id AND as_of <= $2 AND run_id > $3"
	recordOf := func(id *int64) record { return record{{"run_id", id}} }
	return readAll(ctx, s, recordOf, void+" ORDER BY run_id", name, day(asOf), after)
}

// Relink records that a rebalance is also what carrying from another run gives.
func (s *Store) Relink(ctx context.Context, id, previous int64) error {
	return s.update(ctx, "UPDATE rebalances SET previous_run_id = $2 WHERE run_id = $1", id, previous)
}

// MarkPrinted records that the orders of some rebalances have been printed.
func (s *Store) MarkPrinted(ctx context.Context, ids ...int64) error {
	list := []byte("0") // which no run has
	for _, id := range ids {
		list = fmt.Append(list, ",", id)
	}
	return s.update(ctx, "UPDATE rebalances SET unprinted = false WHERE run_id IN ("+string(list)+")")
}

func (s *Store) update(ctx context.Context, statement string, args ...any) error {
	err := s.write(ctx, 10*len(statement), func(ctx context.Context, t *transaction) error {
		_, err := t.ExecContext(ctx, statement, args...)
		return err
	})
	if err != nil {
		return fmt.Errorf("saving to %s: %w", s, err)
	}
	return nil
}

// Void withdraws a rebalance whose orders were never sent: it is kept, superseded
// by itself. Void returns a rebalance that was carried from it, or 0.
func (s *Store) Void(ctx context.Context, id int64) (next int64, err error) {
	err = s.write(ctx, 0, func(ctx context.Context, t *transaction) error {
		r, err := t.loadRebalance(ctx, id)
		if err != nil {
			return err
		}
		if err := t.dialect.lock(ctx, t, "portfolio "+r.Run.Portfolio); err != nil {
			return err
		}
		var by int64
		err = t.QueryRowContext(ctx, `UPDATE rebalances SET superseded_by = coalesce(superseded_by, run_id)
			WHERE run_id = $1 RETURNING superseded_by`, id).Scan(&by)
		if err != nil {
			return err
		}
		if by != id {
			return fault.Inputf("run %d has already superseded it", by)
		}
		carried := record{{"min(run_id)", zeroAsNull(&next)}}
		return t.selectOne(ctx, carried, standing+" AND previous_run_id = $2", r.Run.Portfolio, id)
	})
	if err != nil {
		return 0, fmt.Errorf("voiding rebalance %d in %s: %w", id, s, err)
	}
	return next, nil
}
