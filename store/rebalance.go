package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/robustport/robustport/portfolio/rebalance"
)

// ErrConflict means that another process stored a rebalance of the same
// portfolio first.
var ErrConflict = errors.New("the portfolio was rebalanced meanwhile")

// Rebalance is a run with its orders. Among those that are not superseded, a
// portfolio has at most one for each as-of date and date of prices.
type Rebalance = rebalance.Record

// SaveRebalance stores a rebalance that was made in view of a timeline, and
// supersedes that timeline's current run, if it has one. If the timeline has
// changed since, it stores nothing and returns [ErrConflict].
func (s *Store) SaveRebalance(ctx context.Context, r *Rebalance, seen Timeline) error {
	return s.saveRun(ctx, r.Run, 0, func(ctx context.Context, t *transaction, id int64) error {
		if err := t.dialect.lock(ctx, t, "portfolio "+r.Run.Portfolio); err != nil {
			return err
		}
		if err := t.confirm(ctx, r, seen); err != nil {
			return err
		}
		if seen.Current != 0 {
			if _, err := t.ExecContext(ctx, "UPDATE rebalances SET superseded_by = $1 WHERE run_id = $2", id, seen.Current); err != nil {
				return err
			}
		}
		if err := t.insertRebalance(ctx, id, r); err != nil {
			return err
		}
		return t.insertTrades(ctx, id, r.Plan)
	})
}

func (t *transaction) insertRebalance(ctx context.Context, id int64, r *Rebalance) error {
	var account rebalance.Account
	if r.Plan.Account != nil {
		account = *r.Plan.Account
	}
	_, err := t.ExecContext(ctx, `
		INSERT INTO rebalances (run_id, portfolio, as_of, priced_on, previous_run_id, fingerprint,
			worst_case, weights, costs, cash, shares, prices, quotes, seen, fills, open_run_id, unprinted, totals, tracking_error)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19)`,
		id, r.Run.Portfolio, day(r.Run.AsOf), day(r.PricedOn), sql.NullInt64{Int64: r.PreviousID, Valid: r.PreviousID != 0}, r.Fingerprint,
		r.Plan.WorstCase, pack(r.Plan.Weights), r.Plan.Costs, account.Cash, pack(account.Shares), pack(account.Prices),
		asJSON(&r.Quotes), asJSON(&r.Seen), r.Fills, r.OpenID, r.Unprinted, asList(&r.Plan.Totals), r.Plan.TrackingError)
	return err
}

func (t *transaction) insertTrades(ctx context.Context, id int64, plan rebalance.Plan) error {
	rows := make([][]any, len(plan.Orders))
	for i, order := range plan.Orders {
		var shares *int64
		var price *float64
		if plan.Account != nil {
			shares, price = new(int64(order.Shares)), &order.Price
		}
		rows[i] = []any{id, i, order.Asset, order.WeightBefore, order.WeightAfter, shares, price}
	}
	return t.copyRows(ctx, "trades", []string{"run_id", "position", "asset", "weight_before", "weight_after", "shares", "price"}, rows)
}

// LoadRebalance returns a rebalance as it was saved, superseded or not. It
// returns [ErrNotFound] for any other run.
func (s *Store) LoadRebalance(ctx context.Context, id int64) (*Rebalance, error) {
	return loadByID(ctx, s, "rebalance", id, (*transaction).loadRebalance)
}

func (t *transaction) loadRebalance(ctx context.Context, id int64) (*Rebalance, error) {
	var r Rebalance
	var account rebalance.Account
	err := t.QueryRowContext(ctx, `
		SELECT priced_on, coalesce(previous_run_id, 0), fingerprint, worst_case, weights, costs, cash, shares, prices,
			quotes, seen, fills, open_run_id, unprinted, totals, tracking_error
		FROM rebalances WHERE run_id = $1`, id,
	).Scan(timeColumn{&r.PricedOn}, &r.PreviousID, &r.Fingerprint, &r.Plan.WorstCase, vectorColumn{&r.Plan.Weights},
		&r.Plan.Costs, &account.Cash, vectorColumn{&account.Shares}, vectorColumn{&account.Prices},
		asJSON(&r.Quotes), asJSON(&r.Seen), &r.Fills, &r.OpenID, &r.Unprinted, asList(&r.Plan.Totals), &r.Plan.TrackingError)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	if account.Shares != nil {
		r.Plan.Account = &account
	}
	if r.Run, err = t.loadRun(ctx, id); err != nil {
		return nil, err
	}
	r.Plan.Orders, err = collect(ctx, t, func(o *rebalance.Order) []any {
		return []any{&o.Asset, &o.WeightBefore, &o.WeightAfter, &o.Shares, &o.Price}
	}, `SELECT asset, weight_before, weight_after, coalesce(shares, 0), coalesce(price, 0)
		FROM trades WHERE run_id = $1 ORDER BY position`, id)
	return &r, err
}
