package history_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio/history"
)

// twoFunds start at 100 and share much of their moves. Their names are not like tickers.
func twoFunds(seed uint64, rows int) market {
	const shared, volatility = 0.7, 0.01
	random := rand.New(rand.NewPCG(seed, 5))
	m := market{names: []string{"Equity", "Bonds"}, dates: weekdays(rows)}
	a, b := 100.0, 100.0
	for range rows {
		m.prices = append(m.prices, []float64{a, b})
		move := random.NormFloat64()
		a *= math.Exp(volatility * move)
		b *= math.Exp(volatility * (shared*move + math.Sqrt(1-shared*shared)*random.NormFloat64()))
	}
	return m
}

// Gross returns lie near one another, as a bid and an offer do.
func TestGrossReturnsAreNotTakenForQuotes(t *testing.T) {
	text := twoFunds(1, 100).wide(func(before, now float64) float64 { return now / before })
	for _, input := range []history.Kind{"", history.Gross} {
		if d := mustRead(t, text, history.Options{Input: input}); len(d.Assets) != 2 || d.Kind != history.Gross {
			t.Errorf("with --input %q, read %v as %s", input, d.Assets, d.Kind)
		}
	}
}

// By chance, one of these funds is each day near where the other was the day before.
func TestTwoFundsAreNotTakenForAnOpenAndAClose(t *testing.T) {
	if d := mustRead(t, twoFunds(3551, 25).wide(asPrice), history.Options{Input: history.Prices}); len(d.Assets) != 2 {
		t.Errorf("read %v", d.Assets)
	}
}

func TestAFewGainsAreNotTakenForAPrice(t *testing.T) {
	const text = "Date,A,B\n2024-01-31,0.01,0.02\n2024-02-29,0.03,0.05\n2024-03-31,0.01,-0.05\n2024-04-30,0.02,0.03\n" +
		"2024-05-31,0.01,-0.03\n"
	if d := mustRead(t, text, history.Options{Input: history.Net}); len(d.Assets) != 2 {
		t.Errorf("read %v", d.Assets)
	}
}

// A column with no value is not the payouts of a fund if all are headed like tickers.
func TestTwoTrackersAreNotTakenForOneFund(t *testing.T) {
	m, text := twoFunds(1, 40), "Date,AAA,BBB,GONE\n"
	for i, day := range m.dates {
		text += fmt.Sprintf("%s,%.2f,%.2f,\n", iso(day), m.prices[i][0], 1.1*m.prices[i][0])
	}
	if d := mustRead(t, text, history.Options{}); !slices.Contains(d.Assets, "AAA") ||
		!slices.Contains(d.Assets, "BBB") {
		t.Errorf("read %v", d.Assets)
	}
}
