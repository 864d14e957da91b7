package backtest

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/portfolio"
)

// trialsOf makes a promise on each row, whose return falls short of the expected
// one by so many deviations.
func trialsOf(n, horizon int, shortfall func(k int) float64) (trials []*trial) {
	for k := range n {
		rungs := []rung{{Deviations: 1, Spread: 1, Promised: -1, Realised: -shortfall(k)}}
		trials = append(trials, &trial{Row: k, Horizon: horizon, Start: k, End: k + horizon, Optimism: 1, Rungs: rungs})
	}
	return trials
}

// recordAfter returns the record for a promise that follows all the trials.
func recordAfter(trials []*trial, target, optimism float64) portfolio.Record {
	weights := probed{optimism: optimism, volatilityFactor: 1}
	return new(Targets).newTally(target).addAll(trials).recordAt(math.MaxInt, weights)
}

func TestChoiceFollowsTheRecord(t *testing.T) {
	const quantile = 1.2815515655446004
	calm := func(int) float64 { return 0 }
	// spread goes through the quantiles of a normal distribution, in a mixed order.
	spread := func(sigma float64) func(int) float64 {
		return func(k int) float64 { return sigma * distuv.UnitNormal.Quantile((float64(k*37%1000)+0.5)/1000) }
	}
	// crashing is calm until some promise, and then falls short by 3 deviations.
	crashing := func(from int) func(int) float64 {
		return func(k int) float64 { return 3 * float64(min(k/from, 1)) }
	}
	wild := func(k int) float64 { return 20 * float64(k%2) }
	gentle := trialsOf(1000, 1, spread(0.5))
	for name, c := range map[string]struct {
		trials    []*trial
		target    float64
		hindsight bool
		level     float64
		verdict   portfolio.Verdict
	}{
		"no promises":                          {nil, 0.1, false, quantile, portfolio.NoRecord},
		"a calm decade makes no bolder":        {trialsOf(120, 12, calm), 0.1, false, quantile, portfolio.TooShort},
		"nor does it fail a rare target":       {trialsOf(30, 1, calm), 0.001, false, 3.0902, portfolio.TooShort},
		"twice the risk":                       {trialsOf(1000, 1, spread(2)), 0.1, false, 2 * quantile, portfolio.Met},
		"half the risk, on a long record":      {gentle, 0.1, false, 0.5*quantile + 0.01, portfolio.Met},
		"the same with hindsight":              {gentle, 0.1, true, quantile, portfolio.Hindsight},
		"a record that vouches meets it alone": {trialsOf(14, 1, crashing(11)), 0.2, false, 3, portfolio.Met},
		"crashes beyond every level":           {trialsOf(100, 1, wild), 0.1, false, 8, portfolio.Unmet},
		"the next promise may be a breach too": {trialsOf(100, 1, crashing(89)), 0.1, false, 3, portfolio.Met},
	} {
		got := (&Targets{Hindsight: c.hindsight}).newTally(c.target).addAll(c.trials).recordAt(math.MaxInt, unprobed)
		if math.Abs(got.Deviations-c.level) > 0.03 || got.Verdict != c.verdict || got.Promises != len(c.trials) {
			t.Errorf("%s: got %+v, want %g deviations and %s", name, got, c.level, c.verdict)
		}
	}
}

// At a high θ the weights may move to cash, and cash may break its promise where stocks kept theirs.
func TestEveryHigherLevelMustMeetTheTarget(t *testing.T) {
	trials := trialsOf(50, 1, func(int) float64 { return 0 })
	for _, trial := range trials {
		trial.Rungs = append(trial.Rungs, rung{Deviations: 4, Spread: 1, Promised: -4, Realised: -3.5})
	}
	got := recordAfter(trials, 0.1, 1)
	if math.Abs(got.Deviations-3.5) > levelStep {
		t.Errorf("got %+v, want 3.5 deviations", got)
	}
}

func TestOnlyEndedPromisesCount(t *testing.T) {
	trials := trialsOf(100, 12, func(int) float64 { return 0 })
	got := (&Targets{}).newTally(0.1).addAll(trials).recordAt(40, unprobed)
	if got.Promises != 29 || got.Horizons != 3 {
		t.Errorf("got %+v, want the promises of rows 0 to 28, of which 3 are independent", got)
	}
}

func TestIntervalIsClopperPearsons(t *testing.T) {
	low, high := count{promises: 240, breaches: 36, horizons: 20}.interval()
	atLeast, atMost := distuv.Binomial{N: 20, P: low}.Survival(2), distuv.Binomial{N: 20, P: high}.CDF(3)
	if math.Abs(atLeast-0.05) > 1e-9 || math.Abs(atMost-0.05) > 1e-9 {
		t.Errorf("3 breaches of 20 have the tails %g at %g and %g at %g", atLeast, low, atMost, high)
	}
	n := HorizonsToVouch(0.1)
	_, enough := count{promises: n, horizons: n}.interval()
	_, tooFew := count{promises: n - 1, horizons: n - 1}.interval()
	if enough > 0.1 || tooFew <= 0.1 {
		t.Errorf("without a breach, %d horizons bound the rate by %g, and one less by %g", n, enough, tooFew)
	}
}

func TestOptimismRaisesAllButALongRecord(t *testing.T) {
	const quantile = 1.2815515655446004
	calm := func(int) float64 { return 0 }
	for _, trials := range [][]*trial{nil, trialsOf(120, 12, calm)} {
		got := recordAfter(trials, 0.1, 1.5)
		if got.Deviations < 1.5*quantile || got.Deviations > 1.5*quantile+levelStep {
			t.Errorf("got %+v, want 1.5 times the quantile", got)
		}
	}
	got := recordAfter(trialsOf(1000, 1, calm), 0.1, 1.5)
	if got.Deviations > quantile {
		t.Errorf("got %+v, though a long record shows less to be enough", got)
	}
	got = recordAfter(nil, 1e-6, 2)
	if got.Verdict != portfolio.NoRecord || got.Deviations < mostDeviations {
		t.Errorf("got %+v, want the highest level and no record", got)
	}
}

// The promises of one bad year are all made before the first of them is seen to fail.
func TestOutOfSampleCountsWhatTheFittedLevelHides(t *testing.T) {
	got := recordAfter(trialsOf(60, 12, func(k int) float64 { return 3 * float64(k/48) }), 0.1, 1)
	if got.Breaches != 0 || got.OutOfSample != 12 {
		t.Errorf("got %+v, want no breach at its level and 12 out of sample", got)
	}
}

func TestShortfallTellsChanceFromAMiss(t *testing.T) {
	for _, c := range []struct {
		breaches, promises, horizons int
		want                         string
	}{
		{0, 0, 0, ""}, {13, 100, 100, ""},
		{25, 100, 100, "25 of 100 promises were broken, which is 25% for a target of 10%, " +
			"and more than chance explains"},
		{25, 100, 8, "with 8 independent horizons, that may be bad luck"},
	} {
		got := Shortfall(0.1, c.breaches, c.promises, c.horizons)
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
