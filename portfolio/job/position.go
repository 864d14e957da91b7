package job

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
)

const (
	// roundedSum is how far from 1 rounding may take a sum of weights.
	roundedSum = 0.005
	// largestSum is the most that weights may sum to, as a small overdraft would.
	largestSum = 1.05
)

// Position is a holdings file, valued at a window's last prices and in the order of its assets.
type Position struct {
	// Weights is nil without a holdings file. What it lacks of 1 is cash.
	Weights []float64
	// Shares is nil unless the file is in shares. Then Cash is its CASH row.
	Shares   []float64
	Cash     float64
	Warnings []string
}

// Held names the assets of the holdings file, so that a window can be chosen to have them.
func (j *Job) Held(ctx context.Context) (assets []string, err error) {
	if j.Settings.Holdings == "" {
		return nil, nil
	}
	holdings, err := j.readHoldings(ctx)
	if err != nil {
		return nil, fmt.Errorf("--holdings: %w", err)
	}
	for k, asset := range holdings.Assets {
		if holdings.Amounts[k] != 0 {
			assets = append(assets, asset)
		}
	}
	return assets, nil
}

// readHoldings reads the file only once, as it may be standard input.
func (j *Job) readHoldings(ctx context.Context) (_ *history.Holdings, err error) {
	if j.holdings == nil {
		j.holdings, j.holdingsSource, err = history.ReadHoldings(ctx, j.Settings.Holdings, j.Data.Assets, j.readOptions())
	}
	return j.holdings, err
}

// Position values the holdings file. A held asset that the window lacks is an error.
func (p *Problem) Position() (Position, error) { return p.sides.position(p.basis) }

func (s *sides) position(b *basis) (Position, error) {
	if s.holdings == nil {
		return Position{}, nil
	}
	amounts, index := make([]float64, len(b.assets)), indexOf(b.assets)
	for k, asset := range s.holdings.Assets {
		i, ok := index[asset]
		switch amount := s.holdings.Amounts[k]; {
		case ok:
			amounts[i] += amount
		case amount == 0:
		case slices.Contains(b.leftOut, asset):
			return Position{}, fault.Inputf("%s: %s is held, but was left out for lack of data in the window; "+
				"supply its data, or record its sale in the holdings", s.holdingsPath, asset)
		default:
			return Position{}, fault.Inputf("%s: %q is held, but is not an asset of the data%s",
				s.holdingsPath, asset, suggest.Hint(asset, b.assets))
		}
	}
	if s.holdings.InShares {
		return s.fromShares(amounts, b.lastPrices)
	}
	return s.fromWeights(amounts)
}

func (s *sides) fromShares(shares, prices []float64) (Position, error) {
	if prices == nil {
		return Position{}, fault.Inputf("%s is in shares, but the data has no prices to value them; give asset,weight instead", s.holdingsPath)
	}
	account := rebalance.Account{Shares: shares, Prices: prices, Cash: s.holdings.Cash}
	weights, err := account.Weights()
	if err != nil || math.IsInf(account.Value(), 0) {
		return Position{}, fault.Inputf("%s: the shares and cash are worth %g, so they have no weights", s.holdingsPath, account.Value())
	}
	return Position{Weights: weights, Shares: shares, Cash: account.Cash}, nil
}

func (s *sides) fromWeights(weights []float64) (Position, error) {
	p := Position{Weights: weights}
	sum := floats.Sum(weights) + s.holdings.Cash
	if err := checkWeightSum(s.holdingsPath, sum); err != nil {
		return Position{}, err
	}
	switch {
	case sum < 1-roundedSum:
		p.Warnings = []string{fmt.Sprintf("%s: the weights sum to %.4g; the other %.4g is taken as cash to invest", s.holdingsPath, sum, 1-sum)}
	case sum > 1+roundedSum:
		p.Warnings = []string{fmt.Sprintf("%s: the weights sum to %.4g; the excess is taken as an overdraft to repay", s.holdingsPath, sum)}
	}
	return p, nil
}

// checkWeightSum refuses numbers that cannot be fractions of one portfolio.
func checkWeightSum(path string, sum float64) error {
	if sum > largestSum || sum < -roundedSum {
		return fault.Inputf("%s: the weights sum to %.6g; as fractions of the portfolio they must sum to 1, or to less if the rest is cash", path, sum)
	}
	return nil
}
