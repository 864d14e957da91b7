package gsipcore

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// A tracker's cold start begins with μ = trackerWeight, and its μ is afterwards at most
	// trackerSmoothing. Both are relative to the range of φ.
	trackerWeight    = 1e-2
	trackerSmoothing = 1e-4
	// anchorPush is how far, in widths of Y(x), a start is moved into the box, for the barrier to be defined.
	anchorPush = 1e-4
	// liftedWidth is the width assumed for η, in ranges of φ. It is large because η also follows the V's pieces.
	liftedWidth = 10
	// maxKinks limits a tracker's solves that Newton's method could not confirm, each of which is slow.
	maxKinks = 20
)

// boxed is one G of a [SemiInfinite] with a box. It holds at x if, on the whole box,
//
//	φ(x, y) = min(g, K_1 (ε_1 - v_1), …, K_s (ε_s - v_s)) ≤ 0,
//
// since each y then has g ≤ 0 or is outside Y(x). So Y(x) may be empty or fall apart.
// The margins ε keep that true when φ is only within the tolerance of 0.
type boxed struct {
	*SemiInfinite
	ctx     context.Context
	problem *Problem
	n       int // the length of x
	set, j  int

	pieces   []piece   // of φ: g, then one for each V
	width    []float64 // of Y(x), as last sampled
	phiRange float64   // how much φ varies there
	unit     float64   // what counts as 1 for φ

	thorough bool // whether a search follows ridges
	rippled  bool // whether a line through the box has shown more peaks than the grid can resolve
}

// piece is weight × (f - margin).
type piece struct {
	f                    Joint
	name                 string
	weight, margin, size float64 // size is that of the piece within Y(x)
	leastUnit            float64
}

func (p piece) of(value float64) float64 { return p.weight * (value - p.margin) }

// at returns g and φ at a point, and whether it is in Y(x).
func (b *boxed) at(x, y []float64) (g, phi float64, inside bool) {
	g, inside = b.G[b.j].Func(x, y), true
	phi = b.pieces[0].of(g)
	for _, p := range b.pieces[1:] {
		v := p.f.Func(x, y)
		phi, inside = min(phi, p.of(v)), inside && v <= 0
	}
	return g, phi, inside
}

// tracker is a local maximum of φ(x, ·), less a proximal term, as a function of x:
//
//	max η - σ/2 ‖y - anchor‖²  subject to  η ≤ each piece of φ, y in the box.
//
// Without V, η is g itself. Whichever maximum it finds, the value is at most that of φ,
// so it relaxes the constraint. The proximal term keeps it from jumping to another.
type tracker struct {
	*inner
	box    boxed // as it was weighed at the start
	anchor []float64
	weight float64 // of the barrier that starts from there
	maxMu  float64 // beyond which the smoothing would pull y off its peak
	kinks  int     // solves that Newton's method could not confirm
}

// track starts a tracker. Its σ is proximalWeight times the range of φ, per squared width.
func (b *boxed) track(anchor []float64, proximalWeight, weight float64) *tracker {
	m, lifted := len(anchor), len(b.V) > 0
	set := shape{width: slices.Clone(b.width), gRange: b.phiRange}
	lower, upper := b.Lower, b.Upper
	if lifted {
		set.width = append(set.width, liftedWidth*b.phiRange)
		lower, upper = slices.Concat(lower, []float64{math.Inf(-1)}), slices.Concat(upper, []float64{math.Inf(1)})
	}
	w := newWorkspace(b.problem, b.n, len(set.width))
	w.lowerY, w.upperY = lower, upper
	copy(w.typical[b.n:], set.width)

	objective := combination{n: b.n, m: m, piece: b.pieces[0], anchor: anchor}
	for _, width := range b.width {
		objective.sigma = append(objective.sigma, proximalWeight*b.phiRange/(width*width))
	}
	var v []*smooth
	if lifted {
		objective.piece, objective.eta = piece{}, 1
		for _, p := range b.pieces {
			p.weight = -p.weight
			v = append(v, w.newSmooth(combination{n: b.n, m: m, piece: p, eta: 1}.function(), "%s", p.name))
			set.centreSlack = append(set.centreSlack, p.size)
		}
	}
	pieces := len(v)
	for i, width := range b.width {
		v = append(v, w.side(i, -1/width, lower[i]), w.side(i, 1/width, upper[i]))
		set.centreSlack = append(set.centreSlack, 0.5, 0.5)
	}
	name := b.pieces[0].name
	g := w.newSmooth(objective.function(), "%s", name)
	f := &tracker{inner: w.newInner(b.ctx, name, g, v), box: *b, anchor: anchor, weight: weight}
	f.box.pieces = slices.Clone(b.pieces)
	f.shape, f.pieces, f.restart = set, pieces, f.startAtAnchor
	f.maxMu = max(trackerSmoothing*b.phiRange, finestSmoothing*b.unit)
	return f
}

// side is the constraint slope × (y_i - limit) ≤ 0.
func (w *workspace) side(i int, slope, limit float64) *smooth {
	f := &smooth{workspace: w, grad: make([]float64, len(w.z)), slope: make([]float64, len(w.z)), linear: true}
	f.Func, f.slope[w.n+i] = func(z []float64) float64 { return slope * (z[w.n+i] - limit) }, slope
	return f
}

func (f *tracker) startAtAnchor(mu float64) error {
	if f.kinks == maxKinks {
		return f.unsolved()
	}
	start := make([]float64, f.m)
	for i, y := range f.anchor {
		room := anchorPush * f.box.width[i]
		start[i] = min(max(y, f.lowerY[i]+room), f.upperY[i]-room)
	}
	err := f.descend(start, max(f.weight, mu), mu)
	if !f.exact {
		f.kinks++
	}
	return err
}

// Value is never much below φ at the anchor, so a tracker cuts off at least what a fixed
// y would. It would be if Newton's method, or too wide a barrier, ended off the peak.
func (f *tracker) Value(x []float64, tau float64) (float64, error) {
	tau = min(tau, math.Sqrt(f.maxMu))
	_, least, _ := f.box.at(x, f.anchor)
	least -= 2*float64(f.Size())*tau*tau + roundoff*(math.Abs(least)+f.g.magnitude)
	firstWeight := f.weight
	for {
		value, err := f.inner.Value(x, tau)
		if err != nil || !(value < least) || f.weight < tau*tau {
			f.weight = firstWeight
			return value, err
		}
		// Start again from the anchor, with a barrier too weak to pull y so far.
		f.mu, f.local.known = 0, false
		f.weight /= barrierRatio * barrierRatio
	}
}

// Worst gives the audit the tracker's own value. Only a search can find the maximum.
func (f *tracker) Worst(x []float64, tau float64) (w Worst, err error) {
	w.Value, err = f.Value(x, tau)
	if err != nil {
		return w, err
	}
	w.Gradient = make([]float64, f.n)
	return w, f.Derivatives(w.Gradient, nil, 0)
}

// cut is the constraint g(x, y) ≤ 0 for one fixed y.
func (b *boxed) cut(y []float64) Structured {
	n, joint := b.n, b.G[b.j]
	f := Function{Func: func(x []float64) float64 { return joint.Func(x, y) }}
	if joint.Grad != nil {
		f.Grad = func(grad, x []float64) { joint.Grad(grad, make([]float64, len(y)), x, y) }
	}
	if joint.Hess != nil {
		f.Hess = func(hess *mat.SymDense, x []float64) {
			whole := mat.NewSymDense(n+len(y), nil)
			joint.Hess(whole, x, y)
			hess.CopySym(whole)
		}
	}
	cut := newWorkspace(b.problem, n, 0).newSmooth(f, "%s at y = %g", b.pieces[0].name, y)
	cut.oftenLinear = true
	return finiteTerm{cut}
}

// combination is piece(x, y) + eta × η - Σ sigma_i (y_i - anchor_i)² / 2, a function of
// z = (x, y, η). Each part is optional.
type combination struct {
	n, m int
	piece
	eta           float64
	sigma, anchor []float64
}

func (c combination) function() Function {
	end, inner := c.n+c.m, c.f.flatten(c.n)
	if c.f.Func == nil {
		inner = Function{
			Func: func([]float64) float64 { return 0 },
			Grad: func(_, _ []float64) {},
			Hess: func(*mat.SymDense, []float64) {},
		}
	}
	f := Function{Func: func(z []float64) float64 {
		value := c.of(inner.Func(z[:end:end])) + c.eta*z[len(z)-1]
		for i, sigma := range c.sigma {
			d := z[c.n+i] - c.anchor[i]
			value -= sigma * d * d / 2
		}
		return value
	}}
	if inner.Grad != nil {
		f.Grad = func(grad, z []float64) {
			inner.Grad(grad[:end:end], z[:end:end])
			kernel.Scale(grad, c.weight)
			grad[len(z)-1] += c.eta
			for i, sigma := range c.sigma {
				grad[c.n+i] -= sigma * (z[c.n+i] - c.anchor[i])
			}
		}
	}
	if inner.Hess != nil {
		f.Hess = func(hess *mat.SymDense, z []float64) {
			inner.Hess(hess.SliceSym(0, end).(*mat.SymDense), z[:end:end])
			hess.ScaleSym(c.weight, hess)
			for i, sigma := range c.sigma {
				hess.SetSym(c.n+i, c.n+i, hess.At(c.n+i, c.n+i)-sigma)
			}
		}
	}
	return f
}

// optimiseEta moves η to where the barrier function is largest, Σ μ / slack = 1, so that
// the barrier's steps need not follow the pieces' curvature.
func (in *inner) optimiseEta(mu float64) {
	pieces, top, slack := in.v[:in.pieces], math.Inf(-1), mu
	for _, v := range pieces {
		top = max(top, v.value)
	}
	for range 2 + len(pieces) { // Newton's method, which rises to the root
		sum, slope := 0.0, 0.0
		for _, v := range pieces {
			s := slack + (top - v.value)
			sum, slope = sum+mu/s, slope+mu/(s*s)
		}
		slack += (sum - 1) / slope
	}
	in.y[in.m-1] -= top + slack
	for _, v := range pieces {
		v.value = (v.value - top) - slack
	}
}
