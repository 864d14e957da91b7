package uncertainty

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
)

// budget returns Γ, which is infinite where it cannot bind.
func (s Set) budget(assets int) float64 {
	if s.Kind == Box || s.Gamma >= float64(assets) {
		return math.Inf(1)
	}
	return s.Gamma
}

// worstInBudget spends the budget on the positions with the most at risk.
func (s Set) worstInBudget(e *Estimate, w []float64, theta float64) Outcome {
	o := Outcome{Returns: make([]float64, len(w)), Radius: theta}
	o.Risk = e.Covariance.risk(o.Returns, w)
	copy(o.Returns, e.Mean)
	sigma := e.Covariance.sigmas()
	var held []int
	for i, v := range w {
		if v != 0 {
			held = append(held, i)
		}
	}
	slices.SortStableFunc(held, func(i, j int) int { return cmp.Compare(sigma[j]*math.Abs(w[j]), sigma[i]*math.Abs(w[i])) })
	for rank, i := range held {
		fall := math.Copysign(theta*sigma[i]*min(max(s.budget(len(w))-float64(rank), 0), 1), w[i])
		o.Returns[i] -= fall
		o.Loss += fall * w[i]
	}
	return o
}

// budgetLoss is the maximum of Σ a_i c_i over 0 ≤ a_i ≤ 1 and Σ a_i ≤ Γ, where
// c_i = θ σ_i |w_i|. Given the budget's multiplier λ, each smoothed a_i has a closed
// form in d_i = c_i - λ:
//
//	(2τ² + r_i) (2 a_i - 1) = d_i,  r_i = sqrt(4τ⁴ + d_i²),
//
// so the inner problem is a search for λ, at O(N) a step. Its value is taken with
// the barrier's terms, which makes it convex, with the gradient a.
//
// As in [ellipsoidLoss], Newton's method keeps its own a, which proves the bound.
type budgetLoss struct {
	free   []int
	budget float64
	fall   []float64 // θ σ
	base   []float64

	// At the last call of Value:
	exposure   []float64 // c
	price, tau float64   // λ and τ

	// At the last call of Derivatives:
	share, yield       []float64 // a, and its derivative in d
	spare, spareYield  float64   // Γ - Σ a, and its derivative in -λ
	totalYield         float64
	diagonal, coupling []float64

	newtonShare []float64 // nil before the first derivative
	newtonSpare float64
}

func newBudgetLoss(c *Covariance, theta, budget float64, on Subspace) *budgetLoss {
	l := &budgetLoss{
		free: on.Free, budget: budget, base: on.Base, fall: slices.Clone(c.sigmas()),
		exposure: make([]float64, c.n), share: make([]float64, c.n), yield: make([]float64, c.n),
		diagonal: make([]float64, len(on.Free)), coupling: make([]float64, len(on.Free)),
	}
	if budget == 0 { // the set is the point ȳ
		theta, l.budget = 0, math.Inf(1)
	}
	kernel.Scale(l.fall, theta)
	return l
}

func (l *budgetLoss) limited() bool { return !math.IsInf(l.budget, 1) }

func (l *budgetLoss) Size() int { return 2*len(l.fall) + 1 }

// smoothedShare returns a and r at d, for mu = τ².
func smoothedShare(d, mu float64) (share, r float64) {
	r = math.Sqrt(4*mu*mu + d*d)
	share = 2 * mu / (2*mu + r + math.Abs(d))
	if d > 0 {
		share = 1 - share
	}
	return share, r
}

func (l *budgetLoss) Value(z []float64, tau float64) (float64, error) {
	for i, v := range l.base {
		l.exposure[i] = l.fall[i] * v
	}
	for k, i := range l.free {
		l.exposure[i] += l.fall[i] * z[k]
	}
	l.tau = tau
	mu, value := tau*tau, 0.0
	if l.limited() {
		l.findPrice(mu)
		value = l.price*l.budget + mu*(math.Log(mu/l.price)-1)
	}
	for _, c := range l.exposure {
		share, r := smoothedShare(c-l.price, mu)
		value += share*(c-l.price) + mu*math.Log(mu/(2*mu+r))
	}
	return value, nil
}

// findPrice solves Σ a_i + τ²/λ = Γ by Newton's method within a shrinking bracket.
func (l *budgetLoss) findPrice(mu float64) {
	low := mu / l.budget
	high := slices.Max(l.exposure) + mu*float64(len(l.exposure)+1)/l.budget
	previous := math.Inf(1)
	for range 200 {
		if !(l.price > low && l.price < high) {
			l.price = math.Sqrt(low * high)
		}
		excess, yield := mu/l.price-l.budget, mu/(l.price*l.price)
		for _, c := range l.exposure {
			share, r := smoothedShare(c-l.price, mu)
			excess += share
			yield += mu / (r * (2*mu + r))
		}
		if excess > 0 {
			low = l.price
		} else {
			high = l.price
		}
		move := excess / yield
		if math.Abs(move) <= 1e-6*mu+4e-16*l.price || math.Abs(excess) <= 1e-15*l.budget || high-low <= 4e-16*high {
			return
		}
		if math.Abs(move) > previous/2 { // Newton is not converging: bisect
			move = math.Sqrt(low*high) - l.price
		}
		l.price, previous = l.price+move, math.Abs(move)
	}
}

func (l *budgetLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	mu, first := l.tau*l.tau, l.newtonShare == nil
	if first {
		l.newtonShare = make([]float64, len(l.share))
	}
	excess := -l.budget
	l.totalYield = 0
	for i, c := range l.exposure {
		d := c - l.price
		share, r := smoothedShare(d, mu)
		if first {
			l.newtonShare[i] = share
		}
		// The yield is (1 - (2a - 1) d/r) / 2(2τ² + r), with Newton's a.
		toGo := l.newtonShare[i]
		if d > 0 {
			toGo = 1 - toGo
		}
		l.share[i], l.yield[i] = share, (2*mu*mu/(r+math.Abs(d))+toGo*math.Abs(d))/(r*(2*mu+r))
		excess += share
		l.totalYield += l.yield[i]
	}
	if l.limited() {
		l.spare = mu / l.price
		if first {
			l.newtonSpare = l.spare
		}
		l.spareYield = l.newtonSpare / l.price
		l.totalYield += l.spareYield
		// λ is known only to rounding, which the steep shares magnify.
		l.respond(l.share, &l.spare, (excess+l.spare)/l.totalYield)
	}
	for k, i := range l.free {
		grad[k] = l.fall[i] * l.share[i]
		l.coupling[k] = l.fall[i] * l.yield[i]
		l.diagonal[k] = l.fall[i] * l.coupling[k]
	}
	h.AddDiagonal(weight, l.diagonal)
	if l.limited() {
		h.AddOuter(-weight/l.totalYield, l.coupling)
	}
	return nil
}

// respond applies the linear effect of a rise in λ.
func (l *budgetLoss) respond(share []float64, spare *float64, rise float64) {
	for i, yield := range l.yield {
		share[i] -= yield * rise
	}
	*spare -= l.spareYield * rise
}

func (l *budgetLoss) Step(dz []float64, alpha float64) (forgone float64) {
	added := 0.0
	for k, i := range l.free {
		l.share[i] += l.coupling[k] * dz[k]
		added += l.coupling[k] * dz[k]
	}
	if l.limited() {
		l.respond(l.share, &l.spare, added/l.totalYield)
		l.newtonSpare = max(l.newtonSpare+alpha*(l.spare-l.newtonSpare), l.newtonSpare*keptDistance)
	}
	for i, old := range l.newtonShare {
		wanted := old + alpha*(l.share[i]-old)
		l.newtonShare[i] = min(max(wanted, old*keptDistance), 1-(1-old)*keptDistance)
		forgone += l.fall[i] * max(-wanted, wanted-1, 0)
	}
	return forgone
}

// keptDistance is the share of its distance from a bound that one step leaves to
// each of Newton's a.
const keptDistance = 1e-4

func (l *budgetLoss) Tangent(slope []float64) float64 {
	copy(slope, l.fall)
	if !l.limited() {
		return 0
	}
	spent := 0.0
	for i, share := range l.newtonShare {
		slope[i] *= share
		spent += share
	}
	kernel.Scale(slope, min(l.budget/spent, 1))
	return 0
}
