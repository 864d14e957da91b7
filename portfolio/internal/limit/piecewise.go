package limit

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// Piecewise is a piecewise linear function of the weights, with a term for each asset:
//
//	Σ_i (Weight_i w_i + Σ_k Kinks[k].Rate_i |w_i - Kinks[k].At_i|).
//
// A nil Weight is zero. The flat parts of limits, objectives and their Lagrangians all have this form.
type Piecewise struct {
	Weight []float64
	Kinks  []Kink
}

// Kink is the function Σ Rate_i |w_i - At_i|.
type Kink struct {
	At   Point
	Rate []float64
}

// Point is a weight for each asset, such as the holdings. Nil is all zeros.
type Point []float64

// Of returns the weight of asset i.
func (p Point) Of(i int) float64 {
	if p == nil {
		return 0
	}
	return p[i]
}

// Same reports whether two points are one slice. That finds the kinks at the holdings
// without comparing every weight.
func (p Point) Same(other Point) bool {
	return len(p) == len(other) && (len(p) == 0 || &p[0] == &other[0])
}

// Term is what asset i adds at the weight w.
func (p *Piecewise) Term(i int, w float64) float64 {
	term := 0.0
	if p.Weight != nil {
		term = p.Weight[i] * w
	}
	for k := range p.Kinks {
		kink := &p.Kinks[k]
		term += kink.Rate[i] * math.Abs(w-kink.At.Of(i))
	}
	return term
}

// SlopeAbove is the slope of asset i's term just above the weight w.
func (p *Piecewise) SlopeAbove(i int, w float64) float64 {
	slope := 0.0
	if p.Weight != nil {
		slope = p.Weight[i]
	}
	for k := range p.Kinks {
		kink := &p.Kinks[k]
		if w >= kink.At.Of(i) {
			slope += kink.Rate[i]
		} else {
			slope -= kink.Rate[i]
		}
	}
	return slope
}

// SlopeBelow is the slope just below w.
func (p *Piecewise) SlopeBelow(i int, w float64) float64 {
	slope := p.SlopeAbove(i, w)
	for k := range p.Kinks {
		if kink := &p.Kinks[k]; w == kink.At.Of(i) {
			slope -= 2 * kink.Rate[i]
		}
	}
	return slope
}

// Steepest returns the largest coefficient, in size.
func (p *Piecewise) Steepest() float64 {
	steepest := kernel.MaxAbs(p.Weight)
	for _, kink := range p.Kinks {
		steepest = max(steepest, kernel.MaxAbs(kink.Rate))
	}
	return steepest
}

// Add adds a multiple of another function.
func (p *Piecewise) Add(times float64, other *Piecewise) {
	if other.Weight != nil && p.Weight == nil {
		p.Weight = make([]float64, len(other.Weight))
	}
	kernel.Axpy(times, other.Weight, p.Weight)
	for _, kink := range other.Kinks {
		k := slices.IndexFunc(p.Kinks, func(own Kink) bool { return own.At.Same(kink.At) })
		if k < 0 {
			k = len(p.Kinks)
			p.Kinks = append(p.Kinks, Kink{At: kink.At, Rate: make([]float64, len(kink.Rate))})
		}
		kernel.Axpy(times, kink.Rate, p.Kinks[k].Rate)
	}
}

// KinkPoints returns where the function has kinks.
func (p *Piecewise) KinkPoints() []Point {
	var points []Point
	for _, kink := range p.Kinks {
		points = append(points, kink.At)
	}
	return points
}
