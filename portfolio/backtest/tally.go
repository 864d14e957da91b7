package backtest

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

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
	// leastSpread is the standard deviation below which weights are cash, or the benchmark
	// of a relative promise, but for the solver's rounding.
	leastSpread = 1e-6
)

// tally counts the trials at each level that a target may take.
type tally struct {
	target float64
	// hindsight and followsVolatility are those of the [Targets].
	hindsight, followsVolatility bool
	// fixedWeights marks the record of weights that were given. They may have been
	// chosen for their past, so that record can only add caution.
	fixedWeights bool

	trials []*trial
	// levels are in standard deviations, and the target's normal quantile is among them.
	levels   []float64
	quantile float64
	// breaches[n][k] is of the first n trials, at levels[k].
	breaches [][]int32
	// verdicts judges each trial at the level chosen for its date, and outOfSample[n] counts the first n.
	verdicts    verdicts
	outOfSample []count
	// riskless lists the trials whose weights at the normal quantile bore no risk.
	riskless []int
}

// newTally returns an empty tally.
func (t *Targets) newTally(rate float64) *tally {
	empty := &tally{
		target:            rate,
		hindsight:         t.Hindsight,
		followsVolatility: t.FollowVolatility,
		quantile:          max(-distuv.UnitNormal.Quantile(rate), 0),
		outOfSample:       []count{{}},
	}
	normal := int(empty.quantile / levelStep)
	for k := 0; k <= normal || empty.highest() < mostDeviations; k++ {
		empty.levels = append(empty.levels, max(empty.quantile+float64(k-normal)*levelStep, 0))
	}
	empty.breaches = [][]int32{make([]int32, len(empty.levels))}
	return empty
}

func (t *tally) highest() float64 { return t.levels[len(t.levels)-1] }

// addAll counts some later trials, and returns the tally.
func (t *tally) addAll(trials []*trial) *tally {
	for _, next := range trials {
		t.add(next)
	}
	return t
}

// add counts a trial that is later than those before it.
func (t *tally) add(next *trial) {
	n := len(t.trials)
	for n == 0 && t.highest() < mostDeviations*next.Understated {
		t.levels = append(t.levels, t.highest()*(1+levelStep))
		t.breaches[0] = append(t.breaches[0], 0)
	}
	chosen, _ := t.choose(next.Start, next.Optimism)
	judged := next.verdictAt(t.levels[chosen])
	t.verdicts.add(judged)
	sofar := t.outOfSample[n]
	sofar.add(judged.breached, next.Row, next.Horizon)

	breaches := slices.Clone(t.breaches[n])
	for k, level := range t.levels {
		if next.verdictAt(level).breached {
			breaches[k]++
		}
	}
	if next.nearestRung(t.quantile).Spread < leastSpread {
		t.riskless = append(t.riskless, n)
	}
	t.trials = append(t.trials, next)
	t.outOfSample = append(t.outOfSample, sofar)
	t.breaches = append(t.breaches, breaches)
}

// ended is the number of trials whose horizon had ended by a row of the data.
func (t *tally) ended(row int) int {
	return sort.Search(len(t.trials), func(n int) bool { return t.trials[n].End > row })
}

// trusted reports whether the first n trials may make a level bolder than the normal
// distribution does. A promise without risk cannot be broken, and says nothing of the
// risky weights that a bolder level leads to, so most must have borne some.
func (t *tally) trusted(n int) bool {
	long := t.target*float64(t.outOfSample[n].horizons) >= trustedBreaches
	riskless := sort.SearchInts(t.riskless, n)
	return long && 2*riskless < n && !t.hindsight && !t.fixedWeights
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
	promises := t.ended(row)
	horizons := t.outOfSample[promises].horizons
	vouches := horizons >= HorizonsToVouch(t.target)
	trusted := t.trusted(promises)
	optimism = min(optimism, t.highest()/t.quantile) // so that the highest level is open
	n := float64(promises)
	flattery := min(n/(n+priorPromises), t.target*n)
	meets := func(k int) bool {
		breaches := float64(t.breaches[promises][k])
		normal := distuv.UnitNormal.Survival(t.levels[k] / optimism)
		blendMeets := breaches+flattery+priorPromises*normal <= t.target*(n+priorPromises)*rounding
		recordMeets := breaches <= t.target*n*rounding
		normalMeets := normal <= t.target*rounding
		return blendMeets && (recordMeets || !vouches) && (normalMeets || trusted)
	}
	k = len(t.levels) - 1
	met = meets(k)
	for met && k > 0 && meets(k-1) {
		k--
	}
	return k, met
}

// recordAt returns the record behind a promise that is made on a row of the data.
func (t *tally) recordAt(row int, weights probed) portfolio.Record {
	k, met := t.choose(row, weights.optimism)
	n := t.ended(row)
	c := count{promises: n, breaches: int(t.breaches[n][k]), horizons: t.outOfSample[n].horizons}
	r := portfolio.Record{
		Target:       t.target,
		Deviations:   t.levels[k],
		Optimism:     weights.optimism,
		Promises:     c.promises,
		Breaches:     c.breaches,
		OutOfSample:  t.outOfSample[n].breaches,
		Horizons:     c.horizons,
		FixedWeights: t.fixedWeights,
		Clustering:   t.verdicts.clustering(n),
	}
	if t.followsVolatility {
		r.VolatilityFactor = weights.volatilityFactor
		r.Deviations *= r.VolatilityFactor
	}
	r.RateLow, r.RateHigh = c.interval()
	switch {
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
