package backtest

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/robustport/robustport/portfolio"
)

// verdict is what came of one promise.
type verdict struct {
	// row is the walk's.
	row, horizon int
	// volatility is that of the weights on the day of the promise, over the window's.
	volatility float64
	breached   bool
}

// verdicts holds those on a series of promises.
type verdicts struct {
	inOrder []verdict
	// calmestFirst has their indexes, by rising volatility.
	calmestFirst []int
}

// add takes the verdict on a promise that is later than those before it.
func (v *verdicts) add(next verdict) {
	stormier := func(rank int) bool { return v.inOrder[v.calmestFirst[rank]].volatility > next.volatility }
	rank := sort.Search(len(v.calmestFirst), stormier)
	v.calmestFirst = slices.Insert(v.calmestFirst, rank, len(v.inOrder))
	v.inOrder = append(v.inOrder, next)
}

// clustering is that of the first n promises.
func (v *verdicts) clustering(n int) portfolio.Clustering {
	if n == 0 {
		return portfolio.Clustering{}
	}
	third := n / 3
	c := portfolio.Clustering{CalmPromises: third, StormyPromises: third, PValue: independence(v.inOrder[:n])}
	rank := 0
	for _, i := range v.calmestFirst {
		if i >= n {
			continue
		}
		if v.inOrder[i].breached && rank < third {
			c.CalmBreaches++
		}
		if v.inOrder[i].breached && rank >= n-third {
			c.StormyBreaches++
		}
		rank++
	}
	return c
}

// independence is the p-value of Christoffersen's test ("Evaluating interval forecasts",
// 1998), which asks whether a breach is likelier after a breach. Only promises that do
// not overlap count, as the others share their returns. Breaches are too few for the
// test's χ², so its table of pairs is judged by Fisher's exact test, on one side.
func independence(all []verdict) float64 {
	// Of the pairs of one promise and the next, these had a breach first, second, and in both.
	var pairs, first, second, both int
	last := all[0]
	for _, next := range all[1:] {
		if next.row < last.row+last.horizon {
			continue
		}
		pairs++
		if last.breached {
			first++
		}
		if next.breached {
			second++
		}
		if last.breached && next.breached {
			both++
		}
		last = next
	}
	ways := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	tail := 0.0
	for k := both; k <= min(first, second); k++ {
		tail += math.Exp(ways(first, k) + ways(pairs-first, second-k) - ways(pairs, second))
	}
	return min(tail, 1)
}
