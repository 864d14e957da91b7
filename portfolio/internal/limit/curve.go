package limit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/uncertainty"
)

// Curve is the loss that an uncertainty set inflicts on the weights w - Centre.
// A limit on a measure with a curve is a semi-infinite constraint.
type Curve struct {
	Estimate *uncertainty.Estimate
	Set      uncertainty.Set
	Theta    float64
	// Centre is nil for the weights themselves.
	Centre []float64
}

// About returns the curve of the active weights w - benchmark. The radius of a
// position-dependent set still depends on w, so its anchor moves with the weights.
func (c Curve) About(benchmark []float64) Curve {
	c.Centre = benchmark
	if c.Set.Convex() {
		return c
	}
	anchor := c.Set.Anchor
	if anchor == nil {
		anchor = slices.Repeat([]float64{1 / float64(len(benchmark))}, len(benchmark))
	}
	c.Set.Anchor = c.Shift(anchor)
	return c
}

// Shift returns w - Centre.
func (c *Curve) Shift(w []float64) []float64 { return c.Origin().From(w) }

// From returns w less the point. That is w itself if the point is nil.
func (p Point) From(w []float64) []float64 {
	if p == nil {
		return w
	}
	return floats.SubTo(make([]float64, len(w)), w, p)
}

// Worst solves the inner problem at w exactly.
func (c *Curve) Worst(w []float64) uncertainty.Outcome {
	return c.Set.Worst(c.Estimate, c.Shift(w), c.Theta)
}

// Value is the loss at w.
func (c *Curve) Value(w []float64) float64 { return c.Worst(w).Loss }

// Gradient is the loss at w, and its slope while the worst returns there stay as they are.
func (c *Curve) Gradient(w []float64) (value float64, slope []float64) {
	worst := c.Worst(w)
	return worst.Loss, floats.SubTo(worst.Returns, c.Estimate.Mean, worst.Returns)
}

// Origin is the Centre.
func (c *Curve) Origin() Point { return c.Centre }

// Smoothed is the set's smoothed loss.
func (c *Curve) Smoothed(unit float64, on uncertainty.Subspace) uncertainty.Loss {
	return c.Set.SmoothedIn(unit, c.Estimate, c.Theta, on)
}

// KinkedAtOrigin is true under a covariance error, which charges for the size of each weight.
func (c *Curve) KinkedAtOrigin() bool { return c.Set.CovarianceError > 0 }

// Judged returns the curve by which a mandate's worst case is judged.
func Judged(m *mandate.Mandate, market Curve) *Curve {
	if m.Relative {
		market = market.About(m.Benchmark)
	}
	return &market
}

// Deviation returns sqrt((w - centre)'V(w - centre)), the loss over the unit ellipsoid of V.
func Deviation(e *uncertainty.Estimate, centre []float64) *Curve {
	ball := &uncertainty.Estimate{Mean: make([]float64, len(e.Mean)), Covariance: e.ReturnsCovariance()}
	return &Curve{Estimate: ball, Theta: 1, Centre: centre}
}

// risk measures a [Deviation], in units of the assets' mean volatility.
func risk(name string, e *uncertainty.Estimate, centre []float64) *Measure {
	curve := Deviation(e, centre)
	unit := 0.0
	for i := range e.Mean {
		unit += math.Sqrt(curve.Estimate.Covariance.At(i, i)) / float64(len(e.Mean))
	}
	return &Measure{Name: name, Kind: Risk, Curved: []CurvedTerm{curve}, Unit: cmp.Or(unit, 1)}
}
