package uncertainty

import (
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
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
	o.Risk = e.Covariance.risk(o.Returns, w)
	copy(o.Returns, e.Mean)
	sigma, held := e.Covariance.sigmas(), nonzero(w)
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

// budgetLoss is a knapsack of each asset's fall, c_i = θ σ_i w_i. For weights of
// either sign, each asset's rise, -c_i, follows as an item of its own.
type budgetLoss struct {
	knapsack
	on                 Subspace
	fall               []float64 // θ σ
	moved              []float64 // a step in c
	diagonal, coupling []float64
}

func (b budget) loss(s Set, e *Estimate, theta float64, on Subspace) Loss {
	n, gamma := len(on.Base), b.gamma(s, len(on.Base))
	if gamma == 0 { // the set is the point ȳ
		theta, gamma = 0, math.Inf(1)
	}
	if on.Signed {
		n *= 2
	}
	l := &budgetLoss{
		knapsack: newKnapsack(n, gamma, false), on: on, fall: slices.Clone(e.Covariance.sigmas()),
		moved: make([]float64, n), diagonal: make([]float64, len(on.Free)), coupling: make([]float64, len(on.Free)),
	}
	kernel.Scale(l.fall, theta)
	for i, w := range on.Base {
		l.expose(l.c, i, w)
	}
	return l
}

// expose sets the items of asset i for the weight w.
func (l *budgetLoss) expose(items []float64, i int, w float64) {
	if items[i] = l.fall[i] * w; l.on.Signed {
		items[len(l.fall)+i] = -items[i]
	}
}

// ofRise returns the entry of asset i's rise, or 0 if there is none.
func (l *budgetLoss) ofRise(items []float64, i int) float64 {
	if !l.on.Signed {
		return 0
	}
	return items[len(l.fall)+i]
}

func (l *budgetLoss) Value(z []float64, tau float64) (float64, error) {
	for k, i := range l.on.Free {
		l.expose(l.c, i, l.on.Base[i]+z[k])
	}
	return l.value(tau), nil
}

func (l *budgetLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	l.linearise()
	for k, i := range l.on.Free {
		grad[k] = l.fall[i] * (l.share[i] - l.ofRise(l.share, i))
		l.coupling[k] = l.fall[i] * (l.rate[i] - l.ofRise(l.rate, i))
		l.diagonal[k] = l.fall[i] * l.fall[i] * (l.rate[i] + l.ofRise(l.rate, i))
	}
	h.AddDiagonal(weight, l.diagonal)
	if l.limited() {
		h.AddOuter(-weight/l.totalRate, l.coupling)
	}
	return nil
}

func (l *budgetLoss) Step(dz []float64, alpha float64) (clipped float64) {
	for k, i := range l.on.Free {
		l.expose(l.moved, i, dz[k])
	}
	return l.step(l.moved, alpha) * kernel.MaxAbs(l.fall)
}

func (l *budgetLoss) Tangent(slope []float64) float64 {
	if copy(slope, l.fall); l.limited() || l.on.Signed {
		shares := l.feasibleShares()
		for i := range slope {
			slope[i] *= shares[i] - l.ofRise(shares, i)
		}
	}
	return 0
}
