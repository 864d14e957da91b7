package job

import (
	"context"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// Tables is the limits and the views of a spec as they were read, for a program that lets them be edited.
type Tables struct {
	Limits []portfolio.Limit
	Views  []history.View
	// Factors names the factors of the risk model. A limit on one is an exposure, and not a weight.
	Factors []string
}

// Tables reads and checks all that a sweep would, and solves nothing.
func (s *Session) Tables(ctx context.Context, spec Spec) (Tables, error) {
	p, err := s.problem(ctx, forSweep, spec)
	if err != nil {
		return Tables{}, err
	}
	read := p.sides
	return Tables{slices.Clone(read.limits), slices.Clone(read.views), slices.Clone(read.factors)}, nil
}
