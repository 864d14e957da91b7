package nightly

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestHeldAssetThatLeavesTheFileIsFrozen(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		first := o.expect(o.run(50, s), Stored).Rebalance.Plan
		s.MaxWeight, s.Limits = new(1.0), o.write("limits.csv", "name,min,max\nBBB,,0.1\n")
		o.write("prices.csv", table(0, 100, []int{0}, price))
		o.expectRefusal(o.run(51, s), "held, but without data: BBB, CCC")
		// The file rolls on, until it starts after BBB's last price.
		for _, n := range []int{51, 52, 96, 97} {
			o.write("prices.csv", table(n-45, n, []int{0, 2}, price))
			result := o.expect(o.run(n, s), Stored)
			o.expectWarning(result, "frozen for having no value")
			if plan := result.Rebalance.Plan; slices.Contains(traded(result), "BBB") || result.Rebalance.Run.Input.Observations != 40 ||
				plan.Account != nil && (plan.Account.Shares[2] != first.Account.Shares[1] || plan.Account.Prices[2] != price(50, 1)) {
				o.Errorf("day %d: %+v", n, plan)
			}
			o.expect(o.run(n, s), Unchanged)
		}
		// It comes back, and has split meanwhile.
		o.feed(100, only(1, 0, 100, 0.5))
		s.MinTrade, s.Limits = 1e9, ""
		if back := o.expect(o.run(98, s), Stored).Rebalance.Plan.Account; back != nil {
			o.expectNear("BBB's shares", back.Shares[1], 2*first.Account.Shares[1])
		}
	})
}

func TestFiledAssetThatLeavesTheFile(t *testing.T) {
	o := newOffice(t, "")
	s := settings{MaxWeight: new(1.0), MaxTurnover: new(0.0), Holdings: o.write("held.csv", "asset,shares\nAAA,100\nBBB,100\n")}
	o.write("prices.csv", table(0, 100, []int{0, 2}, price))
	o.expectRefusal(o.run(80, s), `"BBB" is held`)
	o.write("prices.csv", prices(80, price))
	o.expect(o.run(80, s), Stored)
	o.feed(81, only(1, 0, 81, math.NaN()))
	o.expectNear("the value", o.expect(o.run(81, s), Stored).Rebalance.Plan.Account.Value(), 100*(price(81, 0)+price(80, 1)))

	in, err := readInputs(o.Context(), new(shared), o.job("p", 81, s))
	o.check(err)
	_, err = in.pin(o.Context())
	o.check(err)
}

func TestRenamedAssetIsNotBoughtTwice(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.expect(o.run(80, s), Stored)
		s.MaxWeight = new(0.5)
		o.write("prices.csv", strings.Replace(prices(81, price), "BBB", "NEW", 1))
		o.expectRefusal(o.run(81, s), "BBB is frozen, and the new NEW has its past")
		o.write("prices.csv", strings.Replace(prices(81, func(n, i int) float64 { return price(n, i) * only(1, 0, 81, 1.3)(n, i) }), "BBB", "NEW", 1))
		o.expect(o.run(81, s), Stored)
	})
}
