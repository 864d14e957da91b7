// Package subset looks for the few variables with which a concave quadratic is highest:
//
//	maximise 2 c·w - w'Aw,  with at most K weights that are not 0.
//
// This is best-subset regression. The search is local and proves nothing, but a rank-one update
// makes each exchange cost only O(K n), so it can try thousands.
package subset

import (
	"context"
	"math/rand/v2"
	"slices"
)

const (
	// restartsPerMember is how many restarts in a row, for each member of the subset, may fail to gain.
	restartsPerMember = 20
	// maxWork limits the exchanges that are priced in all, to a few tenths of a second's worth.
	// Unlike a limit on time, it gives the same answer on every machine.
	maxWork = 1e8
	// A restart removes from 2 to mostRemoved members.
	mostRemoved = 8
	// leastGain is the gain, as a share of what the least useful member adds, that is more than rounding.
	leastGain = 1e-6
)

// Variable says how one weight may move.
type Variable struct {
	// Linear is its c_i, and Diagonal its A_ii.
	Linear, Diagonal float64
	// Long and Short allow a positive and a negative weight.
	Long, Short bool
	// Kept holds it in the subset, if it starts there.
	Kept bool
}

func (v *Variable) allows(weight float64) bool { return weight > 0 && v.Long || weight < 0 && v.Short }

// Problem is a quadratic, and the size of the subset.
type Problem struct {
	Variables []Variable
	// Row returns row i of A, which is positive semidefinite. It is called at most once for each i.
	Row  func(i int) []float64
	Most int
}

// Improve returns the weights of the best subset that it reaches from a first one, or nil if that is no better.
//
// It is an iterated local search: exchange members while that gains, remove a few at random, and do so again.
func (p Problem) Improve(ctx context.Context, first []int) []float64 {
	r := newRegression(p)
	r.reset(first)
	margin := leastGain * r.leastContribution()
	best := r.snapshot()
	start := best.value

	random := rand.New(rand.NewPCG(1, 1))
	for failures := 0; failures < restartsPerMember*p.Most && r.work < maxWork && ctx.Err() == nil; failures++ {
		if reached := r.climb(margin); reached.value > best.value+margin {
			best, failures = reached, 0
		}
		r.reset(best.members)
		r.shake(random)
	}
	if best.value == start {
		return nil
	}
	weights := make([]float64, len(p.Variables))
	for k, i := range best.members {
		weights[i] = best.weights[k]
	}
	return weights
}

// choice is a subset, with its best weights and their value.
type choice struct {
	members []int
	weights []float64
	value   float64
}

func (r *regression) snapshot() choice {
	return choice{slices.Clone(r.members), slices.Clone(r.weights), r.value}
}

// climb makes the best addition or exchange for as long as that gains, and returns the best subset on the way.
func (r *regression) climb(margin float64) choice {
	r.removeWrongSigns()
	best := r.snapshot()
	for r.work < maxWork {
		leaving, entering := r.bestMove(margin)
		if entering == none {
			break
		}
		if leaving != none {
			r.remove(leaving)
		}
		r.add(entering)
		r.removeWrongSigns()
		if r.value <= best.value+margin {
			break
		}
		best = r.snapshot()
	}
	return best
}

// shake replaces a few members by one random outsider. Without it, the climb would mostly put them back.
func (r *regression) shake(random *rand.Rand) {
	for range 2 + random.IntN(mostRemoved-1) {
		if len(r.members) <= 1 {
			break
		}
		if k := random.IntN(len(r.members)); !r.Variables[r.members[k]].Kept {
			r.remove(k)
		}
	}
	outsider := random.IntN(len(r.Variables))
	if len(r.members) < r.Most && r.Variables[outsider].allows(r.slopes[outsider]) {
		r.add(outsider)
	}
}

// removeWrongSigns removes members, one at a time, until every weight has a sign that it may have.
func (r *regression) removeWrongSigns() {
	for k := 0; k < len(r.members); k++ {
		if v := &r.Variables[r.members[k]]; !v.Kept && !v.allows(r.weights[k]) {
			r.remove(k)
			k = -1 // the other weights have changed
		}
	}
}
