package backtest

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
)

const (
	// levelStep is the spacing, in standard deviations, of the levels to choose from.
	levelStep = 0.02
	// mostDeviations is the most cautious level, unless the normal quantile is
	// beyond it or the covariance has no correlations. A promise that fails there
	// is not one that a wider set mends.
	mostDeviations = 8
	// priorPromises is the weight of the normal distribution beside the record: a
	// year of monthly promises.
	priorPromises = 12
	// trustedBreaches is how many breaches the target must expect among the
	// independent horizons before a level may be bolder than the normal quantile.
	// It is the usual condition for trusting a binomial count.
	trustedBreaches = 10
	// intervalTail is the probability beyond each end of the interval for a rate.
	intervalTail = 0.05
)

// CheckBreachRate reports whether a worst case can be asked for at this rate.
func CheckBreachRate(rate float64) error {
	switch {
	case rate > 0 && rate <= 0.5:
		return nil
	case rate > 0.5 && rate < 1:
		return fault.Inputf("--breach-rate %g asks for a worst case that is broken more often than not; for one that holds with that probability, give %.6g", rate, 1-rate)
	}
	return fault.Inputf("--breach-rate must be above 0 and at most 0.5, such as 0.1 for one time in ten, not %g", rate)
}

// HorizonsToVouch is the number of independent horizons that it takes to vouch
// for a breach rate: with fewer, the interval of a record without a single
// breach still reaches above it.
func HorizonsToVouch(rate float64) int {
	return int(min(math.Ceil(math.Log(intervalTail)/math.Log1p(-rate)), math.MaxInt32))
}

// tally counts the trials at each level that a target may take.
type tally struct {
	target    float64
	trials    []*trial
	hindsight bool
	// levels are in standard deviations, and the target's normal quantile is among them.
	levels   []float64
	quantile float64
	// breaches[n][k] is of the first n trials, at levels[k].
	breaches [][]int32
	// outOfSample[n] counts the first n, each at the level chosen for its date.
	outOfSample []count
}

type count struct{ promises, breaches, horizons int32 }

func newTally(trials []*trial, target float64, hindsight bool) *tally {
	quantile := max(-distuv.UnitNormal.Quantile(target), 0)
	t := &tally{target: target, trials: trials, hindsight: hindsight, quantile: quantile, outOfSample: []count{{}}}
	for k, normal := 0, int(quantile/levelStep); k <= normal || t.levels[k-1] < mostDeviations; k++ {
		t.levels = append(t.levels, max(quantile+float64(k-normal)*levelStep, 0))
	}
	for len(trials) > 0 && t.levels[len(t.levels)-1] < mostDeviations*trials[0].understated {
		t.levels = append(t.levels, t.levels[len(t.levels)-1]*(1+levelStep))
	}
	t.breaches = [][]int32{make([]int32, len(t.levels))}
	var sofar count
	free := 0
	for n, trial := range trials {
		chosen, _ := t.choose(trial.start, trial.optimism)
		sofar.add(trial.breachedAt(t.levels[chosen]), trial.row, trial.horizon, &free)
		breaches := slices.Clone(t.breaches[n])
		for k, level := range t.levels {
			if trial.breachedAt(level) {
				breaches[k]++
			}
		}
		t.outOfSample, t.breaches = append(t.outOfSample, sofar), append(t.breaches, breaches)
	}
	return t
}

// add counts a promise made on a row. free is the row on which the last
// independent horizon ended.
func (c *count) add(breached bool, row, horizon int, free *int) {
	c.promises++
	if breached {
		c.breaches++
	}
	if row >= *free {
		c.horizons, *free = c.horizons+1, row+horizon
	}
}

// ended is the number of trials whose horizon had ended by a row of the data.
func (t *tally) ended(row int) int {
	return sort.Search(len(t.trials), func(n int) bool { return t.trials[n].end > row })
}

// choose returns the index of the level for a row of the data, from the promises that had
// ended by then. With n promises, m = priorPromises and the optimism f, it is the least at which
//
//	(breaches + n / (n + m) + m Φ(-level / f)) / (n + m) ≤ target
//
// holds, and holds at every higher level too. The least level that fits the past
// is just above one of its breaches, and so flatters itself by about one: as in
// conformal prediction, n / (n + m) adds that back as the record takes over.
// That term is at most n × target, so that a record without a breach never fails.
//
// A record that is to vouch for the target must also meet it without the normal
// distribution's help. Only a long one may go below f times the normal quantile.
func (t *tally) choose(row int, optimism float64) (k int, met bool) {
	const rounding = 1 + 1e-9
	promises, k := t.ended(row), len(t.levels)-1
	horizons := int(t.outOfSample[promises].horizons)
	vouches, trusted := horizons >= HorizonsToVouch(t.target), !t.hindsight && t.target*float64(horizons) >= trustedBreaches
	optimism = min(optimism, t.levels[k]/t.quantile) // so that the highest level is open
	meets := func(k int) bool {
		n, breaches := float64(promises), float64(t.breaches[promises][k])
		normal := distuv.UnitNormal.Survival(t.levels[k] / optimism)
		return breaches+min(n/(n+priorPromises), t.target*n)+priorPromises*normal <= t.target*(n+priorPromises)*rounding &&
			(!vouches || breaches <= t.target*n*rounding) && (trusted || normal <= t.target*rounding)
	}
	met = meets(k)
	for met && k > 0 && meets(k-1) {
		k--
	}
	return k, met
}

// recordAt returns the record behind a promise that is made on a row of the data.
func (t *tally) recordAt(row int, optimism float64) portfolio.Record {
	k, met := t.choose(row, optimism)
	n := t.ended(row)
	c := count{int32(n), t.breaches[n][k], t.outOfSample[n].horizons}
	r := portfolio.Record{
		Target: t.target, Deviations: t.levels[k], Optimism: optimism,
		Promises: int(c.promises), Breaches: int(c.breaches), OutOfSample: int(t.outOfSample[n].breaches), Horizons: int(c.horizons),
	}
	switch r.RateLow, r.RateHigh = c.interval(); {
	case !met:
		r.Verdict = portfolio.Unmet
	case r.Promises == 0:
		r.Verdict = portfolio.NoRecord
	case r.Horizons < HorizonsToVouch(t.target):
		r.Verdict = portfolio.TooShort
	case t.hindsight:
		r.Verdict = portfolio.Hindsight
	default:
		r.Verdict = portfolio.Met
	}
	return r
}

// Shortfall says in words that promises were broken more often than their target, and
// whether chance explains it. It is empty unless the excess would be significant among
// independent promises. Of the promises, so many horizons do not overlap.
func Shortfall(target float64, breaches, promises, horizons int) string {
	c := count{int32(promises), int32(breaches), int32(promises)}
	if low, _ := c.interval(); low <= target {
		return ""
	}
	text := fmt.Sprintf("%d of %d promises were broken, which is %.3g%% for a target of %.3g%%",
		breaches, promises, 100*float64(breaches)/float64(promises), 100*target)
	c.horizons = int32(horizons)
	if low, _ := c.interval(); low > target {
		return text + ", and more than chance explains"
	}
	return text + "; with " + suggest.Count(horizons, "independent horizon") + ", that may be bad luck or a promise that does not hold"
}

// interval is Clopper and Pearson's, for the observed rate on the independent
// horizons alone.
func (c count) interval() (low, high float64) {
	broken := float64(c.horizons) * float64(c.breaches) / float64(c.promises)
	kept := float64(c.horizons) - broken
	if c.breaches > 0 {
		low = distuv.Beta{Alpha: broken, Beta: kept + 1}.Quantile(intervalTail)
	}
	if high = 1; c.breaches < c.promises {
		high = distuv.Beta{Alpha: broken + 1, Beta: kept}.Quantile(1 - intervalTail)
	}
	return low, high
}
