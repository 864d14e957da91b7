package portfolio

import (
	"context"
	"errors"
)

// Sweep returns the best allocation at each θ, in the order given. If progress
// is not nil, it is called with the number of levels done.
func (m Model) Sweep(ctx context.Context, thetas []float64, progress func(done int)) ([]Allocation, error) {
	return nil, errors.New("solver not yet written")
}

// Evaluate values any weights, within the mandate or not, at one θ.
func (m Model) Evaluate(weights []float64, theta float64) (Valuation, error) {
	return Valuation{}, errors.New("solver not yet written")
}
