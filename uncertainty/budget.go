package uncertainty

import (
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// leastGamma is the smallest budget that is not too extreme for floating point.
const leastGamma = 1e-6

// budget is the set ȳ_i + θ σ_i u_i, with |u_i| ≤ 1 and Σ |u_i| ≤ Γ. A box is one
// without a limit.
type budget struct{ unlimited bool }

func (b budget) validate(s Set, _ int) error {
	if !b.unlimited && s.Gamma != 0 && (!(s.Gamma >= leastGamma) || math.IsInf(s.Gamma, 1)) {
		return fault.Inputf("gamma must be 0, or a finite number from %g, not %g", leastGamma, s.Gamma)
	}
	return nil
}

func (budget) convex(Set) bool { return true }

// gamma returns Γ, which is infinite where it cannot bind.
func (b budget) gamma(s Set, assets int) float64 {
	if b.unlimited || s.Gamma >= float64(assets) {
		return math.Inf(1)
	}
	return s.Gamma
}

// worst spends the budget on the positions with the most at risk.
func (b budget) worst(s Set, e *Estimate, w []float64, theta float64) Outcome {
	o := Outcome{Returns: make([]float64, len(w)), Radius: theta}
	o.Risk = estimate.Risk(e.Covariance, o.Returns, w)
	copy(o.Returns, e.Mean)
	sigma, held := estimate.Sigmas(e.Covariance), nonzero(w)
	atRisk := make([]float64, len(held))
	for k, i := range held {
		atRisk[k] = sigma[i] * math.Abs(w[i])
	}
	fillKnapsack(atRisk, b.gamma(s, len(w)), func(k int, share float64) {
		o.Returns[held[k]] -= math.Copysign(theta*sigma[held[k]]*share, w[held[k]])
		o.Loss += theta * share * atRisk[k]
	})
	return o
}

// nonzero lists the assets that are held.
func nonzero(w []float64) []int {
	var held []int
	for i, v := range w {
		if v != 0 {
			held = append(held, i)
		}
	}
	return held
}

// budgetLoss is a knapsack of the falls c_i = θ σ_i w_i of the free assets, and then
// of the others that are held. For weights of either sign, the rises -c_i follow as
// items of their own.
type budgetLoss struct {
	knapsack
	on                 Subspace
	sigma              []float64
	theta              float64
	box                bool // the budget does not bind, whatever is held
	assets             []int
	fall               []float64 // θ σ of those
	moved              []float64 // a step in c
	diagonal, coupling []float64
}

func (b budget) loss(s Set, e *Estimate, theta float64, on Subspace) Loss {
	l := &budgetLoss{on: on, sigma: estimate.Sigmas(e.Covariance), theta: theta, assets: slices.Clone(on.Free)}
	for _, i := range nonzero(on.Base) {
		if _, free := slices.BinarySearch(on.Free, i); !free {
			l.assets = append(l.assets, i)
		}
	}
	items, gamma := len(l.assets), b.gamma(s, len(l.assets))
	if gamma == 0 { // the set is the point ȳ
		l.theta, gamma = 0, math.Inf(1)
	}
	if on.Signed {
		items *= 2
	}
	l.knapsack, l.moved = newKnapsack(items, gamma, false), make([]float64, items)
	l.diagonal, l.coupling = make([]float64, len(on.Free)), make([]float64, len(on.Free))
	l.fall = make([]float64, len(l.assets))
	for k, i := range l.assets {
		l.fall[k] = l.theta * l.sigma[i]
		l.expose(l.c, k, on.Base[i])
	}
	l.box = math.IsInf(b.gamma(s, len(on.Base)), 1)
	return l
}

// expose sets the items of the k-th asset for the weight w.
func (l *budgetLoss) expose(items []float64, k int, w float64) {
	items[k] = l.fall[k] * w
	if l.on.Signed {
		items[len(l.fall)+k] = -items[k]
	}
}

// ofRise returns the entry of the k-th asset's rise, or 0 if there is none.
func (l *budgetLoss) ofRise(items []float64, k int) float64 {
	if !l.on.Signed {
		return 0
	}
	return items[len(l.fall)+k]
}

func (l *budgetLoss) Value(z []float64, tau float64) (float64, error) {
	for k, i := range l.on.Free {
		l.expose(l.c, k, l.on.Base[i]+z[k])
	}
	return l.value(tau), nil
}

func (l *budgetLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	l.linearise()
	for k, fall := range l.fall[:len(grad)] {
		grad[k] = fall * (l.share[k] - l.ofRise(l.share, k))
		l.coupling[k] = fall * (l.rate[k] - l.ofRise(l.rate, k))
		l.diagonal[k] = fall * fall * (l.rate[k] + l.ofRise(l.rate, k))
	}
	h.AddDiagonal(weight, l.diagonal)
	if l.limited() {
		h.AddOuter(-weight/l.totalRate, l.coupling)
	}
	return nil
}

func (l *budgetLoss) Step(dz []float64, alpha float64) (clipped float64) {
	for k, change := range dz {
		l.expose(l.moved, k, change)
	}
	return l.step(l.moved, alpha) * kernel.MaxAbs(l.fall)
}

// Tangent gives no share of a budget to an asset that is not held.
func (l *budgetLoss) Tangent(slope []float64) float64 {
	clear(slope)
	if l.box && !l.on.Signed {
		kernel.Axpy(l.theta, l.sigma, slope)
		return 0
	}
	shares := l.feasibleShares()
	for k, i := range l.assets {
		slope[i] = l.fall[k] * (shares[k] - l.ofRise(shares, k))
	}
	return 0
}
