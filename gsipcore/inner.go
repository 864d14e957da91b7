package gsipcore

import (
	"context"
	"fmt"
	"slices"
)

const (
	// newtonRatio is the largest fall in μ that primal-dual Newton steps can follow at once.
	newtonRatio = 300
	// leastBarrier is the share of its first μ at which the barrier method gives up. If Newton's
	// method has not converged from there, it will not from a smaller μ either.
	leastBarrier = 1e-7
	// Much work may be the sign of a problem that is not convex, so convexity is tested once the work
	// reaches firstConvexityTest, which is more than most convex problems need in all, and then each
	// time that it has doubled. An expansion counts as 1, and a solve as workPerSolve more.
	firstConvexityTest = 500
	workPerSolve       = 4
)

// SemiInfinite is the constraints
//
//	G[j](x, y) ≤ 0 for all y in Y(x) = { y : V[l](x, y) ≤ 0 for all l }.
//
// Without a box, each G[j] must be concave in y and each V[l] convex, and Y(x) must
// be bounded with an interior point.
type SemiInfinite struct {
	G, V []Joint
	// Start has the length of y, and is where the search for a point of Y(x)
	// begins. It need not be in Y(x), but every V[l] must be defined there.
	// With a box it is not needed.
	Start []float64
	// Lower and Upper, if not nil, are a finite box that is part of Y(x), and V is
	// then optional. Nothing need be convex in y, and an x whose Y(x) is empty is
	// feasible. The box is searched, which without a Bound is no proof: see [Search].
	// Functions are called only within the box.
	Lower, Upper []float64
	// Bound, if not nil, is called with each x that the search of the box finds feasible.
	// It returns a proven upper bound on G[j] over Y(x), or +∞ if it has none, and the y
	// with the largest G[j] that it met in Y(x), or nil. If that y breaks the constraint,
	// the solve goes on with it.
	Bound func(ctx context.Context, x []float64, j int) (bound float64, y []float64)
}

// inner is the problem max g(x, y) over Y(x), as a [Structured]. Throughout,
// mu stands for τ², and slack for -v.
type inner struct {
	*workspace
	ctx  context.Context // of the one solve that this serves
	name string
	m    int
	g    *smooth
	v    []*smooth

	x, y  []float64 // the two parts of z
	gamma []float64
	mu    float64 // for which (y, gamma) solve the smoothed conditions at x, or 0
	exact bool    // whether Newton's method confirmed that

	undefined error // the last NaN that Newton's method met in this solve

	restart                 func(mu float64) error // solves without a last solution
	pieces                  int                    // how many of v bound η, the last entry of y, in a [tracker]
	work, nextConvexityTest int                    // spent so far, and at which convexity is next tested

	guess  []float64
	shape  shape
	system kktSystem
	local  sensitivity
}

func newInner(ctx context.Context, p *Problem, n, set, j int) *inner {
	c := &p.SemiInfinite[set]
	w, name := newWorkspace(p, n, len(c.Start)), fmt.Sprintf("SemiInfinite[%d]", set)
	v := make([]*smooth, len(c.V))
	for l, f := range c.V {
		v[l] = w.newSmooth(f.flatten(n), "%s.V[%d]", name, l)
	}
	in := w.newInner(ctx, name, w.newSmooth(c.G[j].flatten(n), "%s.G[%d]", name, j), v)
	in.guess, in.restart, in.nextConvexityTest = c.Start, in.solveCold, firstConvexityTest
	return in
}

func (w *workspace) newInner(ctx context.Context, name string, g *smooth, v []*smooth) *inner {
	m := len(w.z) - w.n
	return &inner{
		workspace: w, ctx: ctx, name: name, m: m, g: g, v: v,
		x: w.z[:w.n], y: w.z[w.n:], gamma: make([]float64, len(v)), system: newKKTSystem(m, len(v)),
	}
}

func (in *inner) Size() int { return len(in.v) }

// Value returns g(x, y(x, τ)).
func (in *inner) Value(x []float64, tau float64) (float64, error) {
	if err := in.solve(x, tau*tau); err != nil {
		return 0, err
	}
	err := in.g.evaluate()
	return in.g.value, err
}

// solve finds (y, γ)(x, τ): from the last solution if Newton's method converges
// from there, and otherwise from a Slater point.
func (in *inner) solve(x []float64, mu float64) error {
	if in.mu == mu && slices.Equal(x, in.x) {
		return nil
	}
	warm := in.mu > 0
	in.mu, in.undefined = 0, nil
	copy(in.x, x)
	in.work += workPerSolve
	if in.nextConvexityTest > 0 && in.work >= in.nextConvexityTest {
		in.nextConvexityTest = 2 * in.work
		warm = false // the test moves y
		notConvex := in.provenNotConvex()
		if notConvex {
			return errNotConvex
		}
	}
	if in.local.known {
		in.predict()
		warm = true
	}
	in.exact = warm && in.newton(mu)
	if !in.exact {
		if err := in.restart(mu); err != nil {
			return err
		}
	}
	in.mu = mu
	return nil
}

// solveCold starts from the centre of Y(x).
func (in *inner) solveCold(mu float64) error {
	if err := in.measureSet(); err != nil {
		return err
	}
	in.shape.gRange = max(in.shape.gRange, mu)
	return in.descend(in.shape.centre, in.shape.gRange/barrierRatio, mu)
}

// descend maximises the barrier function g + μ Σ ln(-v) for μ falling from first,
// until its maximiser with γ = -μ/v is a good enough start for Newton's method.
func (in *inner) descend(start []float64, first, mu float64) error {
	b := newBarrier(in, towardWorst, start)
	for weight := first; weight > leastBarrier*first; weight /= barrierRatio {
		weight = max(weight, mu)
		if err := b.maximise(weight); err != nil {
			return err
		}
		b.store(weight)
		in.exact = in.followPath(weight, mu)
		if in.exact {
			return nil
		}
		if weight == mu {
			// The kink of a norm defeats Newton's method. The barrier's answer serves
			// for a step, but will not be certified.
			b.store(weight)
			return in.ctx.Err()
		}
	}
	return in.unsolved()
}

// followPath takes a near solution for one μ down to the solution for another, and reports whether it got there.
func (in *inner) followPath(from, to float64) bool {
	for mu := from; ; {
		mu = max(mu/newtonRatio, to)
		converged := in.newton(mu)
		if !converged || mu == to {
			return converged
		}
	}
}

// unsolved is the error for an inner problem that defeated every method.
func (in *inner) unsolved() error {
	if in.undefined != nil {
		return in.undefined
	}
	return fmt.Errorf("%w: the inner problem of %s was not solved; are its functions smooth?", Stalled, in.g.name)
}

func (in *inner) evaluateSet() error {
	for _, v := range in.v {
		if err := v.evaluate(); err != nil {
			return err
		}
	}
	return nil
}

func (in *inner) expandSet(from int) error {
	in.work++
	for _, v := range in.v {
		if err := v.expand(from); err != nil {
			return err
		}
	}
	return nil
}

func (in *inner) expandAll(from int) error {
	if err := in.g.expand(from); err != nil {
		return err
	}
	return in.expandSet(from)
}

// inside reports whether y is an interior point of Y(x).
func (in *inner) inside() bool {
	for _, v := range in.v {
		if err := v.evaluate(); err != nil || v.value >= 0 {
			return false
		}
	}
	return true
}
