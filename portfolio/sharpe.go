package portfolio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/robustport/robustport/internal/fault"
)

const (
	// Dinkelbach's method converges superlinearly, and takes about five steps.
	maxSharpeSteps = 50
	// Below riskless, as a share of the largest σ, a portfolio's loss is rounding.
	riskless = 1e-9
)

var errSharpeUnsettled = errors.New("the search for the highest Sharpe ratio did not settle")

// MaxSharpe returns the allocation at the largest θ whose worst case is still
// riskFree. For the ellipsoid that θ is the highest Sharpe ratio, after costs, and
// under a relative mandate the highest information ratio.
//
// It is Dinkelbach's method: the worst case of fixed weights falls as θ rises, so each
// solve gives the θ of the next. Any weights that beat riskFree serve for that, so of the
// searches, which share one time limit, only the last needs a proof.
func (m Model) MaxSharpe(ctx context.Context, riskFree float64) (Allocation, error) {
	limits, err := m.compile()
	switch {
	case err != nil:
		return Allocation{}, err
	case m.Mandate.Floor != nil:
		return Allocation{}, fault.Inputf("max-sharpe and floor both say what to maximise; give only one of them")
	case !isFinite(riskFree):
		return Allocation{}, fault.Inputf("risk-free must be a finite number, not %g", riskFree)
	}
	best, err := newSharpeSearch(newSweep(m, limits), riskFree).run(ctx)
	if !m.Mandate.Approach || !errors.Is(err, fault.ErrInfeasible) {
		return best, err
	}
	nearest, err := m.solveNearest(ctx, limits, 0, func(s *sweep) ([]Allocation, error) {
		best, err := newSharpeSearch(s, riskFree).run(ctx)
		return []Allocation{best}, err
	})
	if err != nil {
		return Allocation{}, err
	}
	return nearest[0], nil
}

// sharpeSearch is the state of Dinkelbach's method.
type sharpeSearch struct {
	*sweep
	riskFree float64
	deadline time.Time
	work     Diagnostics // of all steps
}

func newSharpeSearch(s *sweep, riskFree float64) *sharpeSearch {
	allowed := s.timeLimit()
	return &sharpeSearch{sweep: s, riskFree: riskFree, deadline: time.Now().Add(allowed)}
}

func (s *sharpeSearch) run(ctx context.Context) (Allocation, error) {
	best, err := s.first(ctx)
	if err != nil {
		return Allocation{}, err
	}
	for range maxSharpeSteps - 1 {
		theta := s.breakEven(best.Weights)
		if theta > maxTheta {
			break
		}
		next, err := s.step(ctx, theta)
		if err != nil {
			return Allocation{}, err
		}
		// θ only rises, so an earlier search that had more time still bounds this one.
		*next.UpperBound = min(*next.UpperBound, *best.UpperBound)
		expected, safe := s.riskless(next.Weights)
		if safe && expected > s.riskFree+fixedGap {
			return Allocation{}, s.unbounded(expected)
		}
		if safe || next.WorstCase <= *s.goodEnough {
			return s.revalued(best, next), nil
		}
		best = next
	}
	return Allocation{}, errSharpeUnsettled
}

// first solves at θ = 0, which shows whether there is a highest ratio.
func (s *sharpeSearch) first(ctx context.Context) (Allocation, error) {
	a, err := s.step(ctx, 0)
	if err != nil {
		s.checkAgainstFloor(ctx, 0, s.riskFree, nearestOf(err))
		return Allocation{}, err
	}
	if a.WorstCase < s.riskFree {
		clash := []string{fmt.Sprintf("risk-free %g", s.riskFree)}
		return Allocation{}, &InfeasibleError{
			Clash: clash, Limits: []string{"risk-free"}, Nearest: s.nearestRate(a), Invested: invested(s.limits),
		}
	}
	if expected, safe := s.riskless(a.Weights); safe {
		return Allocation{}, s.unbounded(expected)
	}
	return a, nil
}

// nearestRate returns the highest rate that the best weights at θ = 0 expect, or nil. If their cash
// earns the rate, they expect less as that falls.
func (s *sharpeSearch) nearestRate(a Allocation) *Nearest {
	nearest := &Nearest{
		Limit:   "risk-free",
		Measure: "expected return after costs",
		Highest: true,
		Value:   a.WorstCase,
		Proven:  a.Status == Optimal,
	}
	if mandate := &s.model.Mandate; mandate.RiskFree == s.riskFree && a.Cash != 0 {
		if a.Cash >= 1 {
			return nil
		}
		nearest.Value = (a.WorstCase - s.riskFree*a.Cash) / (1 - a.Cash)
		nearest.Proven = nearest.Proven && mandate.MinCash == mandate.MaxCash
	}
	return nearest
}

// step solves at θ in the time that is left, and counts the work of all steps so far.
func (s *sharpeSearch) step(ctx context.Context, theta float64) (Allocation, error) {
	allowed := s.model.Search.TimeLimit
	s.model.Search.TimeLimit = max(time.Until(s.deadline), time.Nanosecond)
	s.goodEnough = new(s.riskFree + s.allowedGap(theta)/100)
	a, err := s.level(ctx, theta)
	s.model.Search.TimeLimit = allowed
	if err != nil {
		return Allocation{}, s.diagnose(ctx, theta, theta, err)
	}
	s.work.add(a.Diagnostics)
	s.work.Tau, s.work.WorkingSet = a.Diagnostics.Tau, a.Diagnostics.WorkingSet
	a.Diagnostics = s.work
	return a, nil
}

// riskless returns the worst case of some weights at θ = 0, and whether θ leaves it unchanged.
func (s *sharpeSearch) riskless(w []float64) (expected float64, safe bool) {
	expected = s.model.value(w, 0).WorstCase
	return expected, expected-s.model.value(w, 1).WorstCase <= riskless*s.largestSigma
}

func (s *sharpeSearch) unbounded(expected float64) error {
	return fault.Inputf("max-sharpe has no answer: a portfolio without risk earns %.6g, and risk-free is %g; "+
		"raise risk-free to at least that, or limit the riskless assets", expected, s.riskFree)
}

// breakEven returns the θ at which the worst case of some risky weights is the risk-free rate, by the
// secant method. The first step finds it, unless ambiguity bends the worst case.
func (s *sharpeSearch) breakEven(w []float64) float64 {
	surplus := func(theta float64) float64 { return s.model.value(w, theta).WorstCase - s.riskFree }
	before, theta := 0.0, 1.0
	surplusBefore := surplus(before)
	for range maxSharpeSteps {
		now := surplus(theta)
		if now == surplusBefore {
			break
		}
		next := before + surplusBefore*(theta-before)/(surplusBefore-now)
		if s.model.Set.Ambiguity == 0 || math.Abs(next-theta) <= 1e-14*theta {
			return next
		}
		before, surplusBefore, theta = theta, now, next
	}
	return theta
}

// revalued values some weights at the θ of a solved level, whose bound then holds for them.
func (s *sweep) revalued(weights, level Allocation) Allocation {
	level.Weights, level.Binding, level.Explanation = weights.Weights, weights.Binding, weights.Explanation
	level.Valuation = s.model.value(weights.Weights, level.Theta)
	level.UpperBound = new(max(*level.UpperBound, level.WorstCase))
	level.Status = Local
	if *level.UpperBound-level.WorstCase <= s.allowedGap(level.Theta) {
		level.Status = Optimal
	}
	return level
}
