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
	leastContenders, mostContenders = 60, 300
)

// tighten gives the ellipsoids of the objective, the floor and the volatility cap a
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
		if row.Curve != nil && !row.Concave {
			curves = append(curves, row.Curve)
		}
	}
	g.perspectives = map[*uncertainty.Covariance]*uncertainty.Perspective{}
	for _, c := range slices.DeleteFunc(curves, func(c *limit.Curve) bool { return !takesPerspective(c) }) {
		contenders := long
		if c.Estimate.Covariance.IsDense() {
			contenders = highest(long, min(max(2*held, leastContenders), mostContenders))
		}
		assets := make([]int, len(contenders))
		for k, contender := range contenders {
			assets[k] = contender.index
		}
		if s := c.Estimate.Covariance; g.perspectives[s] == nil {
			if p := uncertainty.NewPerspective(s, assets); p != nil {
				g.perspectives[s] = p
			}
		}
	}
	return len(g.perspectives) > 0
}

// takesPerspective reports whether a curve is θ sqrt(w'Sw).
func takesPerspective(c *limit.Curve) bool {
	family, _ := c.Set.Kind.Family()
	return c.Centre == nil && c.Theta > 0 && c.Set.Convex() && !family.Polyhedral
}

// relaxation returns the convex losses that bound a node. Without a pattern, they
// ignore the number of holdings.
func (g *search) relaxation(n *node, p *pattern) smoother {
	return func(c *limit.Curve, theta float64, on uncertainty.Subspace) uncertainty.Loss {
		if !c.Set.Convex() && g.bent(g.theta) {
			return c.Set.Underestimate(c.Estimate.Covariance, theta, n.low, n.high, on)
		}
		if tighter := g.perspectives[c.Estimate.Covariance]; tighter != nil && p != nil && p.spare > 0 && takesPerspective(c) {
			return tighter.Loss(theta, func(i int) bool { return p.sides[i] == undecided }, p.spare, on)
		}
		return g.objective.smooth(c, theta, on)
	}
}
