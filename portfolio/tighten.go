package portfolio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// A dense S has only so much of a diagonal to give. It goes to those assets that
	// the root holds and as many again, within these numbers.
	leastContenders, mostContenders = 60, 500
)

// addPerspectives gives the ellipsoids of the objective, the floor and the caps a
// perspective on the assets that are likeliest to be held, as the root's solution w
// and dual d tell them. That tightens the bounds where w holds too many assets.
func (s *search) addPerspectives(w []float64, d *dual) {
	held := floats.Count(func(v float64) bool { return math.Abs(v) > heldWeight }, w)
	if held <= s.counts.most {
		return
	}
	var longOnly []candidate
	for i, v := range w {
		if s.counts.lower[i] >= 0 && s.counts.forced[i] == undecided {
			longOnly = append(longOnly, candidate{index: i, gain: d.SlopeAbove(i, v) + v})
		}
	}
	s.perspectives = map[*limit.Curve]*uncertainty.Perspective{}
	byCovariance := map[*uncertainty.Covariance]*uncertainty.Perspective{}
	for _, curve := range s.curvesToTighten() {
		covariance := curve.Estimate.Covariance
		if byCovariance[covariance] == nil {
			byCovariance[covariance] = newPerspective(covariance, longOnly, held)
		}
		if perspective := byCovariance[covariance]; perspective != nil {
			s.perspectives[curve] = perspective
		}
	}
}

func newPerspective(c *uncertainty.Covariance, contenders []candidate, held int) *uncertainty.Perspective {
	if c.IsDense() {
		contenders = highest(contenders, min(max(2*held, leastContenders), mostContenders))
	}
	assets := make([]int, len(contenders))
	for k, contender := range contenders {
		assets[k] = contender.index
	}
	return uncertainty.NewPerspective(c, assets)
}

// curvesToTighten lists the losses that can take a perspective.
func (s *search) curvesToTighten() []*limit.Curve {
	var curves []*limit.Curve
	if relativeFloor := s.floored && s.model.Mandate.Relative; !relativeFloor && (s.floored || s.goal == nil) {
		curves = append(curves, s.loss)
	}
	for _, row := range s.region.rows {
		if row.Kind == limit.Risk && row.Max > 0 {
			curves = append(curves, row.Curve())
		}
	}
	return slices.DeleteFunc(curves, func(c *limit.Curve) bool { return !isPlainEllipsoid(c) })
}

// isPlainEllipsoid reports whether a curve's loss is θ sqrt(w'Sw), with θ above 0.
func isPlainEllipsoid(c *limit.Curve) bool {
	family, _ := c.Set.Kind.Family()
	enlarged := c.Set.CovarianceError > 0 || c.Set.Ambiguity > 0
	return c.Theta > 0 && c.Set.Convex() && !family.Polyhedral && !enlarged
}

// perspective returns that of a curve under a pattern, or nil.
func (s *search) perspective(c *limit.Curve, p *pattern) *uncertainty.Perspective {
	if s.perspectives[c] == nil || p.spare <= 0 {
		return nil
	}
	return s.perspectives[c].Within(func(i int) bool { return p.sides[i] == undecided }, p.spare)
}

// splitsActiveRisk reports whether the objective is relative and has a perspective. Like a
// position-dependent set, it is then bounded on intervals of its risk.
func (s *search) splitsActiveRisk() bool {
	return s.model.Mandate.Relative && s.perspectives[s.loss] != nil
}

// relaxation returns the convex losses that bound a node. Without a pattern, they
// ignore the number of holdings.
func (s *search) relaxation(n *node, p *pattern) smoother {
	return func(term limit.CurvedTerm, unit float64, on uncertainty.Subspace) uncertainty.Loss {
		if curve, ok := term.(*limit.Curve); ok {
			if relaxed := s.relaxedLoss(n, p, curve, curve.Theta/unit, on); relaxed != nil {
				return relaxed
			}
		}
		return s.objective.smooth(term, unit, on)
	}
}

// relaxedLoss returns what stands for a curve within a node, or nil if the curve itself does.
func (s *search) relaxedLoss(
	n *node, p *pattern, c *limit.Curve, theta float64, on uncertainty.Subspace,
) uncertainty.Loss {
	if !c.Set.Convex() && s.nonconvex(s.theta) {
		return c.Set.Underestimate(c.Estimate.Covariance, theta, n.low, n.high, on)
	}
	perspective := s.perspective(c, p)
	switch {
	case perspective == nil:
		return nil
	case c.Centre == nil:
		return perspective.Loss(theta, on)
	case c != s.loss: // a cap on the tracking error
		row := s.region.rows[slices.IndexFunc(s.region.rows, func(row limit.Row) bool { return row.Curve() == c })]
		return perspective.Secant(theta, row.Max, row.Max, c.Centre, on)
	case n.probe:
		return nil
	}
	return perspective.Secant(theta, n.low, n.high, c.Centre, on)
}
