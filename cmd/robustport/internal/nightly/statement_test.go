package nightly_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
)

func TestHoldingsFileThatMissesTheOrders(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := settings{Holdings: o.Write("held.csv", "asset,shares\nAAA,1000\n")}
		night := func(n, priced int) outcome.Result {
			o.Feed(priced)
			return o.Night(n, s)
		}
		o.Expect(night(70, 70), stored)
		o.ExpectWarning(o.Expect(night(71, 71), stored), "same as for run 1")
		o.ExpectWarning(o.Expect(night(71, 71), unchanged), "same as for run 1")

		// Once it has changed it is the broker's, and a holiday does not hide a failed export.
		o.Write("held.csv", "asset,shares\nAAA,900\n")
		sent := o.Expect(night(72, 72), stored).Rebalance
		o.ExpectRefusal(night(73, 73), "same as for run 3")
		holiday := o.Expect(night(73, 72), stored).Rebalance
		o.ExpectRefusal(night(74, 74), "same as for run 3")
		o.Void(holiday)
		o.Void(sent)
		o.Expect(night(74, 74), stored)

		s.AcceptData = true
		o.Expect(night(75, 75), stored)
		s.AcceptData = false
		o.ExpectWarning(o.Expect(night(76, 76), stored), "these orders repeat them")
	})
}

func TestHoldingsFileAgainstRestatedPrices(t *testing.T) {
	o := newOffice(t, "")
	shares := o.Stored(80, settings{Capital: 1e6, MaxWeight: new(0.34)}).Plan.Account.Shares
	o.DryRun = true
	night := func(factor, held float64) outcome.Result {
		o.Feed(81, only(0, 0, 81, factor))
		text := fmt.Sprintf("asset,shares\nAAA,%g\nBBB,%g\nCCC,%g\n", held, shares[1], shares[2])
		return o.Night(81, settings{Holdings: o.Write("held.csv", text)})
	}
	for _, factor := range []float64{100, 0.01, 10, 0.5, 1.6} {
		o.ExpectRefusal(night(factor, shares[0]-7), "holdings file still has")
		o.Expect(night(factor, (shares[0]-7)/factor), notStored)
	}
	o.Expect(night(0.97, shares[0]), notStored)
}

// statement writes an account as its broker would, and returns the settings of a night that starts from it.
func statement(o *office, cash float64, shares ...float64) settings {
	text := fmt.Sprintf("asset,shares\nCASH,%.2f\n", cash)
	for i, n := range shares {
		if n != 0 {
			text += fmt.Sprintf("%s,%g\n", assets[i], n)
		}
	}
	return settings{Holdings: o.Write("held.csv", text), MaxWeight: new(0.34)}
}

func TestHoldingsFileMustFollowFromLastNight(t *testing.T) {
	o := newOffice(t, "")
	plan := o.Stored(80, statement(o, 1000, 6000, 3000, 3000)).Plan
	a, b, c, cash := plan.Account.Shares[0], plan.Account.Shares[1], plan.Account.Shares[2], plan.Account.Cash
	o.DryRun = true
	for name, file := range map[string]struct {
		cash    float64
		shares  []float64
		refusal string
	}{
		"filled":             {cash, []float64{a, b, c}, ""},
		"a dividend":         {cash + 9000, []float64{a, b, c}, ""},
		"a fee":              {cash - 9000, []float64{a, b, c}, ""},
		"a deposit":          {cash + 200_000, []float64{a, b, c}, ""},
		"one order unfilled": {cash + (a-6000)*price(80, 0), []float64{6000, b, c}, ""},
		"a sale by hand":     {cash + c*price(81, 2), []float64{a, b, 0}, ""},
		"a switch by hand":   {cash, []float64{a, b + math.Floor(c*price(81, 2)/price(81, 1)), 0}, ""},
		"a stock dividend":   {cash, []float64{a, math.Floor(1.05 * b), c}, ""},
		"cut off":            {cash, []float64{a, b, 0}, "0 shares of CCC"},
		"ten times":          {cash, []float64{a, 10 * b, c}, "shares of BBB"},
		"a tenth":            {cash, []float64{a / 10, b, c}, "shares of AAA"},
		"the wrong sign":     {cash, []float64{a, b, -c}, "shares of CCC"},
		"a leap in cash":     {5e7, []float64{a, b, c}, "the holdings file is worth"},
		"a fall in cash":     {-4e5, []float64{a, b, c}, "the holdings file is worth"},
	} {
		t.Log(name)
		s := statement(o, file.cash, file.shares...)
		if file.refusal != "" {
			o.ExpectRefusal(o.Night(81, s), file.refusal)
			s.AcceptData = true
		}
		o.Expect(o.Night(81, s), notStored)
	}

	deposit := statement(o, cash+5e6, a, b, c)
	deposit.Fills = o.Write("fills.csv", "asset,shares,price\nCASH,5000000,\n")
	o.Expect(o.Night(81, deposit), notStored)
	o.ExpectWarning(o.Night(81, statement(o, cash+c*price(81, 2), a, b, 0)), "is it whole? CCC")
}

func TestFirstHoldingsFileMustFollowUnlessItCorrectsANight(t *testing.T) {
	o := newOffice(t, "")
	bought := o.Stored(80, settings{Capital: 1e6}).Plan.Account
	o.ExpectRefusal(o.Night(81, statement(o, 500, 10)), "the holdings file is worth")
	o.DryRun = true
	o.ExpectRefusal(o.Night(81, statement(o, bought.Cash, bought.Shares[:2]...)), "0 shares of CCC")
	unspent := bought.Cash + bought.Shares[2]*price(80, 2)
	o.Expect(o.Night(81, statement(o, unspent, bought.Shares[:2]...)), notStored)
	o.DryRun = false
	o.Stored(81, settings{})
	o.Force = true
	o.Expect(o.Night(81, statement(o, 500, 10)), replaced)
}

func TestFileOfWeightsThatLosesAPosition(t *testing.T) {
	o := newOffice(t, "")
	weights := func(rows string) settings {
		return settings{Holdings: o.Write("held.csv", "asset,weight\n"+rows), MaxWeight: new(0.34)}
	}
	o.Stored(80, weights("AAA,0.4\nBBB,0.3\nCCC,0.3\n"))
	o.DryRun = true
	o.ExpectRefusal(o.Night(81, weights("AAA,0.34\nBBB,0.33\n")), "lacks CCC")
	o.Expect(o.Night(81, weights("AAA,0.34\nBBB,0.33\nCASH,0.33\n")), notStored)
	o.Expect(o.Night(81, weights("AAA,0.5\nBBB,0.5\n")), notStored)
}
