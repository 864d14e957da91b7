package backtest

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
)

const basisPoints = 10_000

// account is a strategy's money, and its record so far.
type account struct {
	Strategy
	value float64
	// weights is by the data's column, and held lists those that were bought.
	weights []float64
	held    []int
	// costs has the last cost of trading each column, at which one that has left is sold. Its
	// BorrowBps are those of one row.
	costs portfolio.Mandate
	// cashRate is what cash earns in one row.
	cashRate float64

	// verdicts are those on the promises that could be judged. Under a target, own
	// counts them too, as the record for when the holdings keep the optimiser's from applying.
	verdicts verdicts
	own      *tally
}

func newAccount(assets int) *account {
	zeros := func() []float64 { return make([]float64, assets) }
	return &account{
		Strategy: Strategy{Wealth: []float64{1}},
		value:    1,
		weights:  zeros(),
		costs:    portfolio.Mandate{Costs: zeros(), Impact: zeros(), BorrowBps: zeros()},
	}
}

// ruined reports whether all was lost. Such an account stays at 0.
func (a *account) ruined() bool { return a.value == 0 }

// hold replaces the holdings by weights on the columns.
func (a *account) hold(columns []int, weights []float64) {
	clear(a.weights)
	a.held = a.held[:0]
	for k, w := range weights {
		if w != 0 {
			a.weights[columns[k]] = w
			a.held = append(a.held, columns[k])
		}
	}
}

// drift lets the holdings move with their assets, up to a row.
func (a *account) drift(moves [][]float64, row int) {
	for _, move := range moves[len(a.Wealth)-1 : row] {
		growth := 1 + a.earn(move)
		a.value = max(a.value*growth, 0)
		if a.ruined() {
			a.hold(nil, nil)
		}
		for _, asset := range a.held {
			a.weights[asset] *= (1 + move[asset]) / growth
		}
		a.Wealth = append(a.Wealth, a.value)
	}
}

// earn returns what the account makes in one row: the assets' returns on its holdings and
// the rate on its cash, less the fees on its shorts.
func (a *account) earn(returns []float64) float64 {
	sum, cash := 0.0, 1.0
	for _, asset := range a.held {
		weight := a.weights[asset]
		sum += weight * returns[asset]
		sum -= a.costs.BorrowRate(asset) * max(-weight, 0)
		cash -= weight
	}
	return sum + a.cashRate*cash
}

// holdingsAmong returns the weights on the ascending columns, or nil if none is
// held, and the sum of the weights on other assets.
func (a *account) holdingsAmong(columns []int) (weights []float64, elsewhere float64) {
	for _, asset := range a.held {
		k, ok := slices.BinarySearch(columns, asset)
		if !ok {
			elsewhere += a.weights[asset]
			continue
		}
		if weights == nil {
			weights = make([]float64, len(columns))
		}
		weights[k] = a.weights[asset]
	}
	return weights, elsewhere
}

// takeTerms notes what a mandate pays for trading and holding a decision's assets. Its
// rates are over the horizon. That of cash compounds to it, and a fee is spread evenly.
func (a *account) takeTerms(d *decision, terms *portfolio.Mandate) {
	rows := float64(d.Horizon)
	a.cashRate = math.Pow(1+terms.RiskFree, 1/rows) - 1
	for k, asset := range d.columns {
		a.costs.Costs[asset] = terms.CostRate(k) * basisPoints
		a.costs.BorrowBps[asset] = terms.BorrowRate(k) * basisPoints / rows
		if terms.Impact != nil {
			a.costs.Impact[asset] = terms.Impact[k]
		}
	}
}

// rebalance trades to weights on a decision's assets, selling any others, and
// pays a mandate's costs out of wealth.
func (a *account) rebalance(d *decision, weights []float64, terms *portfolio.Mandate) Trade {
	a.takeTerms(d, terms)
	sales := slices.Clone(a.weights)
	for k, w := range weights {
		sales[d.columns[k]] -= w
	}
	t := Trade{Row: d.row}
	for asset, sale := range sales {
		t.Turnover += math.Abs(sale)
		t.Cost += a.costs.TradeCost(asset, sale)
	}
	t.Cost = min(t.Cost, 1)
	a.value *= 1 - t.Cost
	a.hold(d.columns, weights)
	return t
}

// track trades to the mandate's benchmark, which like an index pays no costs. Without
// one it trades to equal weights, which pay as the strategies do.
func (a *account) track(d *decision) {
	mandate := &d.Model.Mandate
	if mandate.Benchmark != nil {
		a.copy(d, mandate.Benchmark, &portfolio.Mandate{RiskFree: mandate.RiskFree})
		return
	}
	n := len(d.columns)
	a.copy(d, slices.Repeat([]float64{1 / float64(n)}, n), mandate)
}

// copy trades to weights that come with no promise.
func (a *account) copy(d *decision, weights []float64, terms *portfolio.Mandate) {
	if !a.ruined() {
		a.Trades = append(a.Trades, a.rebalance(d, weights, terms))
	}
}

// follow trades to an allocation, and records its promise.
func (a *account) follow(d *decision, allocation portfolio.Allocation) {
	t := a.rebalance(d, allocation.Weights, &d.Model.Mandate)
	t.Theta, t.Promised = allocation.Theta, new(allocation.WorstCase)
	t.Record, t.Totals = allocation.Record, allocation.Totals
	if t.Record != nil {
		a.Target = t.Record.Target
	}
	if d.outcome != nil {
		t.Realised = new(d.realised(allocation))
		a.judge(d, allocation, t.Breached())
	}
	t.Positions = Positions(d.Model.Assets, allocation.Weights)
	a.Theta = t.Theta
	a.Trades = append(a.Trades, t)
}

// judge notes what came of a promise. A record shows it only once its horizon has ended.
func (a *account) judge(d *decision, allocation portfolio.Allocation, breached bool) {
	follows := allocation.Record != nil && allocation.Record.VolatilityFactor != 0
	made := d.rung(allocation, follows)
	a.verdicts.add(verdict{row: d.row, horizon: d.Horizon, volatility: made.Volatility, breached: breached})
	if a.own != nil && d.dependsOnHoldings {
		a.own.add(d.trial([]rung{made}, 1))
	}
}
