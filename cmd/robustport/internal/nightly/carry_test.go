package nightly_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/warning"
)

// frozen allows no trade, so that the weights after a rebalance are those that it started from.
var frozen = settings{MaxTurnover: new(0.0), MaxWeight: new(1.0)}

func TestWeightsDrift(t *testing.T) {
	returns := func(n, i int) float64 { return price(n, i)/price(n-1, i) - 1 }
	for name, history := range map[string]func(last int) string{
		"prices":  func(last int) string { return prices(last, price) },
		"returns": func(last int) string { return table(1, last, []int{0, 1, 2}, returns) },
	} {
		t.Run(name, func(t *testing.T) {
			o := newOffice(t, "")
			// The first run's data end two days early, and the drift must include those days.
			o.Write("prices.csv", history(78))
			first := o.Stored(80, settings{MaxTurnover: new(0.01)})
			o.Write("prices.csv", history(100))
			second := o.Stored(95, frozen)

			grown, total := slices.Clone(first.Plan.Weights), 0.0
			for i := range grown {
				grown[i] *= price(95, i) / price(78, i)
				total += grown[i]
			}
			for i, w := range second.Plan.Weights {
				o.ExpectNear(assets[i], w, grown[i]/total)
			}
			if len(second.Plan.Orders) != 0 || second.PreviousID != first.Run.ID {
				t.Errorf("orders %v, from run %d", second.Plan.Orders, second.PreviousID)
			}
			o.Write("prices.csv", table(96, 100, []int{0, 1, 2}, price))
			o.ExpectRefusal(o.Night(100, frozen), "do not cover")
		})
	}
}

func TestSharesAndCashCarryOver(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Capital: 1e6, LotSize: 10, CostBps: 20}
		before := o.Stored(80, s).Plan.Account
		s.MaxWeight = new(0.35)
		o.Write("prices.csv", table(0, 100, []int{2, 1, 0}, price))
		r := o.Stored(95, s)

		shares, cash := slices.Clone(before.Shares), before.Cash
		for _, order := range r.Plan.Orders {
			i := slices.Index(assets, order.Asset)
			shares[i] += order.Shares
			cash -= (order.Shares + 0.002*math.Abs(order.Shares)) * price(95, i)
		}
		slices.Reverse(shares)
		after := r.Plan.Account
		if len(r.Plan.Orders) == 0 || !slices.Equal(after.Shares, shares) || math.Abs(after.Cash-cash) > 1e-6 {
			o.Errorf("%v and %v left %+v, want %v and %g", before, r.Plan.Orders, after, shares, cash)
		}
	})
}

func TestRestatedPrices(t *testing.T) {
	o := newOffice(t, "")
	before := o.Stored(80, settings{Capital: 1e6}).Plan.Account
	o.DryRun = true
	restated := func(divisor float64) outcome.Result {
		o.Write("prices.csv", prices(100, func(n, i int) float64 { return price(n, i) / []float64{divisor, 1, 1}[i] }))
		return o.Night(90, settings{MinTrade: 1e9})
	}
	for divisor, c := range map[float64]struct {
		ratio   float64
		warning string
	}{3: {3, "taken as a split"}, 1.01: {1, "as for a dividend"}} {
		result := o.Expect(restated(divisor), notStored)
		o.ExpectWarning(result, c.warning)
		o.ExpectNear("AAA's shares", result.Rebalance.Plan.Account.Shares[0], c.ratio*before.Shares[0])
		o.ExpectNear("the cash", result.Rebalance.Plan.Account.Cash, before.Cash)
	}
	o.ExpectRefusal(restated(1.6), "no usual split")
}

func TestBackfill(t *testing.T) {
	o := newOffice(t, "")
	o.Stored(70, settings{})
	o.Stored(90, settings{})
	between := o.Expect(o.Night(80, settings{MaxWeight: new(0.34)}), stored)
	o.ExpectWarning(between, "run 2 is a later rebalance")
	o.Expect(o.Night(70, settings{}), unchanged)
	o.ExpectRefusal(o.Night(90, settings{}), "other holdings")
	o.Force = true
	redone := o.Expect(o.Night(90, settings{}), replaced)
	if between.Rebalance.PreviousID != 1 || redone.Rebalance.PreviousID != 3 {
		t.Errorf("started from runs %d and %d", between.Rebalance.PreviousID, redone.Rebalance.PreviousID)
	}
	o.Feed(88)
	o.ExpectRefusal(o.Night(91, settings{}), "that run had data up to")
}

func TestFileOfOnlyCashIsAFirstPurchase(t *testing.T) {
	o := newOffice(t, "")
	r := o.Stored(90, settings{Holdings: o.Write("held.csv", "asset,shares\nCASH,50000\n"), MaxTurnover: new(0.1)})
	if cash := r.Plan.Account.Cash; cash < 0 || cash > 300 {
		t.Errorf("%g is left", cash)
	}
}

func TestMomentsHaveNoAgeAndNoDrift(t *testing.T) {
	eachDatabase(t, func(o *office) {
		moments := o.Write("moments.csv", "asset,mean,sigma\nA,0.1,0.2\nB,0.1,0.2\nC,0.1,0.2\n")
		s := settings{Data: []string{moments}, CostBps: 10, Capital: 100}
		o.ExpectWarning(o.Expect(o.Night(1, s), stored), "the orders are in weights")
		next := o.Expect(o.Night(500, s), stored)
		if o.ExpectWarning(next, "without drift"); len(next.Rebalance.Plan.Orders) != 0 {
			o.Errorf("orders %v", next.Rebalance.Plan.Orders)
		}
	})
}

func TestDoubtfulStartsAreWarnedOf(t *testing.T) {
	o := newOffice(t, "")
	quiet := func(result outcome.Result) {
		t.Helper()
		if warnings := o.Expect(result, stored).Warnings(); len(warnings) > 0 {
			t.Errorf("warnings %q", warnings)
		}
	}
	// A renamed portfolio, or another database, looks just like a new portfolio.
	o.ExpectWarning(o.Expect(o.Night(70, settings{}), stored), "starts from cash")
	quiet(o.Night(71, settings{}))

	// Holdings that had no orders are expected to stay the same.
	s := frozen
	s.Holdings = o.Write("held.csv", "asset,weight\nAAA,0.4\nBBB,0.6\n")
	quiet(o.Night(74, s))
	quiet(o.Night(75, s))
}

func TestSplitMustBeExactToThePrecisionOfThePrices(t *testing.T) {
	o := newOffice(t, "")
	before := o.Stored(80, settings{Capital: 1e6}).Plan.Account.Shares[0]
	o.DryRun = true
	restatedInCents := func(divisor float64) outcome.Result {
		o.Write("prices.csv", prices(81, func(n, i int) float64 {
			return math.Round(100*price(n, i)/[]float64{divisor, 1, 1}[i]) / 100
		}))
		return o.Night(81, settings{MinTrade: 1e9, AcceptData: true})
	}
	for _, split := range []float64{2, 3, 1.5, 1.25, 7, 20, 0.1, 0.75} {
		after := o.Expect(restatedInCents(split), notStored).Rebalance.Plan.Account.Shares[0]
		o.ExpectNear(fmt.Sprint("the shares after ", split), after, math.Trunc(before*split))
	}
	for _, other := range []float64{1.253, 2.01, 1.497, 1.62, 7.3, 100, 0.01} {
		o.ExpectRefusal(restatedInCents(other), "no usual split")
	}
}

func TestPastPricesThatRiseAreNoDividend(t *testing.T) {
	o := newOffice(t, "")
	o.Stored(80, settings{Capital: 1e6})
	o.DryRun = true
	o.Feed(81, only(0, 0, 81, 10.0/9))
	o.ExpectRefusal(o.Night(81, settings{}), "past prices of AAA have risen by 11.11%")
	for _, ordinary := range []series{only(0, 0, 81, 1.001), only(0, 80, 81, 1.05), only(0, 0, 80, 0.9)} {
		o.Feed(81, ordinary)
		o.Expect(o.Night(81, settings{}), notStored)
	}
}

func TestCashThatRoundingLeftLocksNobodyOut(t *testing.T) {
	o := newOffice(t, "")
	const turnoverCap = 0.002
	s := settings{Capital: 3000, MaxWeight: new(1.0), MaxTurnover: new(turnoverCap)}
	account := o.Stored(80, s).Plan.Account
	if account.Cash < 2*turnoverCap*account.Value() {
		t.Fatalf("the test needs more cash left than %v", account.Cash)
	}
	for n := 81; n < 86; n++ {
		r := o.Stored(n, s)
		if r.Plan.Account.Cash > account.Cash || turnover(r.Plan) > turnoverCap {
			t.Errorf("day %d leaves %v in cash after %+v", n, r.Plan.Account.Cash, r.Plan.Orders)
		}
	}
	// A deposit is not of our making.
	s.Fills = o.Write("fills.csv", "asset,shares,price\nCASH,500,\n")
	if err := o.Night(86, s).Err; !errors.Is(err, job.ErrInfeasible) {
		t.Errorf("a deposit above the cap gave %v", err)
	}
}

func TestIdleCashIsWarnedOfWhenItIsNews(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e4, LotSize: 50, MaxWeight: new(1.0)}
	warned := func(n int) bool {
		_, found := o.Expect(o.Night(n, s), stored).AllWarnings().Find(warning.IdleCash)
		return found
	}
	first, second := warned(80), warned(81)
	s.Fills = o.Write("fills.csv", "asset,shares,price\nCASH,1500,\n")
	s.MinTrade = 1e9
	if afterDeposit := warned(82); !first || second || !afterDeposit {
		t.Errorf("warned on the three nights: %t, %t, %t", first, second, afterDeposit)
	}
}

func TestTargetOfZeroSellsAllThatIsReallyHeld(t *testing.T) {
	for held, sold := range map[string]float64{
		"asset,shares\nAAA,150.25\n": -150.25,
		"asset,weight\nAAA,1\n":      -100, // of the 180.08 shares that the capital implies
	} {
		o := newOffice(t, "")
		s := settings{MaxWeight: new(1.0), LotSize: 100, Capital: 180.08 * price(80, 0), MinTrade: 1e9}
		s.Holdings = o.Write("held.csv", held)
		o.Stored(80, s)
		s.Holdings, s.MinTrade, s.Limits = "", 0, o.Write("limits.csv", "name,min,max\nAAA,,0\n")
		o.ExpectNear("the sale", o.Stored(81, s).Plan.Orders[0].Shares, sold)
	}
}
