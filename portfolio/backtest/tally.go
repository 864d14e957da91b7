package backtest

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/internal/fault"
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
	target float64
	trials []*trial
	// levels are in standard deviations, and levels[normal] is the target's quantile.
	levels []float64
	normal int
	// least is the lowest level that a long record may choose.
	least int
	// counts[n][k] is of the first n trials, at levels[k].
	counts [][]count
}

type count struct{ promises, breaches, horizons int32 }

func newTally(trials []*trial, target float64, hindsight bool) *tally {
	quantile := max(-distuv.UnitNormal.Quantile(target), 0)
	t := &tally{target: target, trials: trials, normal: int(quantile / levelStep)}
	for k := 0; k <= t.normal || t.levels[k-1] < mostDeviations; k++ {
		t.levels = append(t.levels, max(quantile+float64(k-t.normal)*levelStep, 0))
	}
	for len(trials) > 0 && t.levels[len(t.levels)-1] < mostDeviations*trials[0].understated {
		t.levels = append(t.levels, t.levels[len(t.levels)-1]*(1+levelStep))
	}
	if hindsight {
		t.least = t.normal
	}
	t.counts = [][]count{make([]count, len(t.levels))}
	free := make([]int, len(t.levels)) // the row from which a horizon overlaps none that is counted
	for n, trial := range trials {
		counts := append([]count(nil), t.counts[n]...)
		for k, level := range t.levels {
			counts[k].add(trial.breachedAt(level), trial.row, trial.horizon, &free[k])
		}
		t.counts = append(t.counts, counts)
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

// recordAt chooses a level from the promises that had ended by a row of the
// data. With n promises and m = priorPromises, it is the least at which
//
//	(breaches + n / (n + m) + m Φ(-level)) / (n + m) ≤ target
//
// holds, and holds at every higher level too. The least level that fits the past
// is just above one of its breaches, and so flatters itself by about one: as in
// conformal prediction, n / (n + m) adds that back as the record takes over.
// That term is at most n × target, so that a record without a breach never fails.
// Only a long record may choose a level below the normal quantile.
func (t *tally) recordAt(row int) portfolio.Record {
	counts := t.counts[sort.Search(len(t.trials), func(n int) bool { return t.trials[n].end > row })]
	meets := func(k int) bool {
		n := float64(counts[k].promises)
		breaches := float64(counts[k].breaches) + min(n/(n+priorPromises), t.target*n) + priorPromises*distuv.UnitNormal.Survival(t.levels[k])
		return breaches <= t.target*(n+priorPromises)*(1+1e-9)
	}
	least := t.normal
	if t.target*float64(counts[t.normal].horizons) >= trustedBreaches {
		least = t.least
	}
	k := len(t.levels) - 1
	met := meets(k)
	for met && k > least && meets(k-1) {
		k--
	}
	c := counts[k]
	r := portfolio.Record{Target: t.target, Deviations: t.levels[k], Promises: int(c.promises), Breaches: int(c.breaches), Horizons: int(c.horizons)}
	switch r.RateLow, r.RateHigh = c.interval(); {
	case !met:
		r.Verdict = portfolio.Unmet
	case r.Promises == 0:
		r.Verdict = portfolio.NoRecord
	case r.Horizons < HorizonsToVouch(t.target):
		r.Verdict = portfolio.TooShort
	default:
		r.Verdict = portfolio.Met
	}
	return r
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
