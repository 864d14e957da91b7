package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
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
func (s *Store) TimelineAt(ctx context.Context, name string, asOf, pricedOn time.Time) (Timeline, error) {
	links, err := s.readLinks(ctx, name, asOf)
	return links.timeline(asOf, pricedOn), err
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

// links lists standing rebalances of one portfolio, by their as-of dates and then the dates of their prices.
type links []Link

// timeline is [Store.TimelineAt].
func (ls links) timeline(asOf, pricedOn time.Time) (line Timeline) {
	asOf, pricedOn = dateOf(asOf), dateOf(pricedOn)
	if pricedOn.IsZero() {
		for _, l := range ls {
			if l.AsOf.Equal(asOf) {
				pricedOn = l.PricedOn
			}
		}
	}
	for _, l := range ls {
		onDate := l.AsOf.Equal(asOf)
		switch {
		case l.AsOf.Before(asOf) || onDate && l.PricedOn.Before(pricedOn):
			line.Previous = l.ID
		case onDate && line.Current == 0:
			line.Current = l.ID
		default:
			line.Next = l.ID
			return line
		}
	}
	return line
}

// dateOf is a time's date as it would be stored and read back.
func dateOf(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
}

// chain is [Store.Chain].
func (ls links) chain(through int64) []Link {
	end := slices.IndexFunc(ls, func(l Link) bool { return l.ID == through }) + 1
	for start := end - 1; start > 0; start-- {
		if ls[start].PreviousID == 0 {
			return ls[start:end]
		}
	}
	return ls[:end]
}

// How far back [transaction.links] looks from a date, as a condition on the rebalance where it stops.
const (
	toPrevious     = "true"
	toStartOfChain = "previous_run_id IS NULL"
)

// links returns the standing rebalances of some portfolios, from one before a date on.
func (t *transaction) links(ctx context.Context, names []string, asOf time.Time, to string) (map[string]links, error) {
	if err := checkNames(names...); err != nil {
		return nil, err
	}
	type row struct {
		portfolio string
		Link
	}
	recordOf := func(r *row) record {
		return record{
			{"portfolio", &r.portfolio},
			{"run_id", &r.ID},
			{"as_of", dayColumn{&r.AsOf}},
			{"priced_on", dayColumn{&r.PricedOn}},
			{"previous_run_id", zeroAsNull(&r.PreviousID)},
			{"unprinted", &r.Unprinted},
			{"(SELECT count(*) > 0 FROM rebalances p WHERE p.run_id = b.previous_run_id)", &r.PreviousKept},
		}
	}
	list, args := nameList(names, asOf)
	starts := `WITH starts AS MATERIALIZED (
		SELECT column1 AS name, coalesce((
			SELECT as_of FROM rebalances
			WHERE portfolio = column1 AND superseded_by IS NULL AND as_of < $1 AND ` + to + `
			ORDER BY as_of DESC LIMIT 1
		), '0001-01-01') AS since
		FROM (VALUES (` + strings.ReplaceAll(list, ", ", "), (") + `)) AS names
	) `
	source := `starts CROSS JOIN rebalances b
		WHERE portfolio = name AND portfolio IN (` + list + `) AND superseded_by IS NULL AND as_of >= since
		ORDER BY as_of, priced_on`
	rows, err := queryAll(ctx, t, recordOf, starts+recordOf(new(row)).selectFrom(source), args...)
	byName := make(map[string]links, len(names))
	for _, r := range rows {
		byName[r.portfolio] = append(byName[r.portfolio], r.Link)
	}
	return byName, err
}

// nameList returns placeholders for some portfolios, each once, and the arguments of a statement
// whose $1 is a date.
func nameList(names []string, date time.Time) (list string, args []any) {
	args = []any{day(date)}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		args = append(args, name)
	}
	return placeholders(2, len(args)-1), args
}

// readLinks returns a portfolio's links from the start of the chain that leads up to a date.
func (s *Store) readLinks(ctx context.Context, name string, asOf time.Time) (links, error) {
	var byName map[string]links
	err := s.read(ctx, func(ctx context.Context, t *transaction) (err error) {
		byName, err = t.links(ctx, []string{name}, asOf, toStartOfChain)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", s, err)
	}
	return byName[name], nil
}

// Chain lists, in order, a portfolio's rebalances up to a run that are not
// superseded. It starts at the last one that was carried from no other.
func (s *Store) Chain(ctx context.Context, name string, through int64) ([]Link, error) {
	all, err := s.readLinks(ctx, name, time.Time{})
	return all.chain(through), err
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
		if err := t.dialect.lockPortfolios(ctx, t, r.Run.Portfolio); err != nil {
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
