package uncertainty

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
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
	c     *Covariance
	root  []float64 // of D
	spare int       // K
}

// NewPerspective finds a D that is as large as it can be on some assets, and 0 on
// the others. It returns nil if there is none, as for a singular dense S.
func NewPerspective(c *Covariance, assets []int) *Perspective {
	p := &Perspective{c: c, root: make([]float64, c.Len())}
	if c.IsDense() {
		assets = slices.DeleteFunc(slices.Clone(assets), func(i int) bool { return c.At(i, i) == 0 })
		for k, d := range separable(c, assets) {
			p.root[assets[k]] = math.Sqrt(d)
		}
	} else {
		for _, i := range assets {
			p.root[i] = estimate.SpecificRoots(c)[i]
		}
	}
	if kernel.MaxAbs(p.root) == 0 {
		return nil
	}
	return p
}

// Within returns the perspective where at most spare, at least 1, of the assets for which
// counted is true may be held. None of those may be short anywhere.
func (p *Perspective) Within(counted func(asset int) bool, spare int) *Perspective {
	within := &Perspective{c: p.c, root: slices.Clone(p.root), spare: spare}
	for i := range within.root {
		if !counted(i) {
			within.root[i] = 0
		}
	}
	return within
}

// Excess returns what the perspective adds to a variance at the weights w.
func (p *Perspective) Excess(w []float64) float64 {
	var sizes []float64
	for i, root := range p.root {
		if root*w[i] > 0 {
			sizes = append(sizes, root*w[i])
		}
	}
	return share(sizes, p.spare).excess
}

// Loss returns θ times the root of the raised variance.
func (p *Perspective) Loss(theta float64, on Subspace) Loss {
	noCentre := make([]float64, p.c.Len())
	return &perspectiveLoss{raised: p.raise(noCentre, on), theta: theta, slope: make([]float64, len(on.Free))}
}

// Secant is for the variance f of w - centre, on a subspace that the centre has shifted.
// Raised by the same excess, f is convex, but its root is not. So this returns
//
//	θ (low × high + f) / (low + high),
//
// which is at most θ sqrt(f) wherever sqrt(f) is within [low, high]. If low = high,
// it is at most θ high exactly where θ sqrt(f) is.
func (p *Perspective) Secant(theta, low, high float64, centre []float64, on Subspace) Loss {
	return &secantLoss{
		raised:   p.raise(centre, on),
		constant: theta * low * high / (low + high),
		factor:   theta / (low + high),
	}
}

// sharing is the best z for the sizes c_i = sqrt(D_ii) w_i. It is min(1, c_i / ρ) for
// the level ρ that makes Σ z = K.
type sharing struct {
	level  float64
	pool   float64 // Σ z over the c_i below ρ
	excess float64 // Σ c_i (ρ - c_i) over those
}

// share sorts some positive sizes, and shares spare places among them.
func share(sizes []float64, spare int) (s sharing) {
	slices.Sort(sizes)
	// The smallest share one place, and the next join them while they are below the level.
	sum, first := 0.0, len(sizes)-spare
	for k, c := range sizes {
		if first < 0 || k > first && c >= s.level {
			break
		}
		sum += c
		if k >= first {
			s.pool++
			s.level = sum / s.pool
		}
	}
	for _, c := range sizes {
		s.excess += c * max(s.level-c, 0)
	}
	return s
}

// raised is the variance of a holding, plus the excess of its weights plus a centre.
type raised struct {
	holding
	sharing // at the last call of variance
	p       *Perspective
	centre  []float64
	fixed   []float64 // the sizes of the assets that are not free

	sizes, pooled, diagonal []float64
}

func (p *Perspective) raise(centre []float64, on Subspace) raised {
	n := len(on.Free)
	r := raised{holding: newHolding(p.c, on), p: p, centre: centre}
	r.pooled, r.diagonal = make([]float64, n), make([]float64, n)
	for i, w := range r.basket {
		if _, free := slices.BinarySearch(on.Free, i); !free && r.size(i, w) > 0 {
			r.fixed = append(r.fixed, r.size(i, w))
		}
	}
	return r
}

func (r *raised) size(i int, w float64) float64 { return r.p.root[i] * (w + r.centre[i]) }

func (r *raised) variance(z []float64) float64 {
	r.moveTo(z)
	r.sizes = append(r.sizes[:0], r.fixed...)
	for k, i := range r.free {
		if c := r.size(i, r.w[k]); c > 0 {
			r.sizes = append(r.sizes, c)
		}
	}
	r.sharing = share(r.sizes, r.p.spare)
	risk := r.risk()
	return risk*risk + r.excess
}

// derivatives sets grad to those of factor × half the variance, and adds weight × its Hessian.
func (r *raised) derivatives(factor float64, grad []float64, h *gsipcore.Hessian, weight float64) {
	if r.hedged() {
		r.useFactor()
	}
	r.view.pull(grad, r.image)
	for k, i := range r.free {
		r.pooled[k], r.diagonal[k] = 0, 0
		if c, root := r.size(i, r.w[k]), r.p.root[i]; c <= r.level {
			grad[k] += root * (r.level - c)
			r.pooled[k], r.diagonal[k] = root, root*root
		}
	}
	kernel.Scale(grad, factor)
	r.view.addTo(h, weight*factor)
	if r.pool > 0 {
		h.AddDiagonal(-weight*factor, r.diagonal)
		h.AddOuter(weight*factor/r.pool, r.pooled)
	}
}

// halfSlope sets slope to half the variance's, for every asset. It returns the variance,
// and the centre's product with the part of slope that is due to the excess.
func (r *raised) halfSlope(slope []float64) (variance, onCentre float64) {
	risk := r.view.pullAll(slope, r.image)
	for i, w := range r.weights() {
		rise := r.p.root[i] * max(r.level-r.size(i, w), 0)
		slope[i] += rise
		onCentre += rise * r.centre[i]
	}
	return risk*risk + r.excess, onCentre
}

// perspectiveLoss is θ times the root of a raised variance, smoothed as an [ellipsoidLoss] is.
type perspectiveLoss struct {
	raised
	theta    float64
	smoothed float64 // R, at the last call of Value
	slope    []float64
}

func (l *perspectiveLoss) Size() int { return 1 }

func (l *perspectiveLoss) Value(z []float64, tau float64) (float64, error) {
	l.smoothed = math.Hypot(tau*tau, l.theta*math.Sqrt(l.variance(z)))
	return l.smoothed - tau*tau, nil
}

func (l *perspectiveLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	l.derivatives(l.theta*l.theta/l.smoothed, grad, h, weight)
	copy(l.slope, grad)
	h.AddOuter(-weight/l.smoothed, l.slope)
	return nil
}

func (l *perspectiveLoss) Tangent(slope []float64) float64 {
	variance, _ := l.halfSlope(slope)
	kernel.Scale(slope, l.theta/cmp.Or(math.Sqrt(variance), 1))
	return 0
}

// secantLoss is constant + factor × a raised variance.
type secantLoss struct {
	raised
	constant, factor float64
}

func (l *secantLoss) Size() int { return 0 }

func (l *secantLoss) Value(z []float64, _ float64) (float64, error) {
	return l.constant + l.factor*l.variance(z), nil
}

func (l *secantLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	l.derivatives(2*l.factor, grad, h, weight)
	return nil
}

func (l *secantLoss) Tangent(slope []float64) float64 {
	variance, onCentre := l.halfSlope(slope)
	kernel.Scale(slope, 2*l.factor)
	return l.constant + l.factor*(2*onCentre-variance)
}
