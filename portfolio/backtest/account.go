package backtest

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// account is a strategy's money, and its record so far.
type account struct {
	Strategy
	value float64
	// weights is by the data's column, and held lists those that were bought.
	weights []float64
	held    []int
	// rates has the last cost of trading each column, at which one that has left is sold.
	rates []float64
}

func newAccount(assets int) *account {
	return &account{Strategy: Strategy{Wealth: []float64{1}}, value: 1, weights: make([]float64, assets), rates: make([]float64, assets)}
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
		if a.value = max(a.value*growth, 0); a.ruined() {
			a.hold(nil, nil)
		}
		for _, asset := range a.held {
			a.weights[asset] *= (1 + move[asset]) / growth
		}
		a.Wealth = append(a.Wealth, a.value)
	}
}

// earn returns what the holdings make of the assets' returns.
func (a *account) earn(returns []float64) float64 {
	sum := 0.0
	for _, asset := range a.held {
		sum += a.weights[asset] * returns[asset]
	}
	return sum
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

// rebalance trades to weights on a decision's assets, selling any others, and
// pays a mandate's costs out of wealth.
func (a *account) rebalance(d *decision, weights []float64, costs *portfolio.Mandate) Trade {
	t := Trade{Row: d.row}
	for k, w := range weights {
		a.weights[d.columns[k]] -= w
		a.rates[d.columns[k]] = costs.CostRate(k)
	}
	for asset, change := range a.weights {
		t.Turnover += math.Abs(change)
		t.Cost += a.rates[asset] * math.Abs(change)
	}
	t.Cost = min(t.Cost, 1)
	a.value *= 1 - t.Cost
	a.hold(d.columns, weights)
	return t
}

// track trades to the mandate's benchmark, which like an index pays no costs. Without
// one it trades to equal weights, which pay as the strategies do.
func (a *account) track(d *decision) {
	weights, costs := d.Model.Mandate.Benchmark, new(portfolio.Mandate)
	if n := len(d.columns); weights == nil {
		weights, costs = slices.Repeat([]float64{1 / float64(n)}, n), &d.Model.Mandate
	}
	a.Trades = append(a.Trades, a.rebalance(d, weights, costs))
}

// follow trades to an allocation, and records its promise.
func (a *account) follow(d *decision, allocation portfolio.Allocation) {
	t := a.rebalance(d, allocation.Weights, &d.Model.Mandate)
	t.Theta, t.Promised, t.Totals = allocation.Theta, new(allocation.WorstCase), allocation.Totals
	if t.Record = allocation.Record; t.Record != nil {
		a.Target = t.Record.Target
	}
	if d.outcome != nil {
		t.Realised = new(d.realised(allocation))
	}
	for k, w := range allocation.Weights {
		if w != 0 {
			t.Positions = append(t.Positions, Position{d.Model.Assets[k], w})
		}
	}
	a.Theta, a.Trades = t.Theta, append(a.Trades, t)
}

// movesAlong returns each asset's return from each of the rows to the next. It
// takes in the moves of the rows between, and an asset stands still in a gap.
func movesAlong(data *history.Data, rows []int) [][]float64 {
	n := len(data.Assets)
	prices := slices.Repeat([]float64{math.NaN()}, n)
	moves := make([][]float64, len(rows)-1)
	// An asset that may be held has a value within the rows just before the first.
	row := max(rows[0]-history.RecentRows, 0)
	for k, end := range rows {
		move := make([]float64, n)
		for ; row <= end; row++ {
			for asset := range move {
				r := data.Value(row, asset)
				if data.Kind == history.Prices && !math.IsNaN(r) {
					r, prices[asset] = r/prices[asset]-1, r
				}
				if !math.IsNaN(r) {
					move[asset] = chain(move[asset], r)
				}
			}
		}
		if k > 0 {
			moves[k-1] = move
		}
	}
	return moves
}

// compound returns each asset's return over the horizon after a row, or nil if
// the moves end before the horizon does.
func compound(moves [][]float64, row, horizon int) []float64 {
	if horizon > len(moves)-row {
		return nil
	}
	total := make([]float64, len(moves[row]))
	for _, move := range moves[row : row+horizon] {
		for asset, r := range move {
			total[asset] = chain(total[asset], r)
		}
	}
	return total
}

// chain is the return of one return followed by another.
func chain(first, second float64) float64 { return first + second + first*second }
