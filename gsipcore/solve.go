package gsipcore

import (
	"context"
	"errors"
	"slices"
)

// Solve minimises p from start, which need not be feasible. Settings may be nil.
//
// The error is nil only if the status is Converged. The result is nil only if
// the problem or the settings are malformed.
func Solve(ctx context.Context, p Problem, start []float64, settings *Settings) (*Result, error) {
	full, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	if err := p.validate(start); err != nil {
		return nil, err
	}
	s := newSolver(&p, start, full)
	err = s.run(ctx)
	return s.result(err), err
}

// run is the smoothing method.
func (s *solver) run(ctx context.Context) error {
	// Step 1: choose the sequence of τ.
	plan := newSchedule(s.settings, s.size)
	// Step 2: find (y, γ) for the start.
	if err := s.begin(plan.tau, plan.gap()); err != nil {
		return err
	}
	for {
		// Step 3: solve P_τ.
		before := s.iterations
		if err := s.solveStage(ctx, &plan); err != nil {
			return err
		}
		s.record(s.iterations - before)
		if plan.last() {
			return nil
		}
		// Step 4: lower τ, and start again from that solution.
		plan.advance(s.iterations - before)
	}
}

// solveStage solves P_τ as closely as the schedule asks.
func (s *solver) solveStage(ctx context.Context, plan *schedule) error {
	s.tau = plan.tau
	if err := s.evaluate(&s.at); err != nil {
		return err
	}
	for gap := plan.gap(); ; gap = max(gap*exactStageRatio, s.settings.Tolerance) {
		closely := gap <= s.settings.Tolerance || plan.last() && !plan.fixed()
		if err := s.centre(ctx, gap, closely); err != nil {
			return err
		}
		if closely || !plan.fixed() {
			return nil
		}
	}
}

// centre takes Newton steps toward the point of the outer barrier's path that
// has the given duality gap.
func (s *solver) centre(ctx context.Context, gap float64, closely bool) error {
	s.setGap(gap)
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.iterations == s.settings.MaxIterations {
			return IterationLimit
		}
		s.iterations++
		if err := s.newtonStep(); err != nil {
			return err
		}
		if err := s.lineSearch(); err != nil {
			return err
		}
		switch {
		case s.diverged():
			return Unbounded
		case !s.centred(closely):
		case !s.stretched():
			return nil
		case !s.stiffen():
			return Infeasible
		}
	}
}

func (s *solver) record(iterations int) {
	stage := Stage{Tau: s.tau, X: slices.Clone(s.at.x), F: s.at.objective, Iterations: iterations}
	s.stages = append(s.stages, stage)
	if s.settings.Progress != nil {
		s.settings.Progress(stage)
	}
}

func (s *solver) result(err error) *Result {
	r := &Result{Status: Converged, X: slices.Clone(s.at.x), F: s.at.objective, Stages: s.stages, Iterations: s.iterations}
	if err != nil {
		r.Status, _ = errors.AsType[Status](err)
	}
	r.Multipliers = Multipliers{
		Linear:     make([]float64, len(s.problem.Linear)),
		Structured: make([]float64, len(s.problem.Structured)),
	}
	for _, row := range s.rows {
		r.Multipliers.of(row.kind)[row.index] += row.sign * row.multiplier
	}
	return r
}
