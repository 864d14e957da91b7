package backtest

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
)

// intervalTail is the probability beyond each end of the interval for a rate.
const intervalTail = 0.05

// CheckBreachRate reports whether a worst case can be asked for at this rate.
func CheckBreachRate(rate float64) error {
	switch {
	case rate > 0 && rate <= 0.5:
		return nil
	case rate > 0.5 && rate < 1:
		return fault.Inputf("--breach-rate %g asks for a worst case that is broken more often than not; "+
			"for one that holds with that probability, give %.6g", rate, 1-rate)
	}
	return fault.Inputf("--breach-rate must be above 0 and at most 0.5, such as 0.1 for one time in ten, not %g", rate)
}

// HorizonsToVouch is the number of independent horizons that it takes to vouch
// for a breach rate: with fewer, the interval of a record without a single
// breach still reaches above it.
func HorizonsToVouch(rate float64) int {
	return int(min(math.Ceil(math.Log(intervalTail)/math.Log1p(-rate)), math.MaxInt32))
}

// Shortfall says in words that promises were broken more often than their target, and
// whether chance explains it. It is empty unless the excess would be significant among
// independent promises. Of the promises, so many horizons do not overlap.
func Shortfall(target float64, breaches, promises, horizons int) string {
	c := count{promises: promises, breaches: breaches, horizons: promises}
	if low, _ := c.interval(); low <= target {
		return ""
	}
	text := fmt.Sprintf("%d of %d promises were broken, which is %.3g%% for a target of %.3g%%",
		breaches, promises, 100*float64(breaches)/float64(promises), 100*target)
	c.horizons = horizons
	if low, _ := c.interval(); low > target {
		return text + ", and more than chance explains"
	}
	independent := suggest.Count(horizons, "independent horizon")
	return text + "; with " + independent + ", that may be bad luck or a promise that does not hold"
}

// RateInterval is the 90% interval for the true breach rate of some promises, of which
// so many horizons do not overlap.
func RateInterval(breaches, promises, horizons int) (low, high float64) {
	return count{promises: promises, breaches: breaches, horizons: horizons}.interval()
}

// count is of some promises, the breaches among them, and the horizons that do not overlap.
type count struct {
	promises, breaches, horizons int
	// free is the row on which the last of those horizons ended.
	free int
}

// add counts a promise made on a row.
func (c *count) add(breached bool, row, horizon int) {
	c.promises++
	if breached {
		c.breaches++
	}
	if row >= c.free {
		c.horizons++
		c.free = row + horizon
	}
}

// interval is Clopper and Pearson's, for the observed rate on the independent
// horizons alone.
func (c count) interval() (low, high float64) {
	broken := float64(c.horizons) * float64(c.breaches) / float64(c.promises)
	kept := float64(c.horizons) - broken
	if c.breaches > 0 {
		low = distuv.Beta{Alpha: broken, Beta: kept + 1}.Quantile(intervalTail)
	}
	high = 1
	if c.breaches < c.promises {
		high = distuv.Beta{Alpha: broken + 1, Beta: kept}.Quantile(1 - intervalTail)
	}
	return low, high
}
