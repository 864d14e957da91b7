package nightly_test

import (
	"fmt"
	"testing"
)

// inPounds has AAA quoted in pence and BBB in dollars, at a rate that is given for each day.
func inPounds(o *office, dollarsPerPound func(n int) float64) settings {
	rates := "date,GBPUSD\n"
	for n := range 101 {
		rates += fmt.Sprintf("%s,%v\n", date(n), dollarsPerPound(n))
	}
	return settings{
		Capital: 1e6, MaxWeight: new(0.34), Currency: "GBP", FX: []string{o.Write("fx.csv", rates)},
		Instruments: o.Write("instruments.csv", "asset,currency\nAAA,GBp\nBBB,USD\n"),
	}
}

func risingPound(n int) float64 { return 1.2 + 0.001*float64(n) }

func TestOrdersAndFillsKeepTheirQuotedPrices(t *testing.T) {
	eachDatabase(t, func(o *office) {
		s := inPounds(o, risingPound)
		o.Stored(80, s)
		first := o.Expect(o.Night(80, s), unchanged).Rebalance.Plan
		fills, spent := "asset,shares,price\n", 0.0
		for i, order := range first.Orders {
			o.ExpectNear("the price of "+order.Asset, order.Price, price(80, i))
			fills += fmt.Sprintf("%s,%v,%v\n", order.Asset, order.Shares, order.Price-1)
			spent += order.Shares * (order.Price - 1) / []float64{100, risingPound(80), 1}[i]
		}
		s.MinTrade, s.Fills = 1e9, o.Write("fills.csv", fills)
		cash := o.Stored(81, s).Plan.Account.Cash
		o.ExpectNear("the cash after the fills", cash/(1e6-spent), 1)

		// A sale by hand has no order to take its rate from.
		o.Write("fills.csv", "asset,shares,price\nBBB,-100,77\n")
		o.ExpectNear("the proceeds", o.Stored(82, s).Plan.Account.Cash-cash, 7700/risingPound(82))
	})
}

func TestExchangeRatesAreNoNewsOfPrices(t *testing.T) {
	o := newOffice(t, "")
	o.Stored(80, inPounds(o, risingPound))
	o.DryRun = true
	revised := inPounds(o, func(n int) float64 { return 0.99 * risingPound(n) })
	if warnings := o.Expect(o.Night(81, revised), notStored).Warnings(); len(warnings) > 0 {
		t.Errorf("revised rates give the warnings %q", warnings)
	}
	o.Write("prices.csv", prices(81, func(n, i int) float64 { return price(min(n, 80), i) }))
	o.ExpectWarning(o.Expect(o.Night(81, revised), notStored), "no new prices")
}

func TestCurrenciesAndLotsAreAmongTheInputs(t *testing.T) {
	o := newOffice(t, "")
	s := inPounds(o, risingPound)
	o.Stored(80, s)
	o.Write("instruments.csv", "asset,currency,lot_size\nAAA,GBp,500\nBBB,USD,\n")
	o.ExpectRefusal(o.Night(80, s), "other settings")
	s.Currency = "USD"
	o.ExpectRefusal(o.Night(81, s), "its cash is in GBP")
}

func TestCarriedSharesKeepTheirUnits(t *testing.T) {
	o := newOffice(t, "")
	s := inPounds(o, risingPound)
	o.Stored(80, s)
	o.Write("instruments.csv", "asset,currency\nBBB,USD\n")
	o.ExpectRefusal(o.Night(81, s), "AAA was worth 0.01 times its price")
	o.Write("instruments.csv", "asset,currency\nAAA,GBp\n")
	o.ExpectRefusal(o.Night(81, s), "BBB was worth 0.7812 times its price")
	s.AcceptData = true
	o.Stored(81, s)
}
