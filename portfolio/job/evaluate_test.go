package job

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rule"
)

func TestSharesOfGroupsAndFactorsAddUp(t *testing.T) {
	// With no risk of their own, all the assets' loss is the two factors'.
	spec := overridden(t, smallSpec(t), `{"theta": 2, "benchmark": [["asset", "weight"], ["A0", 1]], "relative": true,
		"groups": [["asset", "group"], ["A0", "old"], ["A1", "old"], ["A2", "new"], ["A3", "new"]],
		"exposures": [["asset", "market", "size", "specific"],
			["A0", 1, 0, 0], ["A1", 1, 1, 0], ["A2", 2, -1, 0], ["A3", 2, 2, 0]],
		"factor-covariance": [["factor", "market", "size"], ["market", 0.04, 0], ["size", 0, 0.01]],
		"stress": [{"scenario": "fall", "asset": "A0", "return": -0.1}], "limits": [{"name": "fall", "min": -0.12}]}`)
	e, err := new(Session).Evaluate(t.Context(), spec, []Candidate{{Rule: rule.Equal}})
	if err != nil {
		t.Fatal(err)
	}
	a := e.Portfolios[0].Allocations[0]
	// Both active exposures are 0.5, so the factors' variances are as 4 to 1.
	want := map[string]float64{
		"old": a.LossShares[0] + a.LossShares[1], "new": a.LossShares[2] + a.LossShares[3], "market": 0.8, "size": 0.2,
	}
	if len(a.Totals) != len(want) || math.Abs(want["old"]+want["new"]-1) > 1e-12 {
		t.Fatalf("the totals are %+v, and the shares %v", a.Totals, a.LossShares)
	}
	for _, total := range a.Totals {
		if math.Abs(*total.LossShare-want[total.Name]) > 1e-6 {
			t.Errorf("%s has the share %g, want %g", total.Name, *total.LossShare, want[total.Name])
		}
	}
	// The others follow A0 by their exposure to the market, which averages 1.5.
	if len(a.Broken) != 1 || a.Broken[0].Name != "fall" || math.Abs(a.Broken[0].Value+0.15) > 1e-9 {
		t.Errorf("the broken limits are %+v", a.Broken)
	}
}

func TestSolveInCashHasEveryEntryReturn(t *testing.T) {
	spec := overridden(t, Spec{}, `{"theta": 1, "cash": "0:1", "risk-free": 0.02,
		"data": [["asset", "mean", "sigma"], ["A", 0.08, 0.1], ["B", 0.02, 0.2]]}`)
	// The best Sharpe ratio is the root of the sum of the two squared, and must reach θ.
	want := []float64{0.02 + 0.1*1, 0.02 + 0.2*math.Sqrt(1-0.6*0.6)}
	got := answer(t, new(Session), spec)[0].EntryReturns
	if len(got) != 2 || math.Abs(got[0].Return-want[0]) > 1e-4 || math.Abs(got[1].Return-want[1]) > 1e-4 {
		t.Errorf("got %+v, want %v", got, want)
	}
}

// BenchmarkEvaluate judges 1,000 portfolios that each hold all of 432 assets, given as values and as files.
func BenchmarkEvaluate(b *testing.B) {
	const assets = 432
	folder, random := b.TempDir(), rand.New(rand.NewPCG(1, 2))
	var values, files []Candidate
	for k := range 1000 {
		holdings, lines := new(history.Holdings), []string{"asset,weight"}
		for i := range assets {
			asset, weight := fmt.Sprint("A", i), (0.95+0.1*random.Float64())/assets
			holdings.Assets, holdings.Amounts = append(holdings.Assets, asset), append(holdings.Amounts, weight)
			lines = append(lines, fmt.Sprintf("%s,%.6f", asset, weight))
		}
		path := writeFile(b, filepath.Join(folder, fmt.Sprint(k, ".csv")), strings.Join(lines, "\n")+"\n")
		values, files = append(values, Candidate{Name: path, Holdings: holdings}), append(files, Candidate{Table: path})
	}
	data := writeFile(b, filepath.Join(folder, "returns.csv"), randomReturns(assets, 2500, 1))
	spec := Spec{Settings: portfolio.Settings{Data: []string{data}, Theta: []float64{1.5}, MaxWeight: new(0.05)}}
	for name, candidates := range map[string][]Candidate{"values": values, "files": files} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := new(Session).Evaluate(b.Context(), spec, candidates); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
