package nightly

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// carry returns the inputs with the holdings that an earlier rebalance left,
// as they stand now.
func (in inputs) carry(previous *store.Rebalance) (*inputs, error) {
	var err error
	switch date := in.market.date; {
	case !date.IsZero() && date.Before(previous.PricedOn):
		err = fault.Inputf("that run had data up to %s, and these end on %s", day(previous.PricedOn), day(date))
	case previous.Plan.Account != nil && in.market.prices != nil:
		in.position, err = in.market.carryShares(previous)
		if capital := in.settings.Capital; capital != 0 && capital != previous.Run.Settings.Capital {
			in.position.Warnings = append(in.position.Warnings,
				"the new capital is ignored, as shares are carried over; to add or take out cash, give a holdings file")
		}
	default:
		in.position, err = in.market.carryWeights(previous)
	}
	if err != nil {
		return nil, fmt.Errorf("carrying the holdings of %s (run %d) forward: %w", day(previous.Run.AsOf), previous.Run.ID, err)
	}
	in.previousID = previous.Run.ID
	in.fingerprint.holdings = digestHoldings(in.market.assets, in.position)
	return &in, nil
}

// align returns a function that puts a vector of an earlier run into the order
// of today's assets. Every held asset must be among those.
func (m *market) align(assets []string, held []float64) (func([]float64) []float64, error) {
	index := make(map[string]int, len(m.assets))
	for i, asset := range m.assets {
		index[asset] = i
	}
	var missing []string
	for k, asset := range assets {
		if _, ok := index[asset]; !ok && held[k] != 0 {
			missing = append(missing, asset)
		}
	}
	if missing != nil {
		return nil, fault.Inputf("held, but without data: %s; supply the data, or give a holdings file that records the sale", suggest.List(missing))
	}
	return func(values []float64) []float64 {
		aligned := make([]float64, len(index))
		for k, asset := range assets {
			if i, ok := index[asset]; ok {
				aligned[i] = values[k]
			}
		}
		return aligned
	}, nil
}

// carryWeights drifts the weights by the returns since they were set.
func (m *market) carryWeights(previous *store.Rebalance) (p job.Position, err error) {
	weights := previous.Plan.Weights
	if account := previous.Plan.Account; account != nil {
		p.Warnings = []string{"the data have no prices, so the shares held are carried over as weights"}
		if weights, err = account.Weights(); err != nil {
			return p, err
		}
	}
	aligned, err := m.align(previous.Run.Assets, weights)
	if err != nil {
		return p, err
	}
	p.Weights = aligned(weights)
	if m.date.IsZero() {
		p.Warnings = append(p.Warnings, "the data have no dates, so the previous weights are taken to be held still, without drift")
		return p, nil
	}
	since := previous.PricedOn
	if since.IsZero() {
		since = previous.Run.AsOf
	}
	growth := make([]float64, len(p.Weights))
	for i, w := range p.Weights {
		if w == 0 {
			continue
		}
		var known bool
		growth[i], known = m.data.Growth(m.returns.Columns[i], since, m.date)
		if !known || m.data.RowsThrough(since) == 0 {
			return p, fault.Inputf("the data of %s do not cover the time since %s; supply them, or give a holdings file", m.assets[i], day(since))
		}
	}
	p.Weights, err = rebalance.Drift(p.Weights, growth)
	return p, err
}

// carryShares keeps the shares and the cash, allowing for splits.
func (m *market) carryShares(previous *store.Rebalance) (p job.Position, err error) {
	before := previous.Plan.Account
	aligned, err := m.align(previous.Run.Assets, before.Shares)
	if err != nil {
		return p, err
	}
	p.Shares, p.Cash = aligned(before.Shares), before.Cash
	var restated []string
	for i, then := range aligned(before.Prices) {
		now, _, known := m.data.PriceOn(m.returns.Columns[i], previous.PricedOn)
		if p.Shares[i] == 0 || !known || math.Abs(now/then-1) < 1e-6 {
			continue
		}
		asset := m.assets[i]
		change := fmt.Sprintf("the price of %s on %s was %g and is now given as %g", asset, day(previous.PricedOn), then, now)
		switch ratio, ok := splitRatio(then, now); {
		case !ok:
			return p, fault.Inputf("%s, which is no usual split; give a holdings file", change)
		case ratio == 1:
			restated = append(restated, asset)
		default:
			split := math.Trunc(p.Shares[i] * ratio * (1 + 1e-12))
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s: taken as a split, so %g shares became %g", change, p.Shares[i], split))
			p.Shares[i] = split
		}
	}
	if restated != nil {
		p.Warnings = append(p.Warnings, "earlier prices were restated, as for a dividend; shares and cash are carried over as they were: "+suggest.List(restated))
	}
	p.Weights, err = rebalance.Account{Shares: p.Shares, Prices: m.prices, Cash: p.Cash}.Weights()
	return p, err
}

// splitRatio tells from a restated price how many shares each old one has become.
//
// A price history is adjusted backward for splits and dividends, so the price
// that it now gives for some day may differ from the one it gave then. A change
// of less than a fifth is taken for a dividend or a correction, and gives 1.
// It reports false if a larger change is not near a ratio such as 2, 3/2 or 1/10.
func splitRatio(then, now float64) (ratio float64, ok bool) {
	change := max(then/now, now/then)
	if change < 1.2 {
		return 1, true
	}
	for fewer := 1.0; fewer <= 4; fewer++ {
		more := math.Round(change * fewer)
		switch {
		case math.Abs(more/fewer/change-1) > 0.02:
		case then > now:
			return more / fewer, true
		default:
			return fewer / more, true
		}
	}
	return 0, false
}
