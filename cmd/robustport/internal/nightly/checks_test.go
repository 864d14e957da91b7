package nightly_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
)

func TestWildPricesStopTheNight(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		o.Feed(80, only(1, 80, 80, 10))
		o.ExpectRefusal(o.Night(80, s), "BBB +")
		o.Feed(80)
		o.Stored(80, s)
		for name, factor := range map[string]series{
			"a bad tick":                    only(1, 90, 90, 0.1),
			"an unadjusted split":           only(1, 90, 90, 0.5),
			"pence since a night skipped":   only(1, 82, 90, 100),
			"a tick on a night skipped":     only(1, 82, 82, 0.5),
			"pence since before that night": only(1, 79, 90, 100),
			"a tick put into the past":      only(1, 60, 60, 0.1),
		} {
			o.TB.Log(name)
			o.Feed(90, factor)
			o.ExpectRefusal(o.Night(90, s), "split: BBB")
		}

		o.Feed(91, only(1, 90, 91, 0.4))
		accepted := s
		accepted.AcceptData = true
		result := o.Expect(o.Night(90, accepted), stored)
		if o.ExpectWarning(result, "let through by --accept-data"); !result.Rebalance.Run.Settings.AcceptData {
			o.Error("the run does not record it")
		}
		o.Expect(o.Night(90, s), unchanged)
		o.Stored(91, s)
	})
}

func TestFaultsOfAFeedOfReturns(t *testing.T) {
	o := newOffice(t, "")
	write := func(last func(asset int) float64) {
		o.Write("prices.csv", table(1, 81, []int{0, 1, 2}, func(n, i int) float64 {
			if n == 81 {
				return last(i)
			}
			return price(n, i)/price(n-1, i) - 1
		}))
	}
	s := settings{Input: "returns"}
	write(func(i int) float64 { return []float64{0.01, 1.2, 0}[i] })
	o.Stored(80, s)
	o.ExpectRefusal(o.Night(81, s), "BBB +120%")
	write(func(i int) float64 { return price(80, i)/price(79, i) - 1 })
	o.ExpectRefusal(o.Night(81, s), "repeat those of the row before")
	write(func(i int) float64 { return []float64{0.01, blank, 0.02}[i] })
	o.ExpectWarning(o.Expect(o.Night(81, s), stored), "frozen")
}

func TestMaxOrder(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxOrder, s.MaxWeight = new(0.05), new(0.34)
		o.Stored(80, s)
		s.MaxWeight, s.AcceptData = new(1.0), true
		s.Limits = o.Write("limits.csv", "name,min,max\nAAA,0.6,\n")
		o.ExpectRefusal(o.Night(81, s), "AAA +0.")
		s.MaxOrder = new(0.9)
		o.Stored(81, s)
		s.MaxOrder = new(5.0)
		o.ExpectRefusal(o.Night(82, s), "write 0.05")
	})
}

func TestOldPricesGiveNoOrders(t *testing.T) {
	inSharesAndWeights(t, func(o *office, s settings) {
		s.MaxWeight = new(0.34)
		o.Stored(80, s)
		s.MaxWeight = new(1.0)
		held := s
		held.Holdings = o.Write("held.csv", "asset,weight\nAAA,0.5\nBBB,0.5\n")
		for n, c := range []struct {
			last int
			settings
		}{{80, s}, {82, s}, {82, held}} {
			o.Write("prices.csv", prices(c.last, func(n, i int) float64 { return price(min(n, 80), i) }))
			if result := o.Expect(o.Night(81+n, c.settings), stored); traded(result) != nil {
				o.Errorf("day %d trades %v", 81+n, traded(result))
			}
		}
		o.Feed(84)
		if traded(o.Expect(o.Night(84, s), stored)) == nil {
			o.Error("new prices give no orders")
		}
	})
}

func TestOnlyARestatedHistoryIsASplit(t *testing.T) {
	o := newOffice(t, "")
	before := o.Stored(80, settings{Capital: 1e6}).Plan.Account.Shares[0]
	o.DryRun = true
	s := settings{MinTrade: 1e9, AcceptData: true}
	for name, c := range map[string]struct {
		factor func(n, asset int) float64
		ratio  float64
	}{
		"a reverse split":     {only(0, 0, 81, 10), 0.1},
		"a split and a fall":  {product(only(0, 0, 81, 0.5), only(0, 81, 81, 0.8)), 2},
		"a corrected price":   {only(0, 80, 81, 0.5), 1},
		"two corrected":       {only(0, 79, 81, 0.5), 1},
		"a dividend":          {only(0, 0, 80, 0.97), 1},
		"a split, a day lost": {product(only(0, 0, 81, 0.5), only(0, 80, 80, blank)), 2},
	} {
		o.Feed(81, c.factor)
		after := o.Expect(o.Night(81, s), notStored).Rebalance.Plan.Account
		o.ExpectNear(name, after.Shares[0], math.Trunc(before*c.ratio))
	}
	o.Feed(81, only(0, 0, 81, 100))
	o.ExpectRefusal(o.Night(81, s), "no usual split")
	o.Feed(81, func(int, int) float64 { return 2 })
	o.ExpectRefusal(o.Night(81, s), "another currency")
	o.Feed(81, product(only(0, 0, 81, 2), only(0, 80, 81, 1.1)))
	o.ExpectRefusal(o.Night(81, s), "unevenly")
	o.Feed(81, only(0, 0, 81, 10))
	oldShares := o.Write("held.csv", fmt.Sprintf("asset,shares\nAAA,%g\n", before))
	o.ExpectRefusal(o.Night(81, settings{Holdings: oldShares}), "holdings file still has")
}

func TestSplitThatIsAdjustedANightLate(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e6, MaxWeight: new(0.34)}
	o.Stored(79, s)
	o.Feed(80, only(0, 80, 80, 0.5))
	s.AcceptData = true
	o.Stored(80, s)
	o.Feed(81, only(0, 0, 81, 0.5))
	s.AcceptData = false
	o.ExpectRefusal(o.Night(81, s), "a split that the shares carried may lack")
}

func TestJumpIsAskedAboutOnce(t *testing.T) {
	eachDatabase(t, func(o *office) {
		o.Feed(80, only(1, 0, 40, 0.01))
		o.ExpectRefusal(o.Night(80, settings{}), "BBB +9")
		old := only(1, 0, 40, 2)
		o.Feed(80, old)
		o.Stored(80, settings{})

		// The vendor adjusts only the recent part of a history, or spoils one old price.
		for _, fault := range []series{only(0, 0, 30, 2), only(0, 30, 30, 0.25), only(1, 0, 40, 2)} {
			o.Feed(81, func(n, i int) float64 { return old(n, i) * fault(n, i) })
			o.ExpectRefusal(o.Night(81, settings{}), "out of line")
		}
		o.Feed(100, func(n, i int) float64 { return old(n, i) * only(0, 30, 30, 0.1)(n, i) })
		o.Stored(81, settings{AcceptData: true})
		o.Stored(82, settings{})
	})
}

func TestUnheldAssetInAnotherUnit(t *testing.T) {
	o := newOffice(t, "")
	s := settings{Capital: 1e6, MaxWeight: new(1.0), Limits: o.Write("limits.csv", "name,min,max\nBBB,,0\n")}
	o.Stored(80, s)
	o.Feed(81, only(1, 0, 81, 0.01))
	o.ExpectRefusal(o.Night(81, s), "pence for pounds: BBB")
	o.Feed(81, only(1, 0, 81, 0.05))
	o.Stored(81, s)
}

func TestSharesAreNotOrderedAtAnIndex(t *testing.T) {
	o := newOffice(t, "")
	write := func(fields string, cells func(price float64) string) {
		text := "date,ticker," + fields + "\n"
		for k := range 81 * 3 {
			text += fmt.Sprintf("%s,%s,%s\n", date(k/3), assets[k%3], cells(price(k/3, k%3)))
		}
		o.Write("prices.csv", text)
	}
	o.NoStore = true
	write("TOT_RETURN_INDEX_GROSS_DVDS", func(price float64) string { return fmt.Sprint(7 * price) })
	o.ExpectRefusal(o.Night(80, settings{Capital: 1e6}), "only a total return index for AAA")
	o.Expect(o.Night(80, settings{}), notStored)
	write("TOT_RETURN_INDEX_GROSS_DVDS,PX_LAST", func(price float64) string { return fmt.Sprint(7*price, ",", price) })
	o.Expect(o.Night(80, settings{Capital: 1e6}), notStored)
}

func TestFileThatIsCutInItsLastNumber(t *testing.T) {
	o := newOffice(t, "")
	night := func(name string, n, cut int) outcome.Result {
		text := prices(n, price)
		o.Write("prices.csv", text[:len(text)-cut])
		return o.RunJob(o.Job(name, n, settings{}))
	}
	o.Expect(night("whole", 80, 0), stored)
	o.ExpectRefusal(night("whole", 81, 3), "may be cut off")
	o.Expect(night("never a line break", 80, 1), stored)
	o.Expect(night("never a line break", 81, 1), stored)
}
