package uncertainty

import (
	"math"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// If each S_ij may be off by ρ σ_i σ_j, the worst variance is w'Sw + ρ (Σ σ_i |w_i|)², and the
// ellipsoid's loss is θ times its root. That is the length of the image L'w with one more
// entry, the gross term sqrt(ρ) Σ σ_i |w_i|.

func (s Set) validateCovarianceError(f Family) error {
	if !(s.CovarianceError >= 0 && s.CovarianceError <= 1) {
		return fault.Inputf("covariance-error must be between 0 and 1, such as 0.02 for 2%%, not %g", s.CovarianceError)
	}
	if s.CovarianceError > 0 && f.Kind != Ellipsoid {
		return fault.Inputf("covariance-error applies only to the ellipsoid set, not to %s", f.Kind)
	}
	return nil
}

// worstUnderError is the ellipsoid's worst case for the S that is worst for w.
func worstUnderError(rho float64, e *Estimate, w []float64, theta float64) Outcome {
	o := Outcome{Returns: make([]float64, len(w)), Radius: theta}
	product := make([]float64, len(w)) // of that S and w
	o.Risk = estimate.Risk(e.Covariance, product, w)
	sigma := estimate.Sigmas(e.Covariance)
	gross := estimate.GrossRisk(sigma, w)
	worstRisk := math.Hypot(o.Risk, math.Sqrt(rho)*gross)
	o.Loss = theta * worstRisk
	copy(o.Returns, e.Mean)
	if worstRisk == 0 {
		return o
	}
	for i, v := range w {
		product[i] += rho * gross * sigma[i] * sign(v)
	}
	kernel.Axpy(-theta/worstRisk, product, o.Returns)
	return o
}

func sign(v float64) float64 {
	if v == 0 {
		return 0
	}
	return math.Copysign(1, v)
}

// errorLoss is an [ellipsoidLoss] whose view has the gross term as well.
//
// Each free |w| is smoothed to r = sqrt(w² + δ²). Its slope w / r is a variable of Newton's
// method, as the ellipsoid's direction is.
type errorLoss struct {
	*ellipsoidLoss
	gross *grossView
	rates []float64 // sqrt(ρ) σ_i, for every asset
	fixed float64   // the part of the gross term that is not free

	sizes     []smoothSize
	curvature []float64 // of the gross term, by free asset
}

// smoothSize is the state of one smoothed |w|.
type smoothSize struct {
	index int     // among the free assets
	rate  float64 // sqrt(ρ) σ
	root  float64 // r, at the last call of Value
	// slope is w / r at the last call of Derivatives, and slopeRate is its derivative.
	slope, slopeRate float64
	// newtonSlope is Newton's own estimate of the slope, or NaN before the first.
	newtonSlope float64
}

func newErrorLoss(rho float64, c *Covariance, theta float64, on Subspace) *errorLoss {
	l := &errorLoss{rates: make([]float64, c.Len()), curvature: make([]float64, len(on.Free))}
	kernel.Axpy(math.Sqrt(rho), estimate.Sigmas(c), l.rates)
	// A larger gross term hides the rounding of a hedged portfolio's w'Sw.
	if c.IsDense() && math.Sqrt(rho) < estimate.HedgedRisk {
		c = estimate.Factored(c)
	}
	l.ellipsoidLoss = newEllipsoidLoss(c, theta, on)
	l.gross = &grossView{view: l.view, slope: make([]float64, len(on.Free))}
	l.view, l.image = l.gross, l.gross.newImage()
	l.fixed = estimate.GrossRisk(l.rates, l.basket)
	for k, i := range on.Free {
		if theta*l.rates[i] > 0 {
			l.sizes = append(l.sizes, smoothSize{index: k, rate: l.rates[i], newtonSlope: math.NaN()})
		}
	}
	return l
}

func (l *errorLoss) Size() int { return 2 }

func (l *errorLoss) Value(z []float64, tau float64) (float64, error) {
	l.gross.offset = l.fixed
	for k := range l.sizes {
		s := &l.sizes[k]
		// Together these add at most τ² to the loss, which is taken off again.
		delta := tau * tau / (float64(len(l.sizes)) * l.theta * s.rate)
		w := l.base[l.free[s.index]] + z[s.index]
		s.root = math.Hypot(w, delta)
		l.gross.offset += s.rate*s.root - l.gross.slope[s.index]*w
	}
	value, err := l.ellipsoidLoss.Value(z, tau)
	return value - tau*tau, err
}

func (l *errorLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	for k := range l.sizes {
		s := &l.sizes[k]
		s.slope = l.w[s.index] / s.root
		if math.IsNaN(s.newtonSlope) {
			s.newtonSlope = s.slope
		}
		s.slopeRate = (1 - s.newtonSlope*s.slope) / s.root
		l.gross.slope[s.index] = s.rate * s.slope
		l.curvature[s.index] = s.rate * s.slopeRate
	}
	if err := l.ellipsoidLoss.Derivatives(grad, h, weight); err != nil {
		return err
	}
	h.AddDiagonal(weight*l.grossPrice(), l.curvature)
	return nil
}

// grossPrice is the loss from one more unit of the gross term, as Newton's method has it.
func (l *errorLoss) grossPrice() float64 { return l.theta * max(l.direction[len(l.direction)-1], 0) }

func (l *errorLoss) Step(dz []float64, alpha float64) (clipped float64) {
	for k := range l.sizes {
		s := &l.sizes[k]
		wanted := s.newtonSlope + alpha*(s.slope+s.slopeRate*dz[s.index]-s.newtonSlope)
		s.newtonSlope = min(max(wanted, -1), 1)
		clipped += l.grossPrice() * s.rate * math.Abs(wanted-s.newtonSlope)
	}
	return clipped + l.ellipsoidLoss.Step(dz, alpha)
}

func (l *errorLoss) KinkedTangent(slope, size []float64) (intercept float64) {
	length := max(l.gross.pullAll(slope, l.direction), 1)
	kernel.Scale(slope, l.theta/length)
	kernel.Axpy(l.grossPrice()/length, l.rates, size)
	return 0
}

func (l *errorLoss) Tangent(slope []float64) (intercept float64) {
	size := make([]float64, len(slope))
	intercept = l.KinkedTangent(slope, size)
	for i, w := range l.weights() {
		slope[i] += size[i] * sign(w)
	}
	return intercept
}

// grossView extends a view's images by a last entry, which is offset + slope·(free weights).
// Its owner keeps that equal to the gross term.
type grossView struct {
	view
	offset float64
	slope  []float64
}

func (v *grossView) newImage() []float64 { return append(v.view.newImage(), 0) }

func (v *grossView) lift(image, free []float64, basket float64) {
	last := len(image) - 1
	v.view.lift(image[:last], free, basket)
	image[last] = basket*v.offset + kernel.Dot(v.slope, free)
}

func (v *grossView) dot(a, b []float64) float64 {
	last := len(a) - 1
	return v.view.dot(a[:last], b[:last]) + a[last]*b[last]
}

func (v *grossView) pull(dst, image []float64) {
	last := len(image) - 1
	v.view.pull(dst, image[:last])
	kernel.Axpy(image[last], v.slope, dst)
}

// pullAll leaves the last entry out of dst, as its slope depends on each weight's sign.
func (v *grossView) pullAll(dst, image []float64) float64 {
	last := len(image) - 1
	return math.Hypot(v.view.pullAll(dst, image[:last]), image[last])
}

func (v *grossView) addTo(h *gsipcore.Hessian, weight float64) {
	v.view.addTo(h, weight)
	h.AddOuter(weight, v.slope)
}

func (v *grossView) hedged([]float64) bool { return false }
