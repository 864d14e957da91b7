package uncertainty

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
)

// Perspective raises the ellipsoid's loss for portfolios that hold too many assets,
// and so tightens the bounds of a search under a limit on their number.
//
// Let S = Q + D, with D diagonal and Q positive semidefinite. A portfolio that holds
// at most K of some assets has the variance
//
//	w'Qw + min Σ D_ii w_i² / z_i  over  0 ≤ z ≤ 1, Σ z ≤ K,
//
// with z marking what it holds. For any other this is more than w'Sw, and its root
// is convex. It is the perspective relaxation of Frangioni and Gentile (2006).
type Perspective struct {
	c    *Covariance
	root []float64 // of D
}

// NewPerspective finds a D that is as large as it can be on some assets, and 0 on
// the others. It returns nil if there is none, as for a singular dense S.
func NewPerspective(c *Covariance, assets []int) *Perspective {
	p := &Perspective{c: c, root: make([]float64, c.n)}
	if c.dense != nil {
		assets = slices.DeleteFunc(slices.Clone(assets), func(i int) bool { return c.At(i, i) == 0 })
		for k, d := range c.separable(assets) {
			p.root[assets[k]] = math.Sqrt(d)
		}
	} else {
		for _, i := range assets {
			p.root[i] = c.specificRoots()[i]
		}
	}
	if kernel.MaxAbs(p.root) == 0 {
		return nil
	}
	return p
}

// Loss returns the raised loss, where at most spare of the assets for which counted
// is true may be held. None of those may be short anywhere.
func (p *Perspective) Loss(theta float64, counted func(asset int) bool, spare int, on Subspace) Loss {
	n := len(on.Free)
	l := &perspectiveLoss{
		holding: newHolding(p.c, on), theta: theta, spare: spare, root: slices.Clone(p.root),
		pooled: make([]float64, n), diagonal: make([]float64, n), slope: make([]float64, n),
	}
	for i := range l.root {
		if !counted(i) {
			l.root[i] = 0
		}
		if l.basket != nil && l.root[i]*l.basket[i] > 0 {
			l.fixed = append(l.fixed, l.root[i]*l.basket[i])
		}
	}
	return l
}

// perspectiveLoss is θ sqrt(w'Sw + excess), smoothed as an [ellipsoidLoss] is. With
// c_i = sqrt(D_ii) w_i, the best z is min(1, c_i / ρ) for the ρ that makes Σ z = K,
// and the excess is Σ c_i (ρ - c_i) over the c_i below ρ.
type perspectiveLoss struct {
	holding
	theta       float64
	spare       int
	root, fixed []float64 // of D on the counted assets; the c of those that are not free

	// At the last call of Value:
	sorted                  []float64
	level, excess, smoothed float64 // ρ, the excess, and R
	pool                    float64 // Σ z over the c_i below ρ

	pooled, diagonal, slope []float64
}

func (l *perspectiveLoss) Size() int { return 1 }

func (l *perspectiveLoss) Value(z []float64, tau float64) (float64, error) {
	l.moveTo(z)
	l.sorted = append(l.sorted[:0], l.fixed...)
	for k, i := range l.free {
		if c := l.root[i] * l.w[k]; c > 0 {
			l.sorted = append(l.sorted, c)
		}
	}
	slices.Sort(l.sorted)
	l.level, l.excess, l.pool = 0, 0, 0
	// The smallest share one place, and the next join them while they are below the level.
	sum, first := 0.0, len(l.sorted)-l.spare
	for k, c := range l.sorted {
		if first < 0 || k > first && c >= l.level {
			break
		}
		if sum += c; k >= first {
			l.pool++
			l.level = sum / l.pool
		}
	}
	for _, c := range l.sorted {
		l.excess += c * max(l.level-c, 0)
	}
	risk := l.risk()
	l.smoothed = math.Hypot(tau*tau, l.theta*math.Sqrt(risk*risk+l.excess))
	return l.smoothed - tau*tau, nil
}

func (l *perspectiveLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	l.refocus()
	l.view.pull(grad, l.image)
	for k, i := range l.free {
		l.pooled[k], l.diagonal[k] = 0, 0
		if c := l.root[i] * l.w[k]; c <= l.level {
			grad[k] += l.root[i] * (l.level - c)
			l.pooled[k], l.diagonal[k] = l.root[i], l.root[i]*l.root[i]
		}
	}
	factor := l.theta * l.theta / l.smoothed
	kernel.Scale(grad, factor)
	copy(l.slope, grad)
	l.view.addTo(h, weight*factor)
	if l.pool > 0 {
		h.AddDiagonal(-weight*factor, l.diagonal)
		h.AddOuter(weight*factor/l.pool, l.pooled)
	}
	h.AddOuter(-weight/l.smoothed, l.slope)
	return nil
}

func (l *perspectiveLoss) Tangent(slope []float64) float64 {
	risk := l.view.pullAll(slope, l.image)
	for i, w := range l.weights() {
		slope[i] += l.root[i] * max(l.level-l.root[i]*w, 0)
	}
	kernel.Scale(slope, l.theta/cmp.Or(math.Sqrt(risk*risk+l.excess), 1))
	return 0
}
