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
		{"unclaimed", &r.Unclaimed},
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
	return record{
		{"asset", &o.Asset}, {"weight_before", &o.WeightBefore}, {"weight_after", &o.WeightAfter},
		{"unit_value", zeroAsNull(&o.UnitValue)},
	}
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
	rebalances, err := t.loadRebalances(ctx, []int64{id})
	if err == nil && rebalances[id] == nil {
		err = ErrNotFound
	}
	return rebalances[id], err
}

// loadRebalances returns those of some runs that are rebalances, by their IDs.
func (t *transaction) loadRebalances(ctx context.Context, ids []int64) (map[int64]*Rebalance, error) {
	if len(ids) == 0 {
		return map[int64]*Rebalance{}, nil
	}
	withAccount := func(r *Rebalance) record {
		r.Plan.Account = new(rebalance.Account)
		return rebalanceRecord(r, r.Plan.Account)
	}
	rows, err := selectByRun(ctx, t, withAccount, "rebalances", "as_of", ids)
	if err != nil {
		return nil, err
	}
	runs, err := t.loadRuns(ctx, ids)
	if err != nil {
		return nil, err
	}
	withShares := func(o *rebalance.Order) record {
		return append(orderRecord(o),
			column{"coalesce(fractional_shares, shares)", zeroAsNull(&o.Shares)},
			column{"price", zeroAsNull(&o.Price)})
	}
	orders, err := selectByRun(ctx, t, withShares, "trades", "position", ids)
	if err != nil {
		return nil, err
	}
	byID := make(map[int64]*Rebalance, len(rows))
	for id, row := range rows {
		r := &row[0]
		r.Run, r.Plan.Orders = runs[id], orders[id]
		if r.Plan.Account.Shares == nil {
			r.Plan.Account = nil
		}
		byID[id] = r
	}
	return byID, nil
}
