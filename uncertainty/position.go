package uncertainty

import (
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
)

// largestKappa keeps the radius within what floating point can prove.
const largestKappa = 1e6

// position is an ellipsoid whose radius is Θ(w) = θ p(w).
type position struct{ ellipsoid }

func (position) validate(s Set, assets int) error {
	switch {
	case s.Anchor != nil && len(s.Anchor) != assets:
		return fault.Inputf("the anchor has %d weights for %d assets", len(s.Anchor), assets)
	case slices.ContainsFunc(s.Anchor, func(v float64) bool { return math.IsNaN(v - v) }):
		return fault.Inputf("the anchor's weights must be finite")
	case !(s.Kappa >= 0 && s.Kappa <= largestKappa):
		return fault.Inputf("kappa must be between 0 and %g, not %g", largestKappa, s.Kappa)
	}
	return nil
}

func (position) convex(s Set) bool { return s.Kappa == 0 }

// stretch is p(w) = 1 + κ ‖w - anchor‖², the factor on a position-dependent
// set's radius, as a function of a subspace's free weights.
type stretch struct {
	set    Set
	kappa  float64
	anchor []float64 // of the free assets
	rest   float64   // the other assets' part of ‖w - anchor‖²
}

func (s Set) anchor(i, assets int) float64 {
	if s.Anchor == nil {
		return 1 / float64(assets)
	}
	return s.Anchor[i]
}

// stretchAt returns p(w), which is 1 for a fixed set.
func (s Set) stretchAt(w []float64) float64 {
	if s.Convex() {
		return 1
	}
	distance := 0.0
	for i, v := range w {
		d := v - s.anchor(i, len(w))
		distance += d * d
	}
	return 1 + s.Kappa*distance
}

// stretch returns nil for a fixed set.
func (s Set) stretch(on Subspace) *stretch {
	if s.Convex() {
		return nil
	}
	st := &stretch{set: s, kappa: s.Kappa, anchor: make([]float64, 0, len(on.Free))}
	for i, v := range on.Base {
		anchor := s.anchor(i, len(on.Base))
		if k := len(st.anchor); k < len(on.Free) && on.Free[k] == i {
			st.anchor = append(st.anchor, anchor)
		} else {
			st.rest += (v - anchor) * (v - anchor)
		}
	}
	return st
}

func (st *stretch) value(free []float64) float64 {
	distance := st.rest
	for k, anchor := range st.anchor {
		distance += (free[k] - anchor) * (free[k] - anchor)
	}
	return 1 + st.kappa*distance
}

// gradient sets dst to weight × ∇p.
func (st *stretch) gradient(dst, free []float64, weight float64) {
	for k, anchor := range st.anchor {
		dst[k] = 2 * weight * st.kappa * (free[k] - anchor)
	}
}

// addTangent adds weight × ∇p(w)·(x - w) to the plane slope·x, for all assets,
// and returns the intercept that this brings.
func (st *stretch) addTangent(slope, w []float64, weight float64) (intercept float64) {
	for i, v := range w {
		g := 2 * weight * st.kappa * (v - st.set.anchor(i, len(w)))
		slope[i] += g
		intercept -= g * v
	}
	return intercept
}

// Underestimate returns a convex function that is at most a position-dependent
// set's loss, θ p s, wherever the ratio of the risk s to p = Θ/θ is within
// [low, high]. It is
//
//	θ (low × high × p² + s²) / (low + high),
//
// which is exact at both ends, and falls short by O((high - low)²) between them.
// The set must not be [Set.Convex], and 0 ≤ low < high.
func (s Set) Underestimate(c *Covariance, theta, low, high float64, on Subspace) Loss {
	return &underestimate{
		holding: newHolding(c, on), stretch: s.stretch(on), slope: make([]float64, len(on.Free)),
		onStretch: theta * low * high / (low + high), onRisk: theta / (low + high),
	}
}

// underestimate is onStretch × p² + onRisk × s².
type underestimate struct {
	holding
	stretch           *stretch
	onStretch, onRisk float64

	slope        []float64 // of p
	touch, moved []float64 // images: where the tangent to s² touches, and a step
	p            float64
}

func (u *underestimate) Size() int { return 0 }

func (u *underestimate) Value(z []float64, _ float64) (float64, error) {
	u.moveTo(z)
	u.p = u.stretch.value(u.w)
	return u.onStretch*u.p*u.p + u.onRisk*u.view.dot(u.image, u.image), nil
}

func (u *underestimate) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	if u.hedged() {
		u.useFactor()
	}
	u.touch = append(u.touch[:0], u.image...)
	u.stretch.gradient(u.slope, u.w, 1)
	u.view.pull(grad, u.image)
	kernel.Scale(grad, 2*u.onRisk)
	kernel.Axpy(2*u.onStretch*u.p, u.slope, grad)
	u.view.addTo(h, weight*2*u.onRisk)
	h.AddOuter(weight*2*u.onStretch, u.slope)
	h.AddIdentity(weight * 4 * u.onStretch * u.p * u.stretch.kappa)
	return nil
}

// Step moves the point of contact. Unlike the weights, it is not rounded to their
// precision, which a large onRisk would magnify.
func (u *underestimate) Step(dz []float64, alpha float64) float64 {
	if len(u.moved) != len(u.touch) {
		u.moved = u.view.newImage()
	}
	u.view.lift(u.moved, dz, 0)
	kernel.Axpy(alpha, u.moved, u.touch)
	return 1e-16 * u.onRisk * kernel.MaxAbs(dz)
}

func (u *underestimate) Tangent(slope []float64) float64 {
	risk := u.view.pullAll(slope, u.touch)
	kernel.Scale(slope, 2*u.onRisk)
	fromStretch := u.stretch.addTangent(slope, u.weights(), 2*u.onStretch*u.p)
	return u.onStretch*u.p*u.p - u.onRisk*risk*risk + fromStretch
}
