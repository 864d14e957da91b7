package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/robustport/robustport/internal/fault"
)

const (
	// Dinkelbach's method converges superlinearly, and takes about five steps.
	maxSharpeSteps = 50
	// Below riskless, as a share of the largest σ, a portfolio's loss is rounding.
	riskless = 1e-9
)

// MaxSharpe returns the allocation at the largest θ whose worst case is still
// riskFree. For the ellipsoid that θ is the highest Sharpe ratio, after costs, and
// under a relative mandate the highest information ratio.
//
// It is Dinkelbach's method: the worst case of fixed weights falls in proportion to
// θ, so each solve gives the θ of the next. Any weights that beat riskFree serve for
// that, so of the searches, which share one time limit, only the last needs a proof.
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
	s := newSweep(m, limits)
	deadline := time.Now().Add(cmp.Or(m.Search.TimeLimit, DefaultTimeLimit))
	var last Allocation // whose worst case at θ is riskFree
	var work Diagnostics
	for step, theta := 0, 0.0; step < maxSharpeSteps; step++ {
		s.model.Search.TimeLimit, s.enough = max(time.Until(deadline), time.Nanosecond), new(riskFree+s.allowedGap(theta)/100)
		a, err := s.level(ctx, theta)
		if s.model.Search = m.Search; err != nil {
			return Allocation{}, s.diagnose(ctx, theta, err)
		}
		if step > 0 { // θ only rises, so an earlier search that had more time still bounds this one
			*a.UpperBound = min(*a.UpperBound, *last.UpperBound)
		}
		work.add(a.Diagnostics)
		a.Diagnostics.Solves, a.Diagnostics.Stages, a.Diagnostics.Iterations = work.Solves, work.Stages, work.Iterations
		if step == 0 && a.WorstCase < riskFree {
			return Allocation{}, &InfeasibleError{Clash: []string{fmt.Sprintf("risk-free %g", riskFree)}, Nearest: &Nearest{
				Measure: "expected return after costs", Highest: true, Value: a.WorstCase, Proven: a.Status == Optimal,
			}}
		}
		mean := m.value(a.Weights, 0).WorstCase
		loss := mean - m.value(a.Weights, 1).WorstCase
		gains := a.WorstCase > *s.enough
		switch safe := loss <= riskless*s.largestSigma; {
		case safe && (mean > riskFree+fixedGap || step == 0):
			return Allocation{}, fault.Inputf("max-sharpe has no answer: a portfolio without risk earns %.6g, and risk-free is %g; "+
				"raise risk-free to at least that, or limit the riskless assets", mean, riskFree)
		case step > 0 && (safe || !gains):
			return s.reprove(last, a), nil
		}
		if last, theta = a, (mean-riskFree)/loss; theta > maxTheta {
			break
		}
	}
	return Allocation{}, errors.New("the search for the highest Sharpe ratio did not settle")
}

// reprove values some weights at the θ of a solved level, whose bound and prices
// then hold for them.
func (s *sweep) reprove(weights, level Allocation) Allocation {
	level.Weights, level.Valuation = weights.Weights, s.model.value(weights.Weights, level.Theta)
	level.UpperBound, level.Binding = new(max(*level.UpperBound, level.WorstCase)), weights.Binding
	if level.Status = Local; *level.UpperBound-level.WorstCase <= s.allowedGap(level.Theta) {
		level.Status = Optimal
	}
	return level
}
