package store

import (
	"context"
	"maps"
	"slices"
	"time"
)

// PendingFills is a note of the fills that were given to a night that failed. It is kept
// until a rebalance of the portfolio is stored for that date or a later one.
type PendingFills struct {
	Portfolio string
	AsOf      time.Time
	// Digest is as in [Rebalance].Fills, or empty if the file could not be read.
	Digest string
	Path   string
}

// SavePendingFills stores a note, in place of any for the same portfolio and date.
func (s *Store) SavePendingFills(ctx context.Context, f PendingFills) error {
	if err := checkNames(f.Portfolio, f.Path); err != nil {
		return err
	}
	return s.update(ctx, `INSERT INTO pending_fills (portfolio, as_of, digest, path) VALUES ($1, $2, $3, $4)
		ON CONFLICT (portfolio, as_of) DO UPDATE SET digest = excluded.digest, path = excluded.path`,
		f.Portfolio, day(f.AsOf), f.Digest, f.Path)
}

func (t *transaction) pendingFills(
	ctx context.Context, names []string, asOf time.Time,
) (map[string][]PendingFills, error) {
	recordOf := func(f *PendingFills) record {
		return record{
			{"portfolio", &f.Portfolio}, {"as_of", dayColumn{&f.AsOf}}, {"digest", &f.Digest}, {"path", &f.Path},
		}
	}
	list, args := nameList(names, asOf)
	source := "pending_fills WHERE portfolio IN (" + list + ") AND as_of <= $1 ORDER BY as_of"
	notes, err := selectAll(ctx, t, recordOf, source, args...)
	byName := map[string][]PendingFills{}
	for _, f := range notes {
		byName[f.Portfolio] = append(byName[f.Portfolio], f)
	}
	return byName, err
}

// settlePendingFills deletes the notes that some new runs, given by portfolio, have dealt with.
func (t *transaction) settlePendingFills(ctx context.Context, ids map[string]int64) error {
	_, err := t.ExecContext(ctx, `DELETE FROM pending_fills WHERE EXISTS (
		SELECT 1 FROM runs r WHERE r.id IN `+idList(slices.Collect(maps.Values(ids)))+`
		AND r.portfolio = pending_fills.portfolio AND r.as_of >= pending_fills.as_of)`)
	return err
}
