package backtest

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
)

// ladder is the θ at which each date of the record is solved. Between them the
// best weights change little. Each list is one sweep: the weights of the first
// are so unlike the rest that they would make a poor start.
var ladder = [][]float64{{0.2}, {0.5, 0.8, probeTheta, 2, 3.2}}

// A set whose θ counts for less than a standard deviation climbs on from the
// ladder, doubling θ, to so many deviations or so large a θ.
const ladderDeviations, ladderTheta = 3, 1e4

// shortLadder is for the slow solves of a trail. A θ of cvar counts for about two standard
// deviations, so it reaches as far, and climbs on only from below shortLadderDeviations.
var shortLadder = [][]float64{{0.2}, {0.5, 0.8, probeTheta}}

const shortLadderDeviations = 2.5

// trial is one date of the record: what was promised at each θ, and what came of it.
type trial struct {
	// Row is the walk's. Start and End are the data's rows of the promise and of the
	// end of its horizon.
	Row, Horizon, Start, End int
	Rungs                    []rung
	// Optimism is the [portfolio.Model.Optimism] of the date.
	Optimism float64
	// Understated is the factor by which the model's standard deviations may be too small.
	Understated float64
}

// rung is one solve of a trial.
type rung struct {
	// The promise lies Deviations times Spread below the expected return.
	Deviations, Spread float64
	Promised, Realised float64
	// Volatility is that of the weights on the day, over the window's.
	Volatility float64
}

// attempt is a trial, or why a date has none. Both are nil if its horizon has not ended.
type attempt struct {
	trial *trial
	err   error
}

// nearestRung returns the rung whose deviations are nearest to some, by their ratio.
func (t *trial) nearestRung(deviations float64) rung {
	nearest, least := t.Rungs[0], math.Inf(1)
	for _, r := range t.Rungs {
		if ratio := max(r.Deviations/deviations, deviations/r.Deviations); ratio < least {
			nearest, least = r, ratio
		}
	}
	return nearest
}

// verdictAt judges the promise that lies some deviations below the expected
// return, made for the weights of the nearest rung.
func (t *trial) verdictAt(deviations float64) verdict {
	nearest := t.nearestRung(deviations)
	promised := nearest.Promised + (nearest.Deviations-deviations)*nearest.Spread
	return verdict{
		row: t.Row, horizon: t.Horizon, volatility: nearest.Volatility, breached: breached(promised, nearest.Realised),
	}
}

// rung judges an allocation of the decision, which must have an outcome.
func (d *decision) rung(a portfolio.Allocation, followVolatility bool) rung {
	volatility := d.Model.VolatilityRatios(a.Weights)
	r := rung{
		Deviations: a.Deviations(), Spread: a.Spread(),
		Promised: a.WorstCase, Realised: d.realised(a),
		Volatility: volatility.Today,
	}
	if followVolatility {
		r.Deviations /= volatility.Ahead
		r.Spread *= volatility.Ahead
	}
	return r
}

// trial dates some rungs of the decision.
func (d *decision) trial(rungs []rung, optimism float64) *trial {
	return &trial{
		Row: d.row, Horizon: d.Horizon, Start: d.start, End: d.end,
		Rungs: rungs, Optimism: optimism, Understated: understated(d.Model),
	}
}

// try makes a stop's trial of the optimiser's weights.
func (w *walk) try(ctx context.Context, s stop, trail *portfolio.Trail) attempt {
	d, err := w.state(ctx, s)
	if err != nil || d.outcome == nil {
		return attempt{err: err}
	}
	model := fromCash(d.Model)
	model.Search.Trail = trail
	allocations, err := climb(ctx, model)
	if err != nil {
		return attempt{err: err}
	}
	var rungs []rung
	var optimism float64
	for _, a := range allocations {
		rungs = append(rungs, d.rung(a, w.Targets.FollowVolatility))
		if a.Theta == probeTheta {
			optimism = model.Optimism(a.Weights)
		}
	}
	return attempt{trial: d.trial(rungs, optimism)}
}

// tryFixed makes a stop's trial of each given portfolio, from one estimate.
func (w *walk) tryFixed(ctx context.Context, s stop, portfolios [][]Position) []attempt {
	d, err := w.state(ctx, s)
	if err != nil || d.outcome == nil {
		return slices.Repeat([]attempt{{err: err}}, len(portfolios))
	}
	index := make(map[string]int, len(d.Model.Assets))
	for k, asset := range d.Model.Assets {
		index[asset] = k
	}
	attempts := make([]attempt, len(portfolios))
	for k, positions := range portfolios {
		a, err := valueOf(fromCash(d.Model), index, positions)
		if err != nil {
			attempts[k].err = err
			continue
		}
		attempts[k].trial = d.trial([]rung{d.rung(a, w.Targets.FollowVolatility)}, 1)
	}
	return attempts
}

// valueOf values some positions under a model, whose assets are in the index.
func valueOf(model portfolio.Model, index map[string]int, positions []Position) (portfolio.Allocation, error) {
	weights := make([]float64, len(model.Assets))
	for _, p := range positions {
		k, listed := index[p.Asset]
		if listed {
			weights[k] += p.Weight
		} else if p.Weight != 0 {
			return portfolio.Allocation{}, fmt.Errorf("%s is held, and has no whole window of data", p.Asset)
		}
	}
	valuation, err := model.Evaluate(weights, probeTheta)
	return portfolio.Allocation{Theta: probeTheta, Weights: weights, Valuation: valuation}, err
}

// understated is 1, unless the covariance leaves out the correlations. N assets
// that move together then have up to √N times the risk that it shows.
func understated(model portfolio.Model) float64 {
	if model.Estimate.Covariance.IsDiagonal() {
		return math.Sqrt(float64(len(model.Assets)))
	}
	return 1
}

// climb solves a model up the ladder. A floor or a cap that cannot be met gives way as
// in a backtest, so every date counts at every level. Otherwise the cautious levels
// would be judged on the calm dates alone, on which the floor allowed them.
func climb(ctx context.Context, model portfolio.Model) (allocations []portfolio.Allocation, err error) {
	sweeps, enough := slices.Clone(ladder), float64(ladderDeviations)
	if model.Search.Trail != nil {
		sweeps, enough = slices.Clone(shortLadder), shortLadderDeviations
	}
	if model.Mandate.Floor != nil { // it may fail at any rung, and then at all above
		sweeps = slices.Collect(slices.Chunk(slices.Concat(sweeps...), 1))
	}
	for ; len(sweeps) > 0; sweeps = sweeps[1:] {
		solve := sweepAt(ctx, sweeps[0]...)
		more, _, err := easing(&model, solve)
		if err != nil && model.Mandate.Floor != nil { // it leaves too little room to find weights in
			model.Mandate.Floor = nil
			more, _, err = easing(&model, solve)
		}
		if err != nil {
			return nil, err
		}
		allocations = append(allocations, more...)
		top := allocations[len(allocations)-1]
		tooBold := top.Deviations() > 0 && top.Deviations() < enough*understated(model)
		if len(sweeps) == 1 && tooBold && top.Theta < ladderTheta {
			sweeps = append(sweeps, []float64{2 * top.Theta, 4 * top.Theta})
		}
	}
	return allocations, nil
}
