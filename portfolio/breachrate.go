package portfolio

import (
	"context"
	"errors"
	"math"

	"github.com/robustport/robustport/internal/fault"
)

const (
	// deviationsSlack is the ratio by which an answer may be more cautious than asked.
	deviationsSlack = 1.01
	// countedSlack replaces it where today's volatility is followed under a limit on holdings.
	// Each solve may then take its whole time limit, and the volatility jumps with what is held.
	countedSlack = 1.05
	// thetaSearches bounds the solves of a search, which bisection ends far sooner.
	thetaSearches = 40
	// leastTheta, as a share of the first θ tried, is where a search for a
	// feasible one gives up.
	leastTheta = 0.1
)

// SweepRecords is [Model.Sweep] at the θ that each record asks for: the one whose best
// allocation has the record's Deviations, or up to 1% more (5% where today's volatility is
// followed under a limit on holdings). That takes a few solves, and only one
// for an ellipsoid that does not follow today's volatility.
//
// Each allocation carries its record, with the VolatilityFactor of its own weights.
func (m Model) SweepRecords(ctx context.Context, records []Record, progress func(done int)) ([]Allocation, error) {
	solve := func(theta float64) (Allocation, error) {
		found, err := m.Sweep(ctx, []float64{theta}, nil)
		if err != nil {
			return Allocation{}, err
		}
		return found[0], nil
	}
	allocations := make([]Allocation, len(records))
	for k, record := range records {
		if record.FixedWeights && m.validate() == nil && m.Mandate.Holdings != nil {
			// The weights will be near the holdings, so those give the best first θ.
			record = m.recordFor(record, m.Mandate.Holdings)
		}
		allocation, err := m.meet(record, solve, m.searchesHoldings())
		if nearest := nearestOf(err); nearest != nil && nearest.Highest {
			nearest.Insufficient = true // it is for a θ that the search tried, and the record moves with the floor
		}
		if err != nil {
			return nil, err
		}
		allocations[k] = allocation
		if progress != nil {
			progress(k + 1)
		}
	}
	return allocations, nil
}

// searchesHoldings reports whether each solve is a search over what to hold.
func (m Model) searchesHoldings() bool {
	frozen := m.Mandate.MaxTurnover != nil && *m.Mandate.MaxTurnover == 0
	return (m.Mandate.MaxHoldings > 0 || m.Mandate.MinPosition > 0) && !frozen
}

// EvaluateRecord is [Model.Evaluate] at the θ that a record asks for. The allocation
// has the weights, their value, θ and the record, but no status or bound.
func (m Model) EvaluateRecord(weights []float64, record Record) (Allocation, error) {
	value := func(theta float64) (Allocation, error) {
		valuation, err := m.Evaluate(weights, theta)
		return Allocation{Theta: theta, Weights: weights, Valuation: valuation}, err
	}
	if _, err := value(0); err != nil {
		return Allocation{}, err
	}
	return m.meet(m.recordFor(record, weights), value, false)
}

// recordFor returns a record with the VolatilityFactor of some weights, if it follows one.
func (m Model) recordFor(record Record, weights []float64) Record {
	if record.VolatilityFactor == 0 {
		return record
	}
	factor := m.VolatilityRatios(weights).Ahead
	record.Deviations *= factor / record.VolatilityFactor
	record.VolatilityFactor = factor
	return record
}

// meet finds the allocation that a record asks for. counted says that each solve searches over what to hold.
func (m Model) meet(record Record, solve thetaSolver, counted bool) (Allocation, error) {
	search := thetaSearch{
		solve:     solve,
		goal:      func(a Allocation) float64 { return m.recordFor(record, a.Weights).Deviations },
		slack:     deviationsSlack,
		unvouched: record.Verdict == NoRecord,
	}
	first := record.Deviations
	if record.VolatilityFactor != 0 && counted {
		search.slack = countedSlack
		first *= math.Sqrt(countedSlack)
	}
	a, err := search.run(first)
	if err != nil {
		return Allocation{}, err
	}
	own := m.recordFor(record, a.Weights)
	if own.VolatilityFactor != 0 {
		own.VolatilityShift = a.Deviations() * a.Spread() * (1/own.VolatilityFactor - 1)
	}
	a.Record = &own
	return a, nil
}

// thetaSolver returns the allocation at a θ.
type thetaSolver func(theta float64) (Allocation, error)

// thetaSearch finds the θ at which an allocation's worst case lies as many deviations
// below its expected return as it should. While the weights stay, the deviations are in
// proportion to θ. That gives each next θ, within the bracket of those tried. Where the
// weights jump past the goal, the cautious side is the answer.
type thetaSearch struct {
	solve thetaSolver
	// goal gives the deviations that an allocation should have, and it may have slack times as many.
	goal  func(Allocation) float64
	slack float64
	// unvouched keeps θ from falling below the goal. Without a record, nothing
	// vouches for the correlations by which a lower θ would do.
	unvouched bool

	// low is the highest θ that was too bold. high is the lowest that was too cautious,
	// and then gave best, or that a floor on the worst case made infeasible.
	low, high  float64
	best       Allocation
	infeasible error
}

// run searches from a first θ.
func (s *thetaSearch) run(first float64) (Allocation, error) {
	s.low, s.high = 0, math.Inf(1)
	theta := first
	for tries := 0; tries < thetaSearches && s.high > s.low*s.slack; tries++ {
		a, err := s.solve(theta)
		_, clash := errors.AsType[*InfeasibleError](err)
		if clash && theta > leastTheta*first {
			theta = s.within(s.retreat(theta, err), tries)
			continue
		}
		if err != nil {
			return Allocation{}, err
		}
		next, found, err := s.narrow(theta, a)
		if found || err != nil {
			return a, err
		}
		theta = s.within(next, tries)
	}
	if s.infeasible == nil && s.best.Weights == nil {
		return Allocation{}, errors.New("no θ was found whose worst case is as cautious as the breach rate asks")
	}
	return s.best, s.infeasible
}

// retreat notes that a θ is infeasible, and returns the next to try.
func (s *thetaSearch) retreat(theta float64, clash error) float64 {
	s.high = theta
	if s.infeasible == nil {
		s.infeasible = clash
	}
	return theta / 4
}

// narrow reports whether the allocation at a θ is the answer. If it is not, the bracket
// closes in on that θ, and next is the one that would suit these weights.
func (s *thetaSearch) narrow(theta float64, a Allocation) (next float64, found bool, err error) {
	const rounding = 1 - 1e-12
	goal, deviations := s.goal(a), a.Deviations()
	if s.unvouched {
		deviations = min(deviations, theta)
	}
	next = min(theta*goal/deviations*math.Sqrt(s.slack), maxTheta)
	switch {
	case deviations > goal*s.slack:
		s.high, s.best, s.infeasible = theta, a, nil
		return next, false, nil
	case deviations >= goal*rounding:
		return theta, true, nil
	case deviations <= 0 || theta == maxTheta:
		return 0, false, fault.Inputf(
			"no θ puts the worst case of this set below the expected return, so it cannot meet a --breach-rate")
	case s.infeasible != nil && next >= s.high:
		return 0, false, s.infeasible
	}
	s.low = theta
	return next, false, nil
}

// within returns the next θ if it lies in the bracket. Every other step bisects
// instead, so that a jump is closed in on.
func (s *thetaSearch) within(next float64, tries int) float64 {
	bracketed := s.low > 0 && !math.IsInf(s.high, 1)
	if bracketed && (tries%2 == 1 || next <= s.low || next >= s.high) {
		return math.Sqrt(s.low * s.high)
	}
	return next
}
