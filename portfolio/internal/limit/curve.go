package limit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/kernel"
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

// About returns the curve of the active weights w - benchmark. The radius of its
// set still depends on w.
func (c Curve) About(benchmark []float64) Curve {
	if c.Centre = benchmark; !c.Set.Convex() {
		anchor := c.Set.Anchor
		if anchor == nil {
			anchor = slices.Repeat([]float64{1 / float64(len(benchmark))}, len(benchmark))
		}
		c.Set.Anchor = c.Shift(anchor)
	}
	return c
}

// Shift returns w - Centre.
func (c *Curve) Shift(w []float64) []float64 {
	if c.Centre == nil {
		return w
	}
	return floats.SubTo(make([]float64, len(w)), w, c.Centre)
}

// Worst solves the inner problem at w exactly.
func (c *Curve) Worst(w []float64) uncertainty.Outcome {
	return c.Set.Worst(c.Estimate, c.Shift(w), c.Theta)
}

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

// deviation measures a [Deviation].
func deviation(name string, e *uncertainty.Estimate, centre []float64) *Measure {
	m := &Measure{Name: name, Curve: Deviation(e, centre)}
	for i := range e.Mean {
		m.Unit += math.Sqrt(m.Curve.Estimate.Covariance.At(i, i)) / float64(len(e.Mean))
	}
	m.Unit = cmp.Or(m.Unit, 1)
	return m
}

// WorstCase measures the worst case.
func WorstCase(m *mandate.Mandate, market Curve) *Measure {
	mean := market.Estimate.Mean
	w := &Measure{Name: "worst case", Assets: Every(len(mean)), Curve: Judged(m, market), Concave: true, Unit: 1}
	w.Weight, w.Constant = slices.Clone(mean), -kernel.Dot(w.Curve.Centre, mean)
	if m.HasCosts() {
		w.Trade, w.Held = make([]float64, len(mean)), Held(m, len(mean))
		for i := range w.Trade {
			w.Trade[i] = -m.CostRate(i)
		}
	}
	return w
}
