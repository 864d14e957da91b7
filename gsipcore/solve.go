package gsipcore

import (
	"context"
	"math"
	"slices"
)

// Solve minimises p from start, which need not be feasible. Settings may be nil.
//
// The answer is a local one, unless the problem is convex in x. Solves may run
// side by side, if the problem's functions may.
//
// The error is nil only if the status is Converged. The result is nil only if
// the problem or the settings are malformed.
func Solve(ctx context.Context, p Problem, start []float64, settings *Settings) (*Result, error) {
	searched := slices.ContainsFunc(p.SemiInfinite, SemiInfinite.hasBox)
	full, err := settings.withDefaults(searched)
	if err != nil {
		return nil, err
	}
	if err := p.validate(start); err != nil {
		return nil, err
	}
	var r *Result
	var calls Evaluations
	if counted := calls.counting(p); searched {
		r, err = solveByExchange(ctx, counted, start, full)
	} else {
		s := newSolver(ctx, counted, start, full)
		if err = s.run(ctx); s.worthRetrying(err) {
			s, err = s.retry(ctx, err)
		}
		r, err = s.result(ctx, err)
		s.hessian.arena.release()
	}
	r.Evaluations = calls
	return r, err
}

// method is an algorithm for the barrier problem of one τ: [basic] or [safeguarded].
type method interface {
	// begin makes an interior iterate of a start within the bounds.
	begin() error
	// beginStage follows a change of τ.
	beginStage()
	// advance takes one step from the point last differentiated.
	advance() error
	// centred reports whether so many steps have come near enough to the central path.
	centred(steps int, closely bool) bool
	// check returns a reason to doubt a solution that the audit has measured.
	check(a *auditor) error
}

// solver takes a method through the stages of the smoothing.
type solver struct {
	*primalDual
	method     method
	start      []float64
	iterations int
	stages     []Stage
}

func newSolver(ctx context.Context, p *Problem, start []float64, settings Settings) *solver {
	s := &solver{primalDual: newPrimalDual(ctx, p, start, settings), start: start, stages: make([]Stage, 0, 8)}
	if s.method = (&basic{primalDual: s.primalDual}); p.needsSafeguards() {
		s.method = newSafeguarded(s.primalDual)
	}
	return s
}

// run is the smoothing method.
func (s *solver) run(ctx context.Context) error {
	// Step 1: choose the sequence of τ.
	plan := newSchedule(s.settings, s.size)
	// Step 2: find (y, γ) for the start.
	s.tau = plan.tau
	s.setGap(plan.firstGap())
	s.problem.project(s.at.x)
	if err := s.method.begin(); err != nil {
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
	s.setGap(plan.gap())
	s.strict = s.settings.StrictlyFeasible && plan.last()
	s.method.beginStage()
	if err := s.evaluate(&s.at); err != nil {
		return err
	}
	if !plan.fixed() {
		return s.centre(ctx, plan.gap(), plan.last())
	}
	for gap := s.restartGap(); gap > 4*s.settings.Tolerance; gap *= exactStageRatio {
		if err := s.centre(ctx, gap, false); err != nil {
			return err
		}
	}
	return s.centre(ctx, s.settings.Tolerance, true)
}

// restartGap returns the gap from which to solve a stage of a fixed schedule:
// no higher than the disturbance from the change in τ requires.
func (s *solver) restartGap() float64 {
	if len(s.stages) == 0 {
		return min(s.level, initialGap)
	}
	disturbance := math.Abs(s.at.objective - s.stages[len(s.stages)-1].F)
	for i := range s.rows {
		disturbance += math.Abs(s.rows[i].multiplier * s.residual(&s.at, i))
	}
	return min(restartShare*disturbance/s.unit.size, initialGap)
}

// centre takes Newton steps toward the point of the outer barrier's path that
// has the given duality gap.
func (s *solver) centre(ctx context.Context, gap float64, closely bool) error {
	s.setGap(gap)
	for steps := 1; ; steps++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.iterations >= s.settings.MaxIterations {
			return IterationLimit
		}
		s.iterations++
		if err := s.differentiate(); err != nil {
			return err
		}
		if err := s.method.advance(); err != nil {
			return err
		}
		switch {
		case s.diverged():
			return Unbounded
		case !s.method.centred(steps, closely):
		case !s.penalised():
			return nil
		case s.raisePenalties():
		default:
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
