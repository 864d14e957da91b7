package uncertainty

import (
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
)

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

// with returns the whole portfolio that has these free weights.
func (on Subspace) with(free []float64) []float64 {
	w := slices.Clone(on.Base)
	for k, i := range on.Free {
		w[i] = free[k]
	}
	return w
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
	base, basket := on.split()
	u := &underestimate{
		on: on, view: newView(c, on.Free, basket), stretch: s.stretch(on), base: base,
		onStretch: theta * low * high / (low + high), onRisk: theta / (low + high),
		w: make([]float64, len(base)), slope: make([]float64, len(base)),
	}
	u.image = u.view.newImage()
	return u
}

// underestimate is onStretch × p² + onRisk × s².
type underestimate struct {
	on                Subspace
	view              view
	stretch           *stretch
	onStretch, onRisk float64

	base, w, image, slope []float64
	p                     float64
}

func (u *underestimate) Size() int { return 0 }

func (u *underestimate) Value(z []float64, _ float64) (float64, error) {
	copy(u.w, u.base)
	kernel.Axpy(1, z, u.w)
	u.view.lift(u.image, u.w, 1)
	u.p = u.stretch.value(u.w)
	return u.onStretch*u.p*u.p + u.onRisk*u.view.dot(u.image, u.image), nil
}

func (u *underestimate) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	u.stretch.gradient(u.slope, u.w, 1)
	u.view.pull(grad, u.image)
	scale(grad, 2*u.onRisk)
	kernel.Axpy(2*u.onStretch*u.p, u.slope, grad)
	u.view.addTo(h, weight*2*u.onRisk)
	h.AddOuter(weight*2*u.onStretch, u.slope)
	h.AddIdentity(weight * 4 * u.onStretch * u.p * u.stretch.kappa)
	return nil
}

func (u *underestimate) Tangent(slope []float64) float64 {
	risk := u.view.pullAll(slope, u.image)
	scale(slope, 2*u.onRisk)
	return u.onStretch*u.p*u.p - u.onRisk*risk*risk + u.stretch.addTangent(slope, u.on.with(u.w), 2*u.onStretch*u.p)
}
