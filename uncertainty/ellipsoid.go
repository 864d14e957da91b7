package uncertainty

import (
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// ellipsoid is the set ȳ + Θ L u, with ‖u‖ ≤ 1.
type ellipsoid struct{}

func (ellipsoid) validate(Set, int) error { return nil }

func (ellipsoid) convex(Set) bool { return true }

func (ellipsoid) worst(s Set, e *Estimate, w []float64, theta float64) Outcome {
	if s.CovarianceError > 0 {
		return worstUnderError(s.CovarianceError, e, w, theta)
	}
	o := Outcome{Returns: make([]float64, len(w)), Radius: theta * s.stretchAt(w)}
	o.Risk = estimate.Risk(e.Covariance, o.Returns, w)
	o.Loss = o.Radius * o.Risk
	// If the risk is only rounding, so is its direction, and ȳ is as bad as any return.
	risky := o.Risk > 1e-15*estimate.GrossRisk(estimate.Sigmas(e.Covariance), w) || o.Loss > 1e-12
	for i, sw := range o.Returns {
		o.Returns[i] = e.Mean[i]
		if risky {
			o.Returns[i] -= o.Radius * (sw / o.Risk)
		}
	}
	return o
}

// ellipsoidLoss is Θ ‖L'w‖, smoothed. With q = Θ L'w, the smoothed inner problem
// has the closed form g = R - τ², where R = sqrt(τ⁴ + ‖q‖²), and the gradient in q
// is the direction p = q / R.
//
// Newton's method is applied to R p = q with p as a variable of its own. That
// keeps steps long near a riskless portfolio, where ‖q‖ has its kink, and since
// ‖p‖ ≤ 1, the return ȳ - θ L p is always in the set and proves a bound.
type ellipsoidLoss struct {
	holding
	theta, largestSigma float64
	stretch             *stretch // nil for a fixed radius

	// At the last call of Value:
	radius, smoothed float64 // Θ and R

	// At the last call of Derivatives:
	from struct {
		image            []float64
		radius, smoothed float64
	}
	radiusSlope []float64

	direction []float64    // p; nil before the first derivative
	moved     []float64    // the image of a step
	outer     [4][]float64 // room for the Hessian's terms of rank one
}

func (ellipsoid) loss(s Set, e *Estimate, theta float64, on Subspace) Loss {
	if s.CovarianceError > 0 {
		return newErrorLoss(s.CovarianceError, e.Covariance, theta, on)
	}
	l := newEllipsoidLoss(e.Covariance, theta, on)
	if !s.Convex() {
		n := len(on.Free)
		l.stretch = s.stretch(on)
		l.radiusSlope, l.outer[2], l.outer[3] = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	return l
}

// newEllipsoidLoss returns the loss for a fixed radius.
func newEllipsoidLoss(c *Covariance, radius float64, on Subspace) *ellipsoidLoss {
	l := &ellipsoidLoss{holding: newHolding(c, on), theta: radius, largestSigma: slices.Max(estimate.Sigmas(c))}
	l.outer[0], l.outer[1] = make([]float64, len(on.Free)), make([]float64, len(on.Free))
	return l
}

func (l *ellipsoidLoss) Size() int { return 1 }

func (l *ellipsoidLoss) Value(z []float64, tau float64) (float64, error) {
	l.moveTo(z)
	l.radius = l.theta
	if l.stretch != nil {
		l.radius *= l.stretch.value(l.w)
	}
	l.smoothed = math.Hypot(tau*tau, l.radius*l.risk())
	return l.smoothed - tau*tau, nil
}

func (l *ellipsoidLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	if l.hedged() {
		l.useFactor()
		l.direction = nil
		l.smoothed = max(l.smoothed, l.radius*l.risk())
	}
	ratio := l.radius / l.smoothed // q / R is ratio × image
	if l.direction == nil {
		l.direction, l.from.image, l.moved = l.view.newImage(), l.view.newImage(), l.view.newImage()
		kernel.Axpy(ratio, l.image, l.direction)
	}
	copy(l.from.image, l.image)
	l.from.radius, l.from.smoothed = l.radius, l.smoothed

	// With J the Jacobian of q, grad becomes J'q / R and lagged J'p.
	lagged := l.outer[0]
	l.view.pull(grad, l.image)
	l.view.pull(lagged, l.direction)
	if l.stretch != nil {
		l.addStretchTerms(grad, lagged, h, weight)
	} else {
		kernel.Scale(grad, l.radius*ratio)
		kernel.Scale(lagged, l.radius)
	}
	l.view.addTo(h, weight*l.radius*ratio)
	copy(l.outer[1], grad)
	addCross(h, -weight/(2*l.smoothed), lagged, l.outer[1])
	return nil
}

// addStretchTerms turns S w and L p into J'q / R and J'p for a radius that
// depends on w, and adds that dependence to the Hessian.
func (l *ellipsoidLoss) addStretchTerms(sw, lp []float64, h *gsipcore.Hessian, weight float64) {
	l.stretch.gradient(l.radiusSlope, l.w, l.theta)
	ratio, variance := l.radius/l.smoothed, l.view.dot(l.image, l.image)
	along := l.view.dot(l.direction, l.image)
	for k, slope := range l.radiusSlope {
		l.outer[2][k], l.outer[3][k] = ratio*sw[k]+lp[k]+variance/(2*l.smoothed)*slope, slope
		sw[k] = ratio * (l.radius*sw[k] + variance*slope)
		lp[k] = l.radius*lp[k] + along*slope
	}
	addCross(h, weight, l.outer[2], l.outer[3])
	h.AddIdentity(weight * max(along, 0) * 2 * l.theta * l.stretch.kappa)
}

// Step moves p toward its linearised value, q/R + (dq - sym(p q') dq / R) / R.
func (l *ellipsoidLoss) Step(dz []float64, alpha float64) (clipped float64) {
	from, p, dq := &l.from, l.direction, l.moved
	l.view.lift(dq, dz, 0)
	kernel.Scale(dq, from.radius/from.smoothed)
	if l.stretch != nil {
		kernel.Axpy(kernel.Dot(l.radiusSlope, dz)/from.smoothed, from.image, dq)
	}
	ratio := from.radius / from.smoothed
	alongQ, alongP := ratio*l.view.dot(from.image, dq), l.view.dot(p, dq)
	kernel.Scale(p, 1-alpha*(1+alongQ/2))
	kernel.Axpy(alpha*ratio*(1-alongP/2), from.image, p)
	kernel.Axpy(alpha, dq, p)
	length := math.Sqrt(max(l.view.dot(p, p), 1))
	kernel.Scale(p, 1/length)
	// A long step beside a small R leaves p with a rounding error, which a shorter one mends.
	steepest := from.radius * l.largestSigma
	return steepest * (length - 1 + 1e-16*kernel.MaxAbs(dz)*steepest/from.smoothed)
}

func (l *ellipsoidLoss) Tangent(slope []float64) float64 {
	length := l.view.pullAll(slope, l.direction)
	kernel.Scale(slope, l.radius/max(length, 1))
	if l.stretch == nil {
		return 0
	}
	return l.stretch.addTangent(slope, l.weights(), l.theta*l.risk())
}

// addCross adds weight × (uv' + vu') as a difference of squares. It overwrites u and v.
func addCross(h *gsipcore.Hessian, weight float64, u, v []float64) {
	uu, vv := kernel.Dot(u, u), kernel.Dot(v, v)
	if uu == 0 || vv == 0 {
		return
	}
	balance := math.Sqrt(uu / vv)
	for k := range u {
		u[k], v[k] = u[k]+balance*v[k], u[k]-balance*v[k]
	}
	h.AddOuter(weight/(2*balance), u)
	h.AddOuter(-weight/(2*balance), v)
}
