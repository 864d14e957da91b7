package backtest_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// A floor on every weight shows which assets were on offer at each trade.
var everyAsset = portfolio.Settings{Theta: []float64{1}, Window: 20, Every: 10, Horizon: 10, MinWeight: 0.05}

func wantHeld(t *testing.T, s backtest.Strategy, want ...string) {
	t.Helper()
	got := make([]string, len(s.Trades))
	for k, trade := range s.Trades {
		for _, p := range trade.Positions {
			got[k] += p.Asset
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the trades hold %v, want %v", got, want)
	}
}

func TestAnAssetEntersWithAWholeWindow(t *testing.T) {
	m := randomPrices(1, 65, 5)
	m.blank(2, 0, 20) // C has its 20 returns at row 40, and D a row too late.
	m.blank(3, 0, 21)
	m.blank(4, 0, 50)
	s := everyAsset
	s.Limits = file(t, "name,min,max\nC,0.3,\nE,,0.1\n")
	r := walk(t, m.csv(), s)
	wantTradesOn(t, r, r.Strategies[0], 20, 30, 40, 50, 60)
	wantHeld(t, r.Strategies[0], "AB", "AB", "ABC", "ABCD", "ABCD")
	if w := weightOf(r.Strategies[0].Trades[2], 2); w < 0.3 {
		t.Errorf("C enters at %g, below its limit", w)
	}
	warns(t, r, "entered", "C ("+iso(40), "D ("+iso(50))
	warns(t, r, "left out throughout", ": E")
	warns(t, r, "waived", ": C")
}

func TestAnAssetThatStopsIsSoldAtItsLastValue(t *testing.T) {
	m := randomPrices(2, 65, 3)
	m.blank(2, 38, 65) // The trade due at row 40 waits for C's fifth empty row.
	s := everyAsset
	s.MinWeight, s.MaxTurnover, s.CostBps = 0.2, new(0.1), 10
	r := walk(t, m.csv(), s)
	strategy := r.Strategies[0]
	wantTradesOn(t, r, strategy, 20, 30, 42, 50, 60)
	wantHeld(t, strategy, "ABC", "ABC", "AB", "AB", "AB")
	warns(t, r, "sold at their last value", "C ("+iso(42))
	warns(t, r, "1 of 5 trades waited", "2 rows")

	// No row is lost, and the sale is paid for although it passes the cap.
	for _, row := range m[38:] {
		row[2] = m[37][2]
	}
	checkFigures(t, strategy, replay(m, 20, strategy.Trades, s.CostBps, weightOf))
	if sale := strategy.Trades[2].Turnover; sale < 0.3 {
		t.Errorf("selling C and investing the proceeds turns over only %g", sale)
	}
}

func TestAnAssetReturnsAtOnceUnlessItsBreakWasLong(t *testing.T) {
	m := randomPrices(3, 125, 3)
	m.blank(1, 45, 52)
	m.blank(2, 45, 58)
	s := everyAsset
	s.Window = 40
	wantHeld(t, walk(t, m.csv(), s).Strategies[0], "ABC", "A", "AB", "AB", "AB", "AB", "ABC", "ABC", "ABC")
}

func TestHolidaysAreDatesThatNeverWere(t *testing.T) {
	m := randomPrices(4, 90, 3)
	holidays := []int{4, 12, 27, 28, 36, 60, 89}
	s := everyAsset
	s.From = iso(5)
	want := walk(t, m.csv(holidays...), s)
	for k, row := range holidays {
		m[row][k%3] = gap
	}
	got := walk(t, m.csv(), s)
	if !slices.Equal(got.Dates, want.Dates) {
		t.Fatalf("the walk has the dates %v, want %v", got.Dates, want.Dates)
	}
	for i, w := range want.Strategies[0].Wealth {
		near(t, "wealth", got.Strategies[0].Wealth[i], w, 1e-12)
	}
	warns(t, got, "dropped for gaps")
}

func TestNoReturnOfADroppedDateIsLost(t *testing.T) {
	m := market{{0.02, 0.01}, {0.03, 0.01}, {0.1, gap}, {0.1, 0.01}}
	r := walk(t, m.csv(), portfolio.Settings{Input: "returns", Theta: []float64{0}, Window: 2, Every: 5, Horizon: 1})
	near(t, "final wealth", r.Strategies[0].FinalWealth, 1.21, 1e-9)
}

func TestDropAssetsKeepsTheDates(t *testing.T) {
	m := randomPrices(5, 75, 3)
	m[40][1] = gap
	s := everyAsset
	s.Missing = "drop-assets"
	r := walk(t, m.csv(), s)
	wantTradesOn(t, r, r.Strategies[0], 20, 30, 40, 50, 60, 70)
	wantHeld(t, r.Strategies[0], "ABC", "ABC", "AC", "AC", "AC", "ABC")
}

func TestAWalkCutShortByGapsSaysSo(t *testing.T) {
	m := randomPrices(6, 80, 2)
	for row := 45; row < 80; row++ {
		m[row][row%2] = gap
	}
	warns(t, walk(t, m.csv(), everyAsset), "no trade after "+iso(40), "ends on "+iso(44))
}

// ragged returns a market in which all assets but A have holidays and breaks,
// and are listed late or delisted.
func ragged(seed uint64, input string) market {
	const rows, assets = 90, 5
	m, random := randomPrices(seed, rows, assets), rand.New(rand.NewPCG(seed, 2))
	if input == "returns" {
		m = m.returns()
	}
	for range 8 {
		first := random.IntN(rows)
		m.blank(1+random.IntN(assets-1), first, first+1+random.IntN(7))
	}
	m.blank(1, 0, random.IntN(rows/2))
	m.blank(2, rows/3+random.IntN(rows/2), rows)
	return m
}

// decided is all that a strategy had decided, and was worth, by a date.
func decided(r *backtest.Result, s backtest.Strategy, by time.Time) (trades []backtest.Trade, wealth []float64) {
	for _, trade := range s.Trades {
		if !r.Dates[trade.Row].After(by) {
			trade.Realised = nil // The one field that is meant to look ahead.
			trades, wealth = append(trades, trade), s.Wealth[:trade.Row+1]
		}
	}
	return trades, wealth
}

func TestChangingLaterRowsChangesNoEarlierDecision(t *testing.T) {
	compared, diverged := 0, 0
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 3))
		s := portfolio.Settings{
			Input: []string{"prices", "returns"}[seed%2], Missing: []string{"drop-dates", "drop-assets"}[seed/2%2],
			CostBps: float64(seed / 4 % 2 * 20),
			Theta:   []float64{1}, Window: 15, Every: 1 + random.IntN(6), Horizon: 10,
		}
		// The other future has other values, other gaps and another length.
		cut := 15 + random.IntN(45)
		m := ragged(seed, s.Input)
		changed := slices.Concat(m[:cut+1], ragged(seed+1000, s.Input)[cut+1:75+random.IntN(15)])
		a, b := walk(t, m.csv(), s), walk(t, changed.csv(), s)

		for _, pair := range [][2]backtest.Strategy{{a.Strategies[0], b.Strategies[0]}, {a.Benchmark, b.Benchmark}} {
			tradesA, wealthA := decided(a, pair[0], dateOf(cut))
			tradesB, wealthB := decided(b, pair[1], dateOf(cut))
			if !reflect.DeepEqual(tradesA, tradesB) || !slices.Equal(wealthA, wealthB) {
				t.Fatalf("seed %d: rows after %s changed the trades\n%+v\nto\n%+v", seed, iso(cut), tradesA, tradesB)
			}
			compared += len(tradesA)
		}
		if a.Strategies[0].FinalWealth != b.Strategies[0].FinalWealth {
			diverged++
		}
	}
	if compared < 1000 || diverged < 120 {
		t.Errorf("only %d trades were compared, and %d futures differed", compared, diverged)
	}
}
