package nightly

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// applyFills puts what was traded in the place of the orders of a run, and adds the
// trades and the movements of cash that no order asked for.
func (n *night) applyFills(b *book, ordered *store.Rebalance) error {
	path, orders := n.Settings.Fills, ordered.Plan.Orders
	if path == "" {
		return nil
	}
	if !b.inShares && len(n.fills) > 0 {
		return fault.Inputf("%s is in shares, but the holdings are in weights; give a holdings file in its place", path)
	}
	if includes(n.fills, n.previous.Fills) {
		n.doubtf("%s still has the rows that run %d had, so they would count twice", path, n.previous.Run.ID)
	}
	reported, err := reportsOn(n.fills, orders)
	if err != nil {
		return fault.Inputf("%s: %w", path, err)
	}
	if reported {
		n.awaitingFills = 0
		b.undo(ordered.Plan)
	} else if len(orders) > 0 {
		n.warnf(warning.FillsAssumed, "%s lists none of the orders of run %d, so they are taken as filled in full",
			path, ordered.Run.ID)
	}
	for _, fill := range n.fills {
		n.enterFill(b, fill, ordered)
	}
	n.checkFills(b, ordered)
	return nil
}

// enterFill books one fill. A trade pays the costs that the run's orders did.
func (n *night) enterFill(b *book, fill history.Fill, ordered *store.Rebalance) {
	if fill.Asset == "" {
		b.cash += fill.Shares
		return
	}
	if fill.Shares == 0 {
		return
	}
	bps, hasOwn := n.costs[fill.Asset]
	if !hasOwn {
		bps = ordered.Run.Settings.CostBps
	}
	// The conversions keep products and sums from being fused, so that all machines agree.
	amount := float64(fill.Shares * fill.Price * n.unitValueOfFill(fill.Asset, ordered.Plan.Orders))
	b.add(fill.Asset, fill.Shares)
	b.cash -= amount + float64(bps/10_000*math.Abs(amount))
}

// unitValueOfFill is what 1 of a fill's price is worth in the account's currency. That of
// an order is the order's own, so that a fill as ordered leaves the cash as it was planned.
func (n *night) unitValueOfFill(asset string, orders []rebalance.Order) float64 {
	if order, ok := orderFor(asset, orders); ok {
		return cmp.Or(order.UnitValue, 1)
	}
	if column, ok := n.universe.columnOf[asset]; ok && n.universe.lastRow(column, n.universe.row) >= 0 {
		return n.universe.unitValue(column)
	}
	// The vendor has dropped the asset, so the last rate that it was valued at must do.
	worth, known := priceIn(n.previous, asset)
	if quotes := quotesOf(n.previous, asset); known && quotes != nil {
		return worth / quotes[0].Price
	}
	return 1
}

func orderFor(asset string, orders []rebalance.Order) (rebalance.Order, bool) {
	k := slices.IndexFunc(orders, func(o rebalance.Order) bool { return o.Asset == asset })
	if k < 0 {
		return rebalance.Order{}, false
	}
	return orders[k], true
}

// reportsOn reports whether fills tell of some orders. They must then tell of all,
// as an order that is passed over may have been filled in full or not at all.
func reportsOn(fills []history.Fill, orders []rebalance.Order) (bool, error) {
	var absent []string
	for _, order := range orders {
		// Shares that came without payment say nothing of the order.
		reports := func(f history.Fill) bool { return f.Asset == order.Asset && (f.Price != 0 || f.Shares == 0) }
		if !slices.ContainsFunc(fills, reports) {
			absent = append(absent, order.Asset)
		}
	}
	if len(absent) > 0 && len(absent) < len(orders) {
		return false, fmt.Errorf("there is no row for the orders in %s; give each its fills, "+
			"or 0 shares if it had none", suggest.List(absent))
	}
	return len(absent) < len(orders), nil
}

// checkFills doubts fills that look mistyped: a sale without its sign, more than
// was ordered or held, or a price far from the market's.
func (n *night) checkFills(b *book, ordered *store.Rebalance) {
	// A fill's price is judged as a move of an asset with this daily σ would be.
	const sigma = 0.05
	traded := map[string]float64{}
	for _, fill := range n.fills {
		if fill.Asset == "" || fill.Price == 0 {
			continue
		}
		traded[fill.Asset] += fill.Shares
		order, ok := orderFor(fill.Asset, ordered.Plan.Orders)
		if ok && outOfLine(fill.Price/order.Price, sigma) {
			n.doubtAbout([]string{fill.Asset}, "%s was ordered at %.10g, and filled at %.10g",
				fill.Asset, order.Price, fill.Price)
		}
	}
	for _, order := range ordered.Plan.Orders {
		if part := traded[order.Asset] / order.Shares; part < 0 || part > 1+1e-9 {
			n.doubtAbout([]string{order.Asset}, "the order for %s was %+.12g shares, and its fills come to %+.12g",
				order.Asset, order.Shares, traded[order.Asset])
		}
		delete(traded, order.Asset)
	}
	n.checkTradesNotOrdered(b, slices.Sorted(maps.Keys(traded)), ordered.Run.ID)
}

func (n *night) checkTradesNotOrdered(b *book, assets []string, runID int64) {
	if len(assets) == 0 {
		return
	}
	before := bookAfter(n.previous)
	for _, asset := range assets {
		if shares := b.amount(asset); shares < 0 && before.amount(asset) >= 0 {
			n.doubtAbout([]string{asset}, "the fills sell %.12g more shares of %s than were held", -shares, asset)
		}
	}
	const text = "the fills have trades that run %d did not order: %s"
	n.warn(warning.New(warning.TradesNotOrdered, text, runID, suggest.List(assets)).About(assets...))
}

// losesFills reports whether tonight lacks the fills, known by their digest, that were given
// for a date and never took effect. Other fills on the same date are a correction of them.
func (n *night) losesFills(digest string, givenFor time.Time) bool {
	return len(n.fills) == 0 || givenFor.Before(n.asOf) && !includes(n.fills, digest)
}

// fillsDigest is a sum of hashes, so that the order of the rows does not count.
type fillsDigest uint64

func (d *fillsDigest) add(f history.Fill) {
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %x %x", f.Asset, f.Shares, f.Price))
	*d += fillsDigest(binary.LittleEndian.Uint64(hash[:]))
}

func (d *fillsDigest) String() string { return fmt.Sprintf("%016x", uint64(*d)) }

// digestFills is empty if there are none.
func digestFills(fills []history.Fill) string {
	if len(fills) == 0 {
		return ""
	}
	var sum fillsDigest
	for _, f := range fills {
		sum.add(f)
	}
	return sum.String()
}

// includes reports whether fills begin or end with the rows of a digest, as a file
// does that is added to each night.
func includes(fills []history.Fill, digest string) bool {
	var head, tail fillsDigest
	for i, f := range fills {
		head.add(f)
		tail.add(fills[len(fills)-1-i])
		if head.String() == digest || tail.String() == digest {
			return true
		}
	}
	return false
}
