package gsipcore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
)

// lowestObjective counts as -∞, since the square of a larger number is about to overflow.
const lowestObjective = -1e150

// A move of farMove times the size of x is beyond the pull of a row's penalty, which is priced
// by the size of its violation. The solve from such a distance has maxFarIterations.
const (
	farMove          = 1e4
	maxFarIterations = 100
)

// diverged reports whether the objective is falling, and has fallen or taken x
// beyond any scale that the start suggests.
func (s *solver) diverged() bool {
	fall := s.trial.objective - s.at.objective
	if kernel.MaxAbs(s.at.x) <= farthest && s.at.objective >= lowestObjective || fall <= s.gap {
		return false
	}
	limit := farthest * max(1, kernel.MaxAbs(s.start))
	for i, x := range s.at.x {
		lower, upper := s.problem.bounds(i)
		if x > limit && upper >= math.MaxFloat64 || x < -limit && lower <= -math.MaxFloat64 {
			return true
		}
	}
	return s.at.objective < lowestObjective
}

// worthRetrying reports whether a run may have failed only because it let x
// stray from the feasible set.
func (s *solver) worthRetrying(err error) bool {
	if len(s.rows) == 0 || err == nil {
		return false
	}
	if errors.Is(err, Unbounded) {
		return true
	}
	stuck := errors.Is(err, Stalled) || errors.Is(err, Infeasible) || errors.Is(err, EmptySet) ||
		errors.Is(err, NotANumber)
	return stuck && s.problem.needsSafeguards() && s.iterations > 0 && !s.feasible(s.relativeGap)
}

// retry seeks the feasible point nearest the start, ignoring the objective. From
// there it runs again with a stiffer penalty. It returns the solver whose outcome
// stands.
func (s *solver) retry(ctx context.Context, failure error) (*solver, error) {
	from := s.sumsFor(s.start)
	sumBlocks(s.problem.Blocks, from, s.start)
	search := newSolver(ctx, nearest(s.problem, from), s.start, s.settings.forFeasibilitySearch())
	search.iterations = s.iterations
	err := search.run(ctx)
	s.iterations = search.iterations
	switch {
	case errors.Is(err, Infeasible) && !errors.Is(failure, Infeasible):
		copy(s.at.x, search.at.x)
		_ = s.evaluate(&s.at) // for F, which the outcome does not depend on
		return s, err
	case err != nil && errors.Is(failure, Unbounded):
		return s, err // since no feasible point is known
	case err != nil:
		return s.retryFromAfar(ctx, failure)
	}
	settings := s.settings
	settings.WarmStart = nil
	if settings.TauRatio == 0 {
		settings.InitialTau = math.Sqrt(max(warmGap, settings.Tolerance) / float64(max(s.size, 1)))
	}
	again := newSolver(ctx, s.problem, search.at.x, settings)
	again.iterations, again.stages, again.penaltyRaises = s.iterations, s.stages, 1
	err = again.run(ctx)
	switch {
	case errors.Is(err, Infeasible):
		err = Stalled // since a feasible point is known
	case errors.Is(err, Unbounded) && again.farFromFeasible():
		err = fmt.Errorf("%w: the objective falls without end, but only where a constraint is broken", Stalled)
	}
	return again, err
}

// retryFromAfar runs again if a problem seems infeasible only because its feasible points are
// far away, as for x ≥ 1e8 from 0. It returns the solver whose outcome stands.
func (s *solver) retryFromAfar(ctx context.Context, failure error) (*solver, error) {
	if !errors.Is(failure, Infeasible) {
		return s, failure
	}
	start := s.farStart()
	if start == nil {
		return s, failure
	}
	settings := s.settings
	settings.WarmStart = nil
	settings.MaxIterations = min(settings.MaxIterations, s.iterations+maxFarIterations)
	again := newSolver(ctx, s.problem, start, settings)
	again.iterations, again.stages = s.iterations, s.stages
	if err := again.run(ctx); err != nil {
		s.iterations = again.iterations
		return s, failure
	}
	return again, nil
}

// farStart returns the farthest point at which the tangent of a broken row holds, or nil if none is far.
// A move as long as farthest is more likely to chase a pole.
func (s *solver) farStart() (start []float64) {
	if s.evaluate(&s.at) != nil || s.differentiate() != nil {
		return nil
	}
	size := max(1, kernel.MaxAbs(s.at.x))
	longest := farMove * size
	for i := range s.rows {
		r, value := &s.rows[i], s.at.rows[i]
		if r.violation(value) == 0 {
			continue
		}
		x := slices.Clone(s.at.x)
		floats.AddScaled(x, -value/floats.Dot(r.gradient, r.gradient), r.gradient)
		s.problem.project(x)
		if move := floats.Distance(x, s.at.x, math.Inf(1)); finite(x) && move > longest && move < farthest {
			start, longest = x, move
		}
	}
	return start
}

// farFromFeasible reports whether some row is so broken that, to first order, x would have
// to move by about its whole size to mend it. Steps that follow a curved row out to
// infinity break it too, but by half as much.
func (s *solver) farFromFeasible() bool {
	if err := s.differentiate(); err != nil {
		return false
	}
	for i := range s.rows {
		r := &s.rows[i]
		reach := max(absDot(r.gradient, s.at.x), r.unit.slope)
		if r.violation(s.at.rows[i]) > max(r.unit.size/10, 0.75*reach) {
			return true
		}
	}
	return false
}

// distance is half the squared distance from a point, in units of its size.
type distance struct {
	from, slope []float64
	curvature   float64
}

// nearest returns p with the distance from some block sums as its objective.
func nearest(p *Problem, from []float64) *Problem {
	q, size := *p, cmp.Or(kernel.MaxAbs(from), 1)
	q.Objective, q.Cost = Function{}, nil
	q.Minimax = &distance{from: from, slope: make([]float64, len(from)), curvature: 1 / (size * size)}
	return &q
}

func (*distance) Size() int { return 0 }

func (d *distance) Value(x []float64, _ float64) (float64, error) {
	floats.SubTo(d.slope, x, d.from)
	return d.curvature * floats.Dot(d.slope, d.slope) / 2, nil
}

func (d *distance) Derivatives(grad []float64, hess *Hessian, weight float64) error {
	floats.ScaleTo(grad, d.curvature, d.slope)
	hess.AddIdentity(weight * d.curvature)
	return nil
}
