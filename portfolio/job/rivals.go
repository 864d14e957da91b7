package job

import (
	"context"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/warning"
)

// rivals states the spec's rivals for the walk.
func (w *walkInputs) rivals(ctx context.Context) ([]backtest.Rival, error) {
	candidates := w.job.spec.Rivals
	if len(candidates) == 0 {
		return nil, nil
	}
	if err := w.job.checkCandidates(candidates); err != nil {
		return nil, fault.Input(err)
	}
	rivals := make([]backtest.Rival, len(candidates))
	for k, c := range candidates {
		rivals[k].Name = c.label()
		switch {
		case c.Rule != "":
			rivals[k].Weights = c.Rule.Weights
		case c.Own == OwnBenchmark:
			rivals[k].Weights = func(model portfolio.Model) ([]float64, warning.List, error) {
				weights, err := OwnBenchmark.weights(&model.Mandate)
				return weights, nil, err
			}
		default:
			positions, err := w.givenPositions(ctx, c)
			if err != nil {
				return nil, fmt.Errorf("--weights: %w", err)
			}
			rivals[k].Weights = positions.weights
		}
	}
	return rivals, nil
}

// givenPositions values a candidate's holdings as evaluate does, at the end of the data.
func (w *walkInputs) givenPositions(ctx context.Context, c Candidate) (givenPositions, error) {
	last, err := w.job.latestReturns()
	if err != nil {
		return givenPositions{}, err
	}
	end := Problem{job: w.job, basis: &basis{universe: universeOf(last)}}
	if c.Own == OwnHoldings {
		if w.sides.holdings == nil {
			return givenPositions{}, fault.Inputf("holdings needs --holdings")
		}
		c.Holdings, err = w.sides.holdings(end.basis.last)
		if err != nil {
			return givenPositions{}, err
		}
	}
	weights, warnings, err := end.weighHoldings(ctx, c)
	w.rivalWarnings = append(w.rivalWarnings, warnings...)
	return givenPositions{name: c.label(), positions: backtest.Positions(last.Assets, weights)}, err
}

// givenPositions are a rival's weights, which each trade restores.
type givenPositions struct {
	name      string
	positions []backtest.Position
}

// weights places them among a trade's assets. What is not listed by then stays in cash.
func (g givenPositions) weights(model portfolio.Model) ([]float64, warning.List, error) {
	weights := make([]float64, len(model.Assets))
	var unlisted []string
	for _, position := range g.positions {
		if i := slices.Index(model.Assets, position.Asset); i >= 0 {
			weights[i] = position.Weight
		} else {
			unlisted = append(unlisted, position.Asset)
		}
	}
	return weights, warnOf(unlisted, warning.LeftOut, g.name+" holds cash in place of assets that lack data"), nil
}
