package job

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

// stateCosts states the problem of the monthly prices, under some holdings and a table of costs.
func stateCosts(t *testing.T, s portfolio.Settings, holdings, costs string) (portfolio.Mandate, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"prices.csv": prices, "holdings.csv": holdings, "costs.csv": costs} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s.Data, s.Holdings, s.Costs = []string{"prices.csv"}, "holdings.csv", "costs.csv"
	p, err := new(Session).problem(t.Context(), forSolve, Spec{Settings: s})
	if err != nil {
		t.Fatal(err)
	}
	model, _, err := p.stateFromHoldings()
	return model.Mandate, err
}

const halfAndHalf = "asset,weight\nALPHA,0.5\nBETA,0.5\n"

func TestEachColumnOfTheCostsWinsOverItsFlag(t *testing.T) {
	flags := portfolio.Settings{CostBps: 5, Impact: 0.5, BorrowBps: 50}
	m, err := stateCosts(t, flags, halfAndHalf, "asset,bps,impact,volume,borrow_bps\nALPHA,7,,,70\nBETA,,0.25,1000,\n")
	got, want := slices.Concat(m.Costs, m.Impact, m.BorrowBps), []float64{7, 5, 0.5, 0.25, 70, 50}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestVolumesGiveTheImpactOfAnAccountOfKnownSize(t *testing.T) {
	const volumes = "asset,volume\nALPHA,4000000\nBETA,0\n"
	alpha := []float64{100, 104, 101, 107, 103, 109, 110}
	growth := floats.DivTo(make([]float64, 6), alpha[1:], alpha[:6])
	want := stat.StdDev(growth, nil) / math.Sqrt(21) * math.Sqrt(1.0/400)

	// 50 × 110 + 80 × 55 + 100 is 10,000 too.
	for holdings, capital := range map[string]float64{
		halfAndHalf: 10_000, "asset,shares\nALPHA,50\nBETA,80\nCASH,100\n": 0,
	} {
		m, err := stateCosts(t, portfolio.Settings{Capital: capital}, holdings, volumes)
		barred := []string{"BETA"}
		if err != nil || !floats.EqualApprox(m.Impact, []float64{want, 0}, 1e-14) ||
			!slices.Equal(m.NoSell, barred) || !slices.Equal(m.NoBuy, barred) {
			t.Errorf("got %+v, %v; want an impact of %v, and BETA barred", m, err, want)
		}
	}
	_, err := stateCosts(t, portfolio.Settings{}, halfAndHalf, volumes)
	if !fault.IsInput(err) || !strings.Contains(err.Error(), "give --capital") {
		t.Errorf("got %v, want a request for the capital", err)
	}
}
