package uncertainty

import (
	"cmp"
	"math"
	"slices"
)

// fillKnapsack solves a [knapsack] exactly: it calls take with the a_i of each of
// the largest c_i, until their total is the capacity.
func fillKnapsack(c []float64, capacity float64, take func(i int, share float64)) {
	count, least := int(min(math.Ceil(capacity), float64(len(c)))), math.Inf(-1)
	if count > 0 && count < len(c) {
		least = nthLargest(slices.Clone(c), count-1)
	}
	var order []int
	for i, v := range c {
		if v >= least {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(c[j], c[i]), i-j) })
	for rank, i := range order[:count] {
		take(i, min(capacity-float64(rank), 1))
	}
}

// knapsack is the inner problem of the polyhedral sets: the maximum of Σ a_i c_i
// over 0 ≤ a_i ≤ 1 and Σ a_i ≤ Γ, or Σ a_i = Γ. Given that row's multiplier λ,
// ψ_τ = 0 has a closed form in d_i = c_i - λ,
//
//	(2τ² + r_i) (2 a_i - 1) = d_i,  r_i = sqrt(4τ⁴ + d_i²),
//
// so the smoothed problem is a search for λ, at O(N) a step.
//
// These a are the y(x, τ) of P_τ, but the value is not its Σ a_i c_i: it has the
// barrier τ² Σ ln(-v_l) added. That tends to the same limit, and unlike P_τ's is
// convex, with the gradient a.
//
// As in [ellipsoidLoss], Newton's method keeps its own a, which proves the bound.
type knapsack struct {
	capacity float64 // Γ, which may be infinite
	full     bool    // Σ a_i = Γ
	c        []float64

	// At the last call of value:
	price, mu float64 // λ and τ²

	// At the last call of linearise:
	share, rate      []float64 // a, and its derivative in d
	slack, slackRate float64   // Γ - Σ a, and its derivative in -λ
	totalRate        float64

	newtonShare []float64 // of the items there were at the last derivative
	newtonSlack float64

	ranked []float64 // room for the search for λ
}

func newKnapsack(items int, capacity float64, full bool) knapsack {
	return knapsack{capacity: capacity, full: full, c: make([]float64, items)}
}

func (k *knapsack) Size() int { return 2*len(k.c) + 1 }

func (k *knapsack) limited() bool { return !math.IsInf(k.capacity, 1) }

func (k *knapsack) hasSlack() bool { return k.limited() && !k.full }

// smoothedShare returns a and r at d.
func smoothedShare(d, mu float64) (share, r float64) {
	r = math.Sqrt(4*mu*mu + d*d)
	share = 2 * mu / (2*mu + r + math.Abs(d))
	if d > 0 {
		share = 1 - share
	}
	return share, r
}

// value solves the smoothed problem for the c that its owner has set.
func (k *knapsack) value(tau float64) float64 {
	mu, value := tau*tau, 0.0
	k.mu = mu
	if k.limited() {
		k.findPrice()
		value = k.price * k.capacity
	}
	if k.hasSlack() {
		value += mu * (math.Log(mu/k.price) - 1)
	}
	logs, product := 0.0, 1.0 // one logarithm serves a run of factors
	for _, c := range k.c {
		share, r := smoothedShare(c-k.price, mu)
		value += share * (c - k.price)
		product *= 2 + r/mu
		if product > 1e200 {
			logs, product = logs+math.Log(product), 1
		}
	}
	value -= mu * (logs + math.Log(product))
	return value
}

// linearise finds the gradient in c, which is share, and the Hessian, which is
// diag(rate) less, if Γ is finite, rate rate' / totalRate.
func (k *knapsack) linearise() {
	mu, first := k.mu, len(k.newtonShare) == 0
	k.share, k.rate = resized(k.share, len(k.c)), resized(k.rate, len(k.c))
	excess := -k.capacity
	k.totalRate = 0
	for i, c := range k.c {
		d := c - k.price
		share, r := smoothedShare(d, mu)
		if i == len(k.newtonShare) { // a new item
			k.newtonShare = append(k.newtonShare, share)
		}
		// The rate is (1 - (2a - 1) d/r) / 2(2τ² + r), with Newton's a.
		toGo := k.newtonShare[i]
		if d > 0 {
			toGo = 1 - toGo
		}
		k.share[i] = share
		k.rate[i] = (2*mu*mu/(r+math.Abs(d)) + toGo*math.Abs(d)) / (r * (2*mu + r))
		excess += share
		k.totalRate += k.rate[i]
	}
	if k.hasSlack() {
		k.slack = mu / k.price
		if first {
			k.newtonSlack = k.slack
		}
		k.slackRate = k.newtonSlack / k.price
		k.totalRate += k.slackRate
	}
	// λ is known only to rounding, which the steep shares magnify.
	k.shed(excess + k.slack)
}

// shed applies the linear effect of the rise in λ that lowers Σ a + slack by excess.
func (k *knapsack) shed(excess float64) {
	if !k.limited() {
		return
	}
	rise := excess / k.totalRate
	for i, rate := range k.rate {
		k.share[i] -= rate * rise
	}
	k.slack -= k.slackRate * rise
}

// keptDistance is the share of its distance from a bound that one step leaves to
// each of Newton's a.
const keptDistance = 1e-4

// step moves Newton's a by alpha of the way to its linearised value after c moves
// by dc. It returns the total by which that had to be clipped to stay within [0, 1].
func (k *knapsack) step(dc []float64, alpha float64) (clipped float64) {
	added := 0.0
	for i, rate := range k.rate {
		k.share[i] += rate * dc[i]
		added += rate * dc[i]
	}
	k.shed(added)
	k.newtonSlack = max(k.newtonSlack+alpha*(k.slack-k.newtonSlack), k.newtonSlack*keptDistance)
	for i, old := range k.newtonShare {
		wanted := old + alpha*(k.share[i]-old)
		k.newtonShare[i] = min(max(wanted, old*keptDistance), 1-(1-old)*keptDistance)
		clipped += max(-wanted, wanted-1, 0)
	}
	return clipped
}

// feasibleShares returns Newton's a, moved toward 0 or 1 as far as the row requires.
func (k *knapsack) feasibleShares() []float64 {
	total, shares := 0.0, slices.Clone(k.newtonShare)
	for _, a := range shares {
		total += a
	}
	for i, a := range shares {
		if total > k.capacity {
			shares[i] *= k.capacity / total
		} else if k.full {
			shares[i] += (1 - a) * (k.capacity - total) / (float64(len(shares)) - total)
		}
	}
	return shares
}
