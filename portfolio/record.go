package portfolio

import (
	"context"
	"errors"
	"math"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// Record is the evidence that a worst case will be broken no more often than its
// target: how promises as cautious as this one fared on earlier data.
type Record struct {
	// Target is the probability P with which the worst case is to be broken.
	Target float64 `json:"target"`
	// Deviations is how many standard deviations the worst case is to lie below
	// the expected return. For an ellipsoid around the returns that is θ.
	Deviations float64 `json:"deviations"`
	// Optimism is the factor by which the optimiser is expected to understate the
	// risk. The normal quantile is multiplied by it; see [Model.Optimism].
	Optimism float64 `json:"optimism"`
	// Promises counts the earlier worst cases whose horizon has ended, and
	// Breaches those that were broken.
	Promises int `json:"promises"`
	Breaches int `json:"breaches"`
	// OutOfSample counts the breaches among as many promises, each at the level that
	// its own date would have chosen. Unlike Breaches, it was not fitted to the target.
	OutOfSample int `json:"out_of_sample_breaches"`
	// Horizons is how many of the promises do not overlap, and so are independent.
	Horizons int `json:"independent_horizons"`
	// RateLow and RateHigh are a 90% interval for the true rate of breaches.
	RateLow  float64 `json:"rate_low"`
	RateHigh float64 `json:"rate_high"`
	Verdict  Verdict `json:"verdict"`
}

// Verdict says how far a [Record] supports its target.
type Verdict string

const (
	// Met means that the record meets the target, and is long enough to tell.
	Met Verdict = "met"
	// TooShort means that the record meets the target, but has so few
	// independent horizons that even one without a breach could be luck.
	TooShort Verdict = "too-short"
	// Hindsight means that the record would be Met, but drew on forecasts or a risk
	// model that its dates could not have known.
	Hindsight Verdict = "hindsight"
	// Unmet means that even the most cautious level was broken too often.
	Unmet Verdict = "unmet"
	// NoRecord means that no earlier promise could be judged, so the level is the
	// normal quantile, times the Optimism.
	NoRecord Verdict = "no-record"
)

// Spread is the standard deviation in which [Valuation.Deviations] counts: the
// risk, or the volatility where the risk is only the error of the mean. Under
// a relative mandate both are those of the active weights.
func (v Valuation) Spread() float64 {
	if v.ActiveRisk != nil {
		return max(*v.ActiveRisk, *v.TrackingError)
	}
	return max(v.Risk, v.Volatility)
}

// Deviations is how many standard deviations the worst case lies below the
// expected return. Unlike θ it means the same for every set. Weights without
// risk have their Radius.
func (v Valuation) Deviations() float64 {
	loss, spread := v.Expected-v.Cost-v.WorstCase, v.Spread()
	if v.ActiveRisk != nil {
		loss = *v.ActiveExpected - v.Cost - v.WorstCase
	}
	// Rounding must not make an ellipsoid's differ from its radius.
	if math.Abs(loss-v.Radius*spread) <= 1e-14*(math.Abs(v.Expected)+math.Abs(v.WorstCase)) || spread == 0 {
		return v.Radius
	}
	return loss / spread
}

// Optimism returns the factor by which the risk of the model's best weights is
// expected to understate their true risk: [uncertainty.Estimate.Optimism], for the
// weights that are at no bound. It is 1 for every set but the ellipsoid, as the
// formula does not hold for the others, and for a mandate that is not valid.
func (m Model) Optimism(weights []float64) float64 {
	limits, err := m.compile()
	if err != nil || m.Set.Kind != "" && m.Set.Kind != uncertainty.Ellipsoid {
		return 1
	}
	lower, upper, _ := limit.Gather(limits, len(m.Assets))
	free := 0
	for i, w := range weights {
		if w != 0 && lower[i] < w && w < upper[i] {
			free++
		}
	}
	return m.Estimate.Optimism(free)
}

// SweepRecords is [Model.Sweep] at the θ that each record asks for: the one whose
// best allocation has the record's Deviations, or up to 1% more. For an
// ellipsoid that takes one solve, and for other sets a few. Each allocation
// carries its record.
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
		a, err := searchTheta(record, solve)
		if err != nil {
			return nil, err
		}
		allocations[k] = a
		allocations[k].Record = &record
		if progress != nil {
			progress(k + 1)
		}
	}
	return allocations, nil
}

const (
	// deviationsSlack is the ratio by which an answer may be more cautious than asked.
	deviationsSlack = 1.01
	// thetaSearches bounds the solves of a search, which bisection ends far sooner.
	thetaSearches = 40
	// leastTheta, as a share of the first θ tried, is where a search for a
	// feasible one gives up.
	leastTheta = 0.1
)

// searchTheta finds the θ for a record. While the weights stay, the deviations
// are in proportion to θ. That gives each next θ, within the bracket of those
// tried. Where the weights jump past the goal, the cautious side is the answer.
func searchTheta(record Record, solve func(theta float64) (Allocation, error)) (Allocation, error) {
	goal := record.Deviations
	low, high := 0.0, math.Inf(1)
	// These are what the θ of high gave. A floor on the worst case is infeasible from some θ on.
	var best Allocation
	var infeasible error
	for theta, tries := goal, 0; tries < thetaSearches && high > low*deviationsSlack; tries++ {
		a, err := solve(theta)
		deviations := a.Deviations()
		next := min(theta*goal/deviations*math.Sqrt(deviationsSlack), maxTheta)
		switch _, clash := errors.AsType[*InfeasibleError](err); {
		case clash && theta > leastTheta*goal:
			high, next = theta, theta/4
			if infeasible == nil {
				infeasible = err
			}
		case err != nil:
			return a, err
		case deviations < goal && (deviations <= 0 || theta == maxTheta):
			return a, fault.Inputf("no θ puts the worst case of this set below the expected return, so it cannot meet a --breach-rate")
		case deviations < goal && infeasible != nil && next >= high:
			return Allocation{}, infeasible
		case deviations < goal:
			low = theta
		// Without a record nothing vouches for the correlations by which a lower θ would do.
		case deviations <= goal*deviationsSlack || tries == 0 && record.Verdict == NoRecord:
			return a, nil
		default:
			high, best, infeasible = theta, a, nil
		}
		// Every other step bisects, so that a jump is closed in on.
		if theta = next; low > 0 && !math.IsInf(high, 1) && (tries%2 == 1 || next <= low || next >= high) {
			theta = math.Sqrt(low * high)
		}
	}
	if infeasible == nil && best.Weights == nil {
		return best, errors.New("no θ was found whose worst case is as cautious as the breach rate asks")
	}
	return best, infeasible
}
