package job

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
)

const (
	// roundedSum is how far from 1 rounding may take a sum of weights.
	roundedSum = 0.005
	// largestSum is the most that weights may sum to, as a small overdraft would.
	largestSum = 1.05
)

// Position is a holdings file, valued on a basis and in the order of its assets.
type Position struct {
	// Weights is nil without a holdings file. What it lacks of 1 is cash.
	Weights []float64
	// Shares is nil unless the file is in shares. Then Cash is its CASH row, and
	// Value is the worth of both at the basis's LastPrices.
	Shares      []float64
	Cash, Value float64
	Warnings    []string
}

// Position values the holdings. A held asset that the basis lacks is an error.
func (s *Sides) Position(b *Basis) (Position, error) {
	if s.Holdings == nil {
		return Position{}, nil
	}
	amounts, index := make([]float64, len(b.Assets)), indexOf(b.Assets)
	for k, asset := range s.Holdings.Assets {
		i, ok := index[asset]
		switch amount := s.Holdings.Amounts[k]; {
		case ok:
			amounts[i] += amount
		case amount == 0:
		case slices.Contains(b.LeftOut, asset):
			return Position{}, fault.Inputf("%s: %s is held, but was left out for lack of data in the window; "+
				"supply its data, or record its sale in the holdings", s.holdingsPath, asset)
		default:
			return Position{}, fault.Inputf("%s: %q is held, but is not an asset of the data%s",
				s.holdingsPath, asset, suggest.Hint(asset, b.Assets))
		}
	}
	if s.Holdings.InShares {
		return s.fromShares(amounts, b.LastPrices)
	}
	return s.fromWeights(amounts)
}

func (s *Sides) fromShares(shares, prices []float64) (Position, error) {
	if prices == nil {
		return Position{}, fault.Inputf("%s is in shares, but the data has no prices to value them; give asset,weight instead", s.holdingsPath)
	}
	p := Position{Shares: shares, Cash: s.Holdings.Cash, Weights: make([]float64, len(shares))}
	p.Value = p.Cash + floats.Dot(shares, prices)
	if !(p.Value > 0) || math.IsInf(p.Value, 0) {
		return Position{}, fault.Inputf("%s: the shares and cash are worth %g, so they have no weights", s.holdingsPath, p.Value)
	}
	for i := range shares {
		p.Weights[i] = shares[i] * prices[i] / p.Value
	}
	return p, nil
}

func (s *Sides) fromWeights(weights []float64) (Position, error) {
	p := Position{Weights: weights}
	sum := floats.Sum(weights) + s.Holdings.Cash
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
