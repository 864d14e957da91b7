package rebalance

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// drawTerms gives a mandate a cash buffer or a loan, restrictions and market impact, and returns mixed lots.
func drawTerms(rng *rand.Rand, model *portfolio.Model) Rules {
	m, rules := &model.Mandate, Rules{CloseWhole: true, Lots: new([]float64)}
	m.MinCash = []float64{0, 0.02, 0.2, -0.2}[rng.IntN(4)]
	m.MaxCash = m.MinCash + []float64{0, 0.03}[rng.IntN(2)]
	m.CostBps = 30
	for _, asset := range model.Assets {
		m.Impact = append(m.Impact, 0.02*float64(rng.IntN(2)))
		*rules.Lots = append(*rules.Lots, []float64{0.001, 0.25, 1, 100}[rng.IntN(4)])
		switch rng.IntN(6) {
		case 0:
			m.NoSell = append(m.NoSell, asset)
		case 1:
			m.NoBuy = append(m.NoBuy, asset)
		}
	}
	return rules
}

// checkTerms books a plan's orders, and wants each of the account's terms to hold after them.
func checkTerms(t *testing.T, model portfolio.Model, account Account, rules Rules, plan Plan) {
	m, cash := model.Mandate, account.Cash
	for _, o := range plan.Orders {
		i := slices.Index(model.Assets, o.Asset)
		size := math.Abs(o.Amount()) / account.Value()
		cash -= o.Amount() + account.Value()*(0.003*size+m.Impact[i]*math.Pow(size, 1.5))

		lots := o.Shares / (*rules.Lots)[i]
		inSteps := math.Abs(lots-math.Round(lots)) < 1e-6 || o.Shares == -account.Shares[i]
		_, decimals, _ := strings.Cut(strconv.FormatFloat(o.Shares, 'f', -1, 64), ".")
		barred := o.Shares < 0 && slices.Contains(m.NoSell, o.Asset) ||
			o.Shares > 0 && slices.Contains(m.NoBuy, o.Asset)
		if !inSteps || len(decimals) > 3 || barred {
			t.Errorf("%+v is not allowed in lots of %g", o, (*rules.Lots)[i])
		}
	}
	after := plan.Account
	if math.Abs(after.Cash-cash) > 1e-6 || cash < m.MinCash*after.Value()-1e-6 {
		t.Errorf("the cash is %v of %v, the ledger's is %v, and the least is %g",
			after.Cash, after.Value(), cash, m.MinCash)
	}
}

func TestAnAccountsTermsSurviveRounding(t *testing.T) {
	const seeds = 300
	solved := 0
	for seed := range uint64(seeds) {
		rng := rand.New(rand.NewPCG(seed, 2))
		model, account := randomBook(t, rng)
		rules := drawTerms(rng, &model)
		levels, err := model.Sweep(t.Context(), []float64{0.5 + 2*rng.Float64()}, nil)
		if errors.Is(err, fault.ErrInfeasible) {
			continue
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		plan, err := InShares(model, levels[0], account, rules)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		checkTerms(t, model, account, rules, plan)
		solved++
	}
	if solved < seeds/2 {
		t.Errorf("only %d mandates were feasible", solved)
	}
}

func TestMaterialWarningsLeaveOutWhatRoundingAlwaysDoes(t *testing.T) {
	limit := math.Nextafter(0.35, 1) // as a benchmark's weight plus --max-active may be
	for name, c := range map[string]struct {
		shares []float64
		want   warning.Code
		text   string
	}{
		"a cap missed by a little": {[]float64{3510, 3490, 3000, 0}, "", ""},
		"a cap missed by much":     {[]float64{3600, 3400, 3000, 0}, warning.RoundedPastLimit, "0.36, above 0.35"},
		"a small remnant":          {[]float64{3500, 3500, 2990, 10}, "", ""},
		"a large remnant":          {[]float64{3500, 3500, 2900, 100}, warning.SharesRemain, "A3 (100)"},
	} {
		account := Account{Shares: c.shares, Prices: []float64{1, 1, 1, 1}}
		model, target := modelOf(t, account, portfolio.Mandate{MaxWeight: &limit}), targetOf(0.35, 0.35, 0.3, 0)
		plan := Plan{Weights: model.Mandate.Holdings, Account: &account}
		got, err := MaterialWarnings(model, target, plan)
		found, _ := got.Find(c.want)
		if err != nil || len(got) != min(len(c.want), 1) || !strings.HasSuffix(found.Text, c.text) {
			t.Errorf("%s: got %v and %v", name, got, err)
		}
		if len(Warnings(model, target, plan)) != 1 {
			t.Errorf("%s: the slight ones are %q", name, Warnings(model, target, plan))
		}
	}
}
