package store

import (
	"context"
	"errors"
	"math"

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
			const supersede = "UPDATE rebalances SET superseded_by = $1 WHERE run_id = $2"
			if _, err := t.ExecContext(ctx, supersede, id, seen.Current); err != nil {
				return err
			}
		}
		if err := t.insertRebalance(ctx, id, r); err != nil {
			return err
		}
		return t.insertTrades(ctx, id, r.Plan)
	})
}

// rebalanceRecord has the columns of the table rebalances that are read back.
// The account is empty if the orders are in weights.
func rebalanceRecord(r *Rebalance, account *rebalance.Account) record {
	return record{
		{"priced_on", dayColumn{&r.PricedOn}},
		{"previous_run_id", zeroAsNull(&r.PreviousID)},
		{"fingerprint", &r.Fingerprint},
		{"worst_case", &r.Plan.WorstCase},
		{"weights", vectorColumn{&r.Plan.Weights}},
		{"costs", &r.Plan.Costs},
		{"cash", &account.Cash},
		{"shares", vectorColumn{&account.Shares}},
		{"prices", vectorColumn{&account.Prices}},
		{"quotes", asJSON(&r.Quotes)},
		{"seen", asJSON(&r.Seen)},
		{"fills", &r.Fills},
		{"open_run_id", &r.OpenID},
		{"unprinted", &r.Unprinted},
		{"totals", asList(&r.Plan.Totals)},
		{"tracking_error", &r.Plan.TrackingError},
	}
}

func (t *transaction) insertRebalance(ctx context.Context, id int64, r *Rebalance) error {
	account := r.Plan.Account
	if account == nil {
		account = new(rebalance.Account)
	}
	key := record{{"run_id", id}, {"portfolio", r.Run.Portfolio}, {"as_of", day(r.Run.AsOf)}}
	return t.insert(ctx, "rebalances", append(key, rebalanceRecord(r, account)...))
}

// orderRecord has the columns of the table trades that every order fills.
func orderRecord(o *rebalance.Order) record {
	return record{{"asset", &o.Asset}, {"weight_before", &o.WeightBefore}, {"weight_after", &o.WeightAfter}}
}

func (t *transaction) insertTrades(ctx context.Context, id int64, plan rebalance.Plan) error {
	return t.insertMany(ctx, "trades", len(plan.Orders), func(i int) record {
		order := &plan.Orders[i]
		var whole *int64
		var fractional, price *float64
		switch {
		case plan.Account == nil:
		case order.Shares == math.Trunc(order.Shares):
			whole, price = new(int64(order.Shares)), &order.Price
		default:
			fractional, price = &order.Shares, &order.Price
		}
		columns := record{
			{"run_id", id}, {"position", i}, {"shares", whole}, {"fractional_shares", fractional}, {"price", price},
		}
		return append(columns, orderRecord(order)...)
	})
}

// LoadRebalance returns a rebalance as it was saved, superseded or not. It
// returns [ErrNotFound] for any other run.
func (s *Store) LoadRebalance(ctx context.Context, id int64) (*Rebalance, error) {
	return loadByID(ctx, s, "rebalance", id, (*transaction).loadRebalance)
}

func (t *transaction) loadRebalance(ctx context.Context, id int64) (*Rebalance, error) {
	var r Rebalance
	var account rebalance.Account
	err := t.selectOne(ctx, rebalanceRecord(&r, &account), "rebalances WHERE run_id = $1", id)
	if err != nil {
		return nil, err
	}
	if account.Shares != nil {
		r.Plan.Account = &account
	}
	r.Run, err = t.loadRun(ctx, id)
	if err != nil {
		return nil, err
	}
	recordOf := func(o *rebalance.Order) record {
		return append(orderRecord(o),
			column{"coalesce(fractional_shares, shares)", zeroAsNull(&o.Shares)},
			column{"price", zeroAsNull(&o.Price)})
	}
	r.Plan.Orders, err = selectAll(ctx, t, recordOf, "trades WHERE run_id = $1 ORDER BY position", id)
	return &r, err
}
