package store

import (
	"context"
	"fmt"
)

// Claim takes on the printing of some rebalances, and returns those that were unclaimed until
// now and still stand. However many processes try, each rebalance goes to one.
func (s *Store) Claim(ctx context.Context, ids ...int64) ([]int64, error) {
	return s.updateDelivery(ctx, "unclaimed = false", "unclaimed AND superseded_by IS NULL", ids)
}

// Release gives up the claims on some rebalances, whose orders could not be printed.
func (s *Store) Release(ctx context.Context, ids ...int64) error {
	_, err := s.updateDelivery(ctx, "unclaimed = true", "NOT unclaimed", ids)
	return err
}

// MarkPrinted records that the orders of some rebalances have been printed.
func (s *Store) MarkPrinted(ctx context.Context, ids ...int64) error {
	_, err := s.updateDelivery(ctx, "unprinted = false", "unprinted", ids)
	return err
}

// updateDelivery changes those of some rebalances that meet a condition, and returns them.
func (s *Store) updateDelivery(ctx context.Context, set, condition string, ids []int64) (changed []int64, err error) {
	const figuresPerRow = 100
	statement := fmt.Sprintf("UPDATE rebalances SET %s WHERE run_id IN %s AND %s RETURNING run_id",
		set, idList(ids), condition)
	recordOf := func(id *int64) record { return record{{"run_id", id}} }
	err = s.write(ctx, figuresPerRow*len(ids), func(ctx context.Context, t *transaction) error {
		// Two such statements could take the same rows in different orders, and deadlock.
		// No portfolio has an empty name, so this lock only makes them take turns.
		if err := t.dialect.lockPortfolios(ctx, t, ""); err != nil {
			return err
		}
		changed, err = queryAll(ctx, t, recordOf, statement)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("saving to %s: %w", s, err)
	}
	return changed, nil
}
