package nightly

import (
	"fmt"
	"math"
	"testing"
)

func TestWildPricesStopTheNight(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		o.feed(80, only(1, 80, 80, 10))
		o.expectRefusal(o.run(80, s), "BBB +")
		o.feed(80, only(1, 0, 0, 1))
		o.expect(o.run(80, s), Stored)
		for name, factor := range map[string]func(n, asset int) float64{
			"a bad tick":                    only(1, 90, 90, 0.1),
			"an unadjusted split":           only(1, 90, 90, 0.5),
			"pence since a night skipped":   only(1, 82, 90, 100),
			"a tick on a night skipped":     only(1, 82, 82, 0.5),
			"pence since before that night": only(1, 79, 90, 100),
			"a tick put into the past":      only(1, 60, 60, 0.1),
		} {
			o.T.Log(name)
			o.feed(90, factor)
			o.expectRefusal(o.run(90, s), "split: BBB")
		}

		o.feed(91, only(1, 90, 91, 0.4))
		accepted := s
		accepted.AcceptData = true
		result := o.expect(o.run(90, accepted), Stored)
		if o.expectWarning(result, "let through by --accept-data"); !result.Rebalance.Run.Settings.AcceptData {
			o.Error("the run does not record it")
		}
		o.expect(o.run(90, s), Unchanged)
		o.expect(o.run(91, s), Stored)
	})
}

func TestFaultsOfAFeedOfReturns(t *testing.T) {
	o := newOffice(t, "")
	write := func(last func(asset int) float64) {
		o.write("prices.csv", table(1, 81, []int{0, 1, 2}, func(n, i int) float64 {
			if n == 81 {
				return last(i)
			}
			return price(n, i)/price(n-1, i) - 1
		}))
	}
	s := settings{Input: "returns"}
	write(func(i int) float64 { return []float64{0.01, 1.2, 0}[i] })
	o.expect(o.run(80, s), Stored)
	o.expectRefusal(o.run(81, s), "BBB +120%")
	write(func(i int) float64 { return price(80, i)/price(79, i) - 1 })
	o.expectRefusal(o.run(81, s), "repeat those of the row before")
	write(func(i int) float64 { return []float64{0.01, blank, 0.02}[i] })
	o.expectWarning(o.expect(o.run(81, s), Stored), "frozen")
}

func TestMaxOrder(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxOrder, s.MaxWeight = new(0.05), new(0.34)
		o.expect(o.run(80, s), Stored)
		s.MaxWeight, s.AcceptData = new(1.0), true
		s.Limits = o.write("limits.csv", "name,min,max\nAAA,0.6,\n")
		o.expectRefusal(o.run(81, s), "AAA +0.")
		s.MaxOrder = new(0.9)
		o.expect(o.run(81, s), Stored)
		s.MaxOrder = new(5.0)
		o.expectRefusal(o.run(82, s), "write 0.05")
	})
}

func TestOldPricesGiveNoOrders(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.expect(o.run(80, s), Stored)
		s.MaxWeight = new(1.0)
		held := s
		held.Holdings = o.write("held.csv", "asset,weight\nAAA,0.5\nBBB,0.5\n")
		for n, c := range []struct {
			last int
			settings
		}{{80, s}, {82, s}, {82, held}} {
			o.write("prices.csv", prices(c.last, func(n, i int) float64 { return price(min(n, 80), i) }))
			if result := o.expect(o.run(81+n, c.settings), Stored); traded(result) != nil {
				o.Errorf("day %d trades %v", 81+n, traded(result))
			}
		}
		o.write("prices.csv", prices(84, price))
		if traded(o.expect(o.run(84, s), Stored)) == nil {
			o.Error("new prices give no orders")
		}
	})
}

func TestOnlyARestatedHistoryIsASplit(t *testing.T) {
	o := newOffice(t, "")
	before := o.expect(o.run(80, settings{Capital: 1e6}), Stored).Rebalance.Plan.Account.Shares[0]
	o.DryRun = true
	s := settings{MinTrade: 1e9, AcceptData: true}
	for name, c := range map[string]struct {
		factor func(n, asset int) float64
		ratio  float64
	}{
		"a reverse split":     {only(0, 0, 81, 10), 0.1},
		"a split and a fall":  {func(n, i int) float64 { return only(0, 0, 81, 0.5)(n, i) * only(0, 81, 81, 0.8)(n, i) }, 2},
		"a corrected price":   {only(0, 80, 81, 0.5), 1},
		"two corrected":       {only(0, 79, 81, 0.5), 1},
		"a dividend":          {only(0, 0, 80, 0.97), 1},
		"a split, a day lost": {func(n, i int) float64 { return only(0, 0, 81, 0.5)(n, i) * only(0, 80, 80, blank)(n, i) }, 2},
	} {
		o.feed(81, c.factor)
		o.expectNear(name, o.expect(o.run(81, s), NotStored).Rebalance.Plan.Account.Shares[0], math.Trunc(before*c.ratio))
	}
	o.feed(81, only(0, 0, 81, 100))
	o.expectRefusal(o.run(81, s), "no usual split")
	o.feed(81, func(int, int) float64 { return 2 })
	o.expectRefusal(o.run(81, s), "another currency")
	o.feed(81, func(n, i int) float64 { return only(0, 0, 81, 2)(n, i) * only(0, 80, 81, 1.1)(n, i) })
	o.expectRefusal(o.run(81, s), "unevenly")
	o.feed(81, only(0, 0, 81, 10))
	o.expectRefusal(o.run(81, settings{Holdings: o.write("held.csv", fmt.Sprintf("asset,shares\nAAA,%g\n", before))}), "holdings file still has")
}

func TestSplitThatIsAdjustedANightLate(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e6, MaxWeight: new(0.34)}
	o.expect(o.run(79, s), Stored)
	o.feed(80, only(0, 80, 80, 0.5))
	s.AcceptData = true
	o.expect(o.run(80, s), Stored)
	o.feed(81, only(0, 0, 81, 0.5))
	s.AcceptData = false
	o.expectRefusal(o.run(81, s), "a split that the shares carried may lack")
}

func TestJumpIsAskedAboutOnce(t *testing.T) {
	eachDatabase(t, func(o *office) {
		o.feed(80, only(1, 0, 40, 0.01))
		o.expectRefusal(o.run(80, settings{}), "BBB +9")
		old := only(1, 0, 40, 2)
		o.feed(80, old)
		o.expect(o.run(80, settings{}), Stored)

		// The vendor adjusts only the recent part of a history, or spoils one old price.
		for _, fault := range []func(n, asset int) float64{only(0, 0, 30, 2), only(0, 30, 30, 0.25), only(1, 0, 40, 2)} {
			o.feed(81, func(n, i int) float64 { return old(n, i) * fault(n, i) })
			o.expectRefusal(o.run(81, settings{}), "out of line")
		}
		o.feed(100, func(n, i int) float64 { return old(n, i) * only(0, 30, 30, 0.1)(n, i) })
		o.expect(o.run(81, settings{AcceptData: true}), Stored)
		o.expect(o.run(82, settings{}), Stored)
	})
}

func TestUnheldAssetInAnotherUnit(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e6, MaxWeight: new(1.0), Limits: o.write("limits.csv", "name,min,max\nBBB,,0\n")}
	o.expect(o.run(80, s), Stored)
	o.feed(81, only(1, 0, 81, 0.01))
	o.expectRefusal(o.run(81, s), "pence for pounds: BBB")
	o.feed(81, only(1, 0, 81, 0.05))
	o.expect(o.run(81, s), Stored)
}

func TestSharesAreNotOrderedAtAnIndex(t *testing.T) {
	o := newOffice(t, "")
	write := func(fields string, cells func(price float64) string) {
		text := "date,ticker," + fields + "\n"
		for k := range 81 * 3 {
			text += fmt.Sprintf("%s,%s,%s\n", day(dayN(k/3)), assets[k%3], cells(price(k/3, k%3)))
		}
		o.write("prices.csv", text)
	}
	o.NoStore = true
	write("TOT_RETURN_INDEX_GROSS_DVDS", func(price float64) string { return fmt.Sprint(7 * price) })
	o.expectRefusal(o.run(80, settings{Capital: 1e6}), "only a total return index for AAA")
	o.expect(o.run(80, settings{}), NotStored)
	write("TOT_RETURN_INDEX_GROSS_DVDS,PX_LAST", func(price float64) string { return fmt.Sprint(7*price, ",", price) })
	o.expect(o.run(80, settings{Capital: 1e6}), NotStored)
}

func TestFileThatIsCutInItsLastNumber(t *testing.T) {
	o := newOffice(t, "")
	night := func(name string, n, cut int) Result {
		text := prices(n, price)
		o.write("prices.csv", text[:len(text)-cut])
		return o.runJob(o.job(name, n, settings{}))
	}
	o.expect(night("whole", 80, 0), Stored)
	o.expectRefusal(night("whole", 81, 3), "may be cut off")
	o.expect(night("never a line break", 80, 1), Stored)
	o.expect(night("never a line break", 81, 1), Stored)
}
