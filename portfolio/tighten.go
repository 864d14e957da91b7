package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// A dense S has only so much of a diagonal to give. It goes to those assets that
	// the root holds and as many again, within these numbers.
	leastContenders, mostContenders = 60, 500
)

// tighten gives the ellipsoids of the objective, the floor and the caps a
// perspective on the assets that are likeliest to be held, as the root's solution w
// and dual d tell them. It reports whether there is any.
func (g *search) tighten(w []float64, d *dual) bool {
	var long []candidate
	held := 0
	for i, v := range w {
		if g.counts.lower[i] >= 0 && g.counts.forced[i] == undecided {
			_, gain := d.slopes(i, v)
			long = append(long, candidate{i, gain + v})
		}
		if math.Abs(v) > heldWeight {
			held++
		}
	}
	if held <= g.counts.most {
		return false
	}
	curves := []*limit.Curve{g.worstCase.Curve}
	for _, row := range g.region.rows {
		if row.Curve != nil && !row.Concave && row.Max > 0 {
			curves = append(curves, row.Curve)
		}
	}
	if g.floored && g.model.Mandate.Relative {
		curves = curves[1:]
	}
	g.perspectives = map[*limit.Curve]*uncertainty.Perspective{}
	made := map[*uncertainty.Covariance]*uncertainty.Perspective{}
	for _, c := range slices.DeleteFunc(curves, func(c *limit.Curve) bool { return !takesPerspective(c) }) {
		contenders := long
		if c.Estimate.Covariance.IsDense() {
			contenders = highest(long, min(max(2*held, leastContenders), mostContenders))
		}
		assets := make([]int, len(contenders))
		for k, contender := range contenders {
			assets[k] = contender.index
		}
		s := c.Estimate.Covariance
		if made[s] == nil {
			made[s] = uncertainty.NewPerspective(s, assets)
		}
		if made[s] != nil {
			g.perspectives[c] = made[s]
		}
	}
	return len(g.perspectives) > 0
}

// takesPerspective reports whether a curve is that of a fixed ellipsoid.
func takesPerspective(c *limit.Curve) bool {
	family, _ := c.Set.Kind.Family()
	return c.Theta > 0 && c.Set.Convex() && !family.Polyhedral
}

// perspective returns that of a curve under a pattern, or nil.
func (g *search) perspective(c *limit.Curve, p *pattern) *uncertainty.Perspective {
	if g.perspectives[c] == nil || p.spare <= 0 {
		return nil
	}
	return g.perspectives[c].Within(func(i int) bool { return p.sides[i] == undecided }, p.spare)
}

// tracking reports whether the objective is relative and has a perspective. Like a
// position-dependent set, it is then bounded on intervals of its risk.
func (g *search) tracking() bool {
	return g.model.Mandate.Relative && g.perspectives[g.worstCase.Curve] != nil
}

// relaxation returns the convex losses that bound a node. Without a pattern, they
// ignore the number of holdings.
func (g *search) relaxation(n *node, p *pattern) smoother {
	return func(c *limit.Curve, theta float64, on uncertainty.Subspace) uncertainty.Loss {
		switch tighter := g.perspective(c, p); {
		case !c.Set.Convex() && g.bent(g.theta):
			return c.Set.Underestimate(c.Estimate.Covariance, theta, n.low, n.high, on)
		case tighter == nil:
		case c.Centre == nil:
			return tighter.Loss(theta, on)
		case c != g.worstCase.Curve:
			return tighter.Secant(theta, *g.model.Mandate.MaxTrackingError, *g.model.Mandate.MaxTrackingError, c.Centre, on)
		case !n.probe:
			return tighter.Secant(theta, n.low, n.high, c.Centre, on)
		}
		return g.objective.smooth(c, theta, on)
	}
}
