package gsipcore

import (
	"context"
	"math"
	"slices"
)

// A stage of a fixed schedule is solved to the tolerance by lowering the duality gap while τ stays.
const (
	// restartShare is the first gap, as a share of the disturbance from the change in τ.
	restartShare = 0.01
	// exactStageRatio is the factor by which the gap then falls.
	exactStageRatio = 0.01
)

// Solve minimises p from start, which need not be feasible. Settings may be nil.
//
// The answer is a local one, unless the problem is convex in x. Solves may run
// side by side, if the problem's functions may.
//
// The error is nil only if the status is Converged. The result is nil only if
// the problem or the settings are malformed.
func Solve(ctx context.Context, p Problem, start []float64, settings *Settings) (*Result, error) {
	hasBox := slices.ContainsFunc(p.SemiInfinite, SemiInfinite.hasBox)
	full, err := settings.withDefaults(hasBox)
	if err != nil {
		return nil, err
	}
	if err := p.validate(start); err != nil {
		return nil, err
	}
	solve := solveBySmoothing
	if hasBox {
		solve = solveByExchange
	}
	var calls Evaluations
	r, err := solve(ctx, calls.counting(p), start, full)
	r.Evaluations = calls
	r.Feasibility = p.feasibility(r)
	return r, err
}

// solveBySmoothing solves a problem that has no box to search.
func solveBySmoothing(ctx context.Context, p *Problem, start []float64, settings Settings) (*Result, error) {
	s := newSolver(ctx, p, start, settings)
	err := s.run(ctx)
	if s.worthRetrying(err) {
		s, err = s.retry(ctx, err)
	}
	r, err := s.result(ctx, err)
	s.hessian.arena.release()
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
	// centred reports whether the last step, of so many toward this gap, came near enough
	// to the central path. If not, it may prepare the next step.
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
	if p.needsSafeguards() {
		s.method = newSafeguarded(s.primalDual)
	} else {
		s.method = &basic{primalDual: s.primalDual}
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
		return min(s.relativeGap, initialGap)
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
		if err := s.iterate(ctx); err != nil {
			return err
		}
		centred := s.method.centred(steps, closely)
		if !centred {
			continue
		}
		if !s.penalised() {
			return nil
		}
		// The penalised problem is solved, but breaks a row: the penalty is too low, or no point is feasible.
		if !s.worthRaisingPenalties() {
			return Infeasible
		}
		s.raisePenalties()
	}
}

// iterate takes one Newton step.
func (s *solver) iterate(ctx context.Context) error {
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
	if s.diverged() {
		return Unbounded
	}
	return nil
}

func (s *solver) record(iterations int) {
	stage := Stage{Tau: s.tau, X: slices.Clone(s.at.x), F: s.at.objective, Iterations: iterations}
	s.stages = append(s.stages, stage)
	if s.settings.Progress != nil {
		s.settings.Progress(stage)
	}
}
