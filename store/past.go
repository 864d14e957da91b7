package store

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Past is all that a portfolio's night needs of the database, from one snapshot of it.
type Past struct {
	// PendingFills are those given to failed nights up to the date, the oldest first.
	PendingFills []PendingFills
	Promises     Promises

	asOf  time.Time
	links links
	// voided lists the void runs up to the date that may have been stored after its previous run.
	voided     []int64
	rebalances map[int64]*Rebalance
}

// TimelineAt is [Store.TimelineAt].
func (p *Past) TimelineAt(pricedOn time.Time) Timeline { return p.links.timeline(p.asOf, pricedOn) }

// Chain is [Store.Chain], through the previous run of a timeline.
func (p *Past) Chain(through int64) []Link { return p.links.chain(through) }

// Voided is [Store.Voided], after the previous run of a timeline.
func (p *Past) Voided(after int64) []int64 {
	return slices.DeleteFunc(slices.Clone(p.voided), func(id int64) bool { return id <= after })
}

// Rebalance returns the previous or the current run of a timeline, a void run, or the run whose
// orders one of those left open. It is nil for any other ID, and for a run that was deleted.
func (p *Past) Rebalance(id int64) *Rebalance { return p.rebalances[id] }

// Recall returns the past of each of some portfolios, up to some hundreds, for a night of
// one date. It takes the same few statements for all of them as for one.
func (s *Store) Recall(ctx context.Context, asOf time.Time, names ...string) (pasts map[string]*Past, err error) {
	if len(names) == 0 {
		return map[string]*Past{}, nil
	}
	err = s.read(ctx, func(ctx context.Context, t *transaction) error {
		pasts, err = t.recall(ctx, dateOf(asOf), names)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", s, err)
	}
	return pasts, nil
}

func (t *transaction) recall(ctx context.Context, asOf time.Time, names []string) (map[string]*Past, error) {
	byName, err := t.links(ctx, names, asOf, toStartOfChain)
	if err != nil {
		return nil, err
	}
	voided, err := t.voided(ctx, names, asOf)
	if err != nil {
		return nil, err
	}
	pending, err := t.pendingFills(ctx, names, asOf)
	if err != nil {
		return nil, err
	}
	promises, err := t.promises(ctx, names, asOf)
	if err != nil {
		return nil, err
	}
	pasts := make(map[string]*Past, len(names))
	var ids []int64
	for _, name := range names {
		p := &Past{PendingFills: pending[name], asOf: asOf, links: byName[name], voided: voided[name]}
		p.Promises = promises[name]
		pasts[name] = p
		ids = append(ids, p.needed()...)
	}
	rebalances, err := t.loadWithOpen(ctx, ids)
	for _, p := range pasts {
		p.rebalances = rebalances
	}
	return pasts, err
}

// needed lists the runs that a timeline can have as previous or current, whatever the date of
// tonight's prices, and the void runs that may come after its previous one.
func (p *Past) needed() (ids []int64) {
	for _, l := range p.links {
		if l.AsOf.Before(p.asOf) {
			ids = append(ids[:0], l.ID)
		} else if l.AsOf.Equal(p.asOf) {
			ids = append(ids, l.ID)
		}
	}
	var after int64
	if len(ids) > 0 && p.links[0].AsOf.Before(p.asOf) {
		after = slices.Min(ids)
	}
	return append(ids, p.Voided(after)...)
}

// loadWithOpen loads some rebalances, and those whose orders they left open.
func (t *transaction) loadWithOpen(ctx context.Context, ids []int64) (map[int64]*Rebalance, error) {
	rebalances, err := t.loadRebalances(ctx, ids)
	if err != nil {
		return nil, err
	}
	var openIDs []int64
	for _, r := range rebalances {
		if r.OpenID != 0 && rebalances[r.OpenID] == nil {
			openIDs = append(openIDs, r.OpenID)
		}
	}
	open, err := t.loadRebalances(ctx, openIDs)
	maps.Copy(rebalances, open)
	return rebalances, err
}

// voided lists the void rebalances of some portfolios up to a date.
func (t *transaction) voided(ctx context.Context, names []string, asOf time.Time) (map[string][]int64, error) {
	recordOf := func(run *Summary) record { return record{{"run_id", &run.ID}, {"portfolio", &run.Portfolio}} }
	list, args := nameList(names, asOf)
	source := "rebalances WHERE portfolio IN (" + list + ") AND superseded_by = run_id AND as_of <= $1 ORDER BY run_id"
	runs, err := selectAll(ctx, t, recordOf, source, args...)
	byName := map[string][]int64{}
	for _, run := range runs {
		byName[run.Portfolio] = append(byName[run.Portfolio], run.ID)
	}
	return byName, err
}

// Rebalanced lists the portfolios that have a rebalance that is neither superseded nor void.
func (s *Store) Rebalanced(ctx context.Context) ([]string, error) {
	recordOf := func(name *string) record { return record{{"portfolio", name}} }
	return readAll(ctx, s, recordOf, "rebalances WHERE superseded_by IS NULL GROUP BY portfolio")
}
