package formula

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/gsipcore/internal/interval"
)

// sameObjective is the relative difference within which two solves have found the same optimum.
const sameObjective = 1e-7

// A start on a flat point tries so many nudges, each up to a share of a variable's size.
const (
	nudges     = 16
	nudgeShare = 0.1
)

// Options control a solve.
type Options struct {
	// Starts is the number of starting points: the program's own, and then random ones drawn from Seed.
	Starts int
	Seed   uint64
	// ProofTime limits the time of all proofs together.
	ProofTime time.Duration
}

// Solution is the outcome of a solve.
type Solution struct {
	// Result is the engine's, for the best start. Its X and its stages' are those of the program's
	// variables, and its F and its stages' are in the sense of the program's objective.
	*gsipcore.Result
	// Failure says why the status is not Converged, or is nil.
	Failure error
	// ViolationBound is proven: X breaks no constraint by more, for any y. It is +∞ if there is no proof.
	ViolationBound float64
	// OutOfTime is set if the proofs used all their time.
	OutOfTime bool
	// Converged counts the starts that converged.
	Converged int
}

// attempt is a solve from one start.
type attempt struct {
	start  []float64
	result *gsipcore.Result
	err    error
}

// Solve returns the best solution that it reaches from the starts. That does not depend on the number
// of cores, unless the proofs run out of time. The error is only for a context that ended, or a malformed problem.
func (p *Program) Solve(ctx context.Context, options Options) (*Solution, error) {
	attempts := p.starts(options)
	if len(attempts) > 1 {
		if err := p.solveAll(ctx, attempts); err != nil {
			return nil, err
		}
		slices.SortStableFunc(attempts, compareAttempts)
	}
	budget := &proofBudget{left: options.ProofTime}
	best := p.proveBest(ctx, attempts, budget)
	if best.result == nil || ctx.Err() != nil {
		return nil, cmp.Or(ctx.Err(), best.err)
	}
	solution := p.describe(best)
	solution.OutOfTime = budget.left <= 0
	for _, a := range attempts {
		if a.result != nil && a.err == nil {
			solution.Converged++
		}
	}
	return solution, nil
}

// starts draws each variable evenly from its bounds. An open side is taken to end at twice
// the start's size from it, and at least 2 from it.
func (p *Program) starts(options Options) []attempt {
	random := rand.New(rand.NewPCG(options.Seed, 0))
	attempts := make([]attempt, max(options.Starts, 1))
	for k := range attempts {
		for _, v := range p.variables {
			room, share := 2*max(math.Abs(v.start), 1), random.Float64()
			lower, upper := v.lower, v.upper
			if math.IsInf(lower, -1) {
				lower = v.start - room
			}
			if math.IsInf(upper, 1) {
				upper = v.start + room
			}
			value := finiteOrZero(lower*(1-share) + upper*share)
			if k == 0 {
				value = v.start
			}
			attempts[k].start = append(attempts[k].start, value)
		}
	}
	attempts[0].start = p.offFlatPoint(attempts[0].start)
	return attempts
}

// offFlatPoint moves the variables in which the objective has no slope a little way downhill, if it
// finds a way. The default start of 0 is often such a point, as for x*y*z, and a solve would stop at it.
func (p *Program) offFlatPoint(start []float64) []float64 {
	sense := 1.0
	if p.maximise {
		sense = -1
	}
	objective, slopes := compile(p.objective, len(start)), make([]float64, len(start))
	objective.gradient(slopes, nil, start, nil)
	here := sense * objective.value(start, nil)
	random := rand.New(rand.NewPCG(0, 0))
	for range nudges {
		x := slices.Clone(start)
		for i, v := range p.variables {
			if slopes[i] == 0 && v.lower < x[i] && x[i] < v.upper {
				room := min(max(1, math.Abs(x[i])), x[i]-v.lower, v.upper-x[i])
				x[i] += nudgeShare * room * (2*random.Float64() - 1)
			}
		}
		if sense*objective.value(x, nil) < here {
			return x
		}
	}
	return start
}

func (p *Program) solveFrom(ctx context.Context, start []float64, budget *proofBudget) attempt {
	problem, fullStart := p.problem(start, budget)
	result, err := gsipcore.Solve(ctx, problem, fullStart, nil)
	return attempt{start, result, err}
}

// solveAll solves from every start on all cores, without proofs.
func (p *Program) solveAll(ctx context.Context, attempts []attempt) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range attempts {
		group.Go(func() error {
			attempts[k] = p.solveFrom(ctx, attempts[k].start, nil)
			if attempts[k].result == nil {
				return attempts[k].err
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// score is the objective that an attempt reached: -∞ if that is unbounded, and +∞ after any other failure.
func (a attempt) score() float64 {
	switch {
	case a.result != nil && a.err == nil:
		return a.result.F
	case errors.Is(a.err, gsipcore.Unbounded):
		return math.Inf(-1)
	}
	return math.Inf(1)
}

func compareAttempts(a, b attempt) int { return cmp.Compare(a.score(), b.score()) }

// proveBest solves again, with proofs, from the start of the best attempt. A proof may find a y that
// makes its objective worse, so it goes on through the attempts that could then be better.
func (p *Program) proveBest(ctx context.Context, attempts []attempt, budget *proofBudget) attempt {
	attempts[0] = p.solveFrom(ctx, attempts[0].start, budget)
	best := attempts[0]
	for _, a := range attempts[1:] {
		margin := sameObjective * finiteOrZero(math.Abs(best.score()))
		if a.score() >= best.score()-margin || budget.left <= 0 || ctx.Err() != nil {
			break
		}
		proven := p.solveFrom(ctx, a.start, budget)
		if proven.score() < best.score() && budget.left > 0 {
			best = proven
		}
	}
	return best
}

// describe puts an attempt in the program's own terms.
func (p *Program) describe(a attempt) *Solution {
	r, n := a.result, len(p.variables)
	objective := compile(p.objective, n)
	r.X = r.X[:n]
	r.F = objective.value(r.X, nil)
	for k, stage := range r.Stages {
		r.Stages[k].X, r.Stages[k].F = stage.X[:n], objective.value(stage.X, nil)
	}
	solution := &Solution{Result: r, ViolationBound: p.violationBound(r)}
	if a.err != nil {
		solution.Failure = errors.New(p.inOwnTerms(a.err.Error()))
	}
	return solution
}

// violationBound adds the finite constraints, with their rounding errors, to the bounds that the searches have.
func (p *Program) violationBound(r *gsipcore.Result) float64 {
	bound, basis := r.Violation, interval.NewBasis(0) // NaN if the boxes were not searched
	for _, search := range r.Searches {
		bound = max(bound, search.Bound)
	}
	for _, c := range p.inequalities {
		bound = max(bound, compile(c.formula, len(r.X)).enclose(basis, r.X, nil).Range.Hi)
	}
	for _, c := range p.equalities {
		bound = max(bound, compile(c.formula, len(r.X)).enclose(basis, r.X, nil).Range.Magnitude())
	}
	if math.IsNaN(bound) {
		return math.Inf(1)
	}
	return bound
}

// inOwnTerms replaces the engine's names for the functions, in one of its messages, by their lines.
func (p *Program) inOwnTerms(message string) string {
	names := []string{"gsipcore: ", "", "Objective", "the objective"}
	name := func(engine, part string, line int) {
		names = append(names, engine, fmt.Sprintf("the %s on line %d", part, line))
	}
	for i, c := range p.inequalities {
		name(fmt.Sprintf("Inequalities[%d]", i), "constraint", c.line)
	}
	for i := range maxPieces {
		names = append(names, fmt.Sprintf("Inequalities[%d]", len(p.inequalities)+i), "the objective")
	}
	for i, c := range p.equalities {
		name(fmt.Sprintf("Equalities[%d]", i), "equation", c.line)
	}
	for i, s := range p.sets {
		for j := range s.g {
			name(fmt.Sprintf("SemiInfinite[%d].G[%d]", i, j), "constraint", s.line)
		}
		for l := range s.v {
			name(fmt.Sprintf("SemiInfinite[%d].V[%d]", i, l), "condition", s.line)
		}
	}
	return strings.NewReplacer(names...).Replace(message)
}
