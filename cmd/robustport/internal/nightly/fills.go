package nightly

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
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
		n.open = 0
		b.cash += ordered.Plan.Costs
		for _, o := range orders {
			b.add(o.Asset, -o.Shares)
			b.cash += float64(o.Shares * o.Price) // not fused, so that all machines agree
		}
	} else if len(orders) > 0 {
		n.warnf("%s lists none of the orders of run %d, so they are taken as filled in full", path, ordered.Run.ID)
	}
	for _, f := range n.fills {
		if f.Asset == "" {
			b.cash += f.Shares
		} else if f.Shares != 0 {
			bps, own := n.costs[f.Asset]
			if !own {
				bps = ordered.Run.Settings.CostBps
			}
			b.add(f.Asset, f.Shares)
			b.cash -= float64(f.Shares*f.Price) + float64(bps/10_000*math.Abs(f.Shares*f.Price))
		}
	}
	n.checkFills(b, ordered)
	return nil
}

// reportsOn reports whether fills tell of some orders. They must then tell of all,
// as an order that is passed over may have been filled in full or not at all.
func reportsOn(fills []history.Fill, orders []rebalance.Order) (bool, error) {
	var absent []string
	for _, o := range orders {
		if !slices.ContainsFunc(fills, func(f history.Fill) bool { return f.Asset == o.Asset && (f.Price != 0 || f.Shares == 0) }) {
			absent = append(absent, o.Asset)
		}
	}
	if len(absent) > 0 && len(absent) < len(orders) {
		return false, fmt.Errorf("there is no row for the orders in %s; give each its fills, or 0 shares if it had none", suggest.List(absent))
	}
	return len(absent) < len(orders), nil
}

// checkFills doubts fills that look mistyped: a sale without its sign, more than
// was ordered or held, or a price far from the market's.
func (n *night) checkFills(b *book, ordered *store.Rebalance) {
	traded := map[string]float64{}
	for _, f := range n.fills {
		if f.Asset == "" || f.Price == 0 {
			continue
		}
		traded[f.Asset] += f.Shares
		k := slices.IndexFunc(ordered.Plan.Orders, func(o rebalance.Order) bool { return o.Asset == f.Asset })
		if k >= 0 && outOfLine(f.Price/ordered.Plan.Orders[k].Price, 0.05) {
			n.doubtf("%s was ordered at %g, and filled at %g", f.Asset, ordered.Plan.Orders[k].Price, f.Price)
		}
	}
	for _, o := range ordered.Plan.Orders {
		if part := traded[o.Asset] / o.Shares; part < 0 || part > 1+1e-9 {
			n.doubtf("the order for %s was %+g shares, and its fills come to %+g", o.Asset, o.Shares, traded[o.Asset])
		}
		delete(traded, o.Asset)
	}
	before := bookAfter(n.previous)
	for k, asset := range b.assets {
		if _, unasked := traded[asset]; unasked && b.amounts[k] < 0 && before.add(asset, 0) >= 0 {
			n.doubtf("the fills sell %g more shares of %s than were held", -b.amounts[k], asset)
		}
	}
	if len(traded) > 0 {
		n.warnf("the fills have trades that run %d did not order: %s", ordered.Run.ID, suggest.List(slices.Sorted(maps.Keys(traded))))
	}
}

// fillsDigest is a sum of hashes, so that the order of the rows does not count.
type fillsDigest uint64

func (d *fillsDigest) add(f history.Fill) string {
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %x %x", f.Asset, f.Shares, f.Price))
	*d += fillsDigest(binary.LittleEndian.Uint64(hash[:]))
	return fmt.Sprintf("%016x", uint64(*d))
}

// digestFills is empty if there are none.
func digestFills(fills []history.Fill) (digest string) {
	var sum fillsDigest
	for _, f := range fills {
		digest = sum.add(f)
	}
	return digest
}

// includes reports whether fills begin or end with the rows of a digest, as a file
// does that is added to each night.
func includes(fills []history.Fill, digest string) bool {
	var head, tail fillsDigest
	for i, f := range fills {
		if head.add(f) == digest || tail.add(fills[len(fills)-1-i]) == digest {
			return true
		}
	}
	return false
}
