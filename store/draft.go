package store

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio"
)

// Draft is a rebalance to be saved, with the timeline in view of which it was made.
type Draft struct {
	*Rebalance
	Timeline Timeline
	// Outcomes are those of earlier promises that its night has judged.
	Outcomes []portfolio.Outcome
}

// SaveRebalance stores a rebalance that was made in view of a timeline, and
// supersedes that timeline's current run, if it has one. If the timeline has
// changed since, it stores nothing and returns [ErrConflict].
func (s *Store) SaveRebalance(ctx context.Context, r *Rebalance, seen Timeline) error {
	saved, err := s.SaveRebalances(ctx, []Draft{{Rebalance: r, Timeline: seen}})
	if err == nil && !saved[0] {
		return fmt.Errorf("saving to %s: %w", s, ErrConflict)
	}
	return err
}

// SaveRebalances is [Store.SaveRebalance] for up to some hundreds, in one transaction and a few
// statements. It reports which it saved: one in conflict is left out, and does not stop the
// others. After an error either all of those were saved or none.
func (s *Store) SaveRebalances(ctx context.Context, drafts []Draft) (saved []bool, err error) {
	size := 0
	for _, d := range drafts {
		size += sizeOf(d.Run)
	}
	var ids map[string]int64
	now := time.Now().UTC().Truncate(time.Microsecond)
	err = s.write(ctx, size, func(ctx context.Context, t *transaction) error {
		saved, err = t.confirm(ctx, drafts)
		if err != nil {
			return err
		}
		var confirmed []Draft
		for i, d := range drafts {
			if saved[i] {
				confirmed = append(confirmed, d)
			}
		}
		ids, err = t.insertDrafts(ctx, confirmed, now)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("saving to %s: %w", s, err)
	}
	for i, d := range drafts {
		if saved[i] {
			d.Run.ID, d.Run.CreatedAt = ids[d.Run.Portfolio], now
		}
	}
	return saved, nil
}

// confirm locks the portfolios of some drafts, and tells whose timelines, of either kind, still hold.
func (t *transaction) confirm(ctx context.Context, drafts []Draft) ([]bool, error) {
	if len(drafts) == 0 {
		return nil, nil
	}
	names, earliest := make([]string, len(drafts)), drafts[0].Run.AsOf
	for i, d := range drafts {
		names[i] = d.Run.Portfolio
		if d.Run.AsOf.Before(earliest) {
			earliest = d.Run.AsOf
		}
	}
	if err := checkNames(names...); err != nil {
		return nil, err
	}
	if err := t.dialect.lockPortfolios(ctx, t, names...); err != nil {
		return nil, err
	}
	byName, err := t.links(ctx, names, earliest, toPrevious)
	holds := make([]bool, len(drafts))
	for i, d := range drafts {
		now := byName[names[i]]
		unchanged := d.Timeline == now.timeline(d.Run.AsOf, d.PricedOn) ||
			d.Timeline == now.timeline(d.Run.AsOf, time.Time{})
		// A portfolio's first draft changes the timeline of its second.
		holds[i] = unchanged && slices.Index(names, names[i]) == i
	}
	return holds, err
}

// insertDrafts adds rebalances of different portfolios, and returns their IDs by portfolio.
func (t *transaction) insertDrafts(ctx context.Context, drafts []Draft, now time.Time) (map[string]int64, error) {
	if len(drafts) == 0 {
		return map[string]int64{}, nil
	}
	runs := make([]*portfolio.Run, len(drafts))
	var outcomes []portfolio.Outcome
	for i, d := range drafts {
		runs[i] = d.Run
		outcomes = append(outcomes, d.Outcomes...)
	}
	if _, err := t.insertOutcomes(ctx, outcomes); err != nil {
		return nil, err
	}
	ids, err := t.insertRuns(ctx, now, runs...)
	if err != nil {
		return nil, err
	}
	err = t.gather(ctx, func(t *transaction) error {
		for _, d := range drafts {
			if err := t.insertDraft(ctx, ids[d.Run.Portfolio], d); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return ids, t.settlePendingFills(ctx, ids)
}

func (t *transaction) insertDraft(ctx context.Context, id int64, d Draft) error {
	if d.Timeline.Current != 0 {
		const supersede = "UPDATE rebalances SET superseded_by = $1 WHERE run_id = $2"
		if _, err := t.ExecContext(ctx, supersede, id, d.Timeline.Current); err != nil {
			return err
		}
	}
	if err := t.insertParts(ctx, id, d.Run); err != nil {
		return err
	}
	if err := t.insertRebalance(ctx, id, d.Rebalance); err != nil {
		return err
	}
	return t.insertTrades(ctx, id, d.Plan)
}
