package nightly_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
)

func TestHeldAssetThatLeavesTheFileIsFrozen(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		first := o.Stored(50, s).Plan
		s.MaxWeight, s.Limits = new(1.0), o.Write("limits.csv", "name,min,max\nBBB,,0.1\n")
		o.Write("prices.csv", table(0, 100, []int{0}, price))
		o.ExpectRefusal(o.Night(51, s), "held, but without data: BBB, CCC")
		// The file rolls on, until it starts after BBB's last price.
		for _, n := range []int{51, 52, 96, 97} {
			o.Write("prices.csv", table(n-45, n, []int{0, 2}, price))
			result := o.Expect(o.Night(n, s), stored)
			o.ExpectWarning(result, "frozen for having no value")
			if slices.Contains(traded(result), "BBB") || result.Rebalance.Run.Input.Observations != 40 {
				o.Errorf("day %d: %+v", n, result.Rebalance.Plan)
			}
			if account := result.Rebalance.Plan.Account; account != nil {
				o.ExpectNear("BBB's shares", account.Shares[2], first.Account.Shares[1])
				o.ExpectNear("BBB's price", account.Prices[2], price(50, 1))
			}
			o.Expect(o.Night(n, s), unchanged)
		}
		// It comes back, and has split meanwhile.
		o.Feed(100, only(1, 0, 100, 0.5))
		s.MinTrade, s.Limits = 1e9, ""
		if back := o.Stored(98, s).Plan.Account; back != nil {
			o.ExpectNear("BBB's shares", back.Shares[1], 2*first.Account.Shares[1])
		}
	})
}

func TestFiledAssetThatLeavesTheFile(t *testing.T) {
	o := newOffice(t, "")
	s := settings{MaxWeight: new(1.0), MaxTurnover: new(0.0)}
	s.Holdings = o.Write("held.csv", "asset,shares\nAAA,100\nBBB,100\n")
	o.Write("prices.csv", table(0, 100, []int{0, 2}, price))
	o.ExpectRefusal(o.Night(80, s), `"BBB" is held`)
	o.Feed(80)
	o.Stored(80, s)
	o.Feed(81, only(1, 0, 81, math.NaN()))
	o.ExpectNear("the value", o.Stored(81, s).Plan.Account.Value(), 100*(price(81, 0)+price(80, 1)))

	_, err := nightly.Pin(o.Context(), o.Job("p", 81, s), new(nightly.Cache))
	o.Check(err)
}

func TestRenamedAssetIsNotBoughtTwice(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.Stored(80, s)
		s.MaxWeight = new(0.5)
		o.Write("prices.csv", strings.Replace(prices(81, price), "BBB", "NEW", 1))
		o.ExpectRefusal(o.Night(81, s), "BBB is frozen, and the new NEW has its past")
		o.Write("prices.csv", strings.Replace(prices(81, product(price, only(1, 0, 81, 1.3))), "BBB", "NEW", 1))
		o.Stored(81, s)
	})
}
