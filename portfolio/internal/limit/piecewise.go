package limit

import (
	"math"

	"github.com/robustport/robustport/internal/kernel"
)

// Piecewise is a sum of terms, one for each asset, that are linear between the
// kinks where a weight is zero or is what is held:
//
//	Σ Weight_i w_i + Size |w_i| + Trade_i |w_i - Held_i|.
//
// A nil Weight or Trade is zero. Limits, objectives and their Lagrangians all
// have this form.
type Piecewise struct {
	Weight      []float64
	Size        float64
	Trade, Held []float64
}

// Term is what asset i adds at the weight w.
func (p *Piecewise) Term(i int, w float64) float64 {
	term := p.Size * math.Abs(w)
	if p.Weight != nil {
		term += p.Weight[i] * w
	}
	if p.Trade != nil {
		term += p.Trade[i] * math.Abs(w-p.Held[i])
	}
	return term
}

// Slope is that of asset i's term, given the slopes of |w| and |w - Held|.
func (p *Piecewise) Slope(i int, size, trade float64) float64 {
	slope := p.Size * size
	if p.Weight != nil {
		slope += p.Weight[i]
	}
	if p.Trade != nil {
		slope += p.Trade[i] * trade
	}
	return slope
}

// Add adds a multiple of another function of the same holdings.
func (p *Piecewise) Add(times float64, other *Piecewise) {
	add := func(to *[]float64, from []float64) {
		if from != nil && *to == nil {
			*to = make([]float64, len(from))
		}
		kernel.Axpy(times, from, *to)
	}
	add(&p.Weight, other.Weight)
	add(&p.Trade, other.Trade)
	if p.Size += times * other.Size; other.Trade != nil {
		p.Held = other.Held
	}
}

// adder adds with Neumaier's compensation, so that 100,000 weights add up as exactly as 10.
type adder struct{ total, lost float64 }

func (a *adder) add(v float64) {
	next := a.total + v
	if math.Abs(a.total) >= math.Abs(v) {
		a.lost += a.total - next + v
	} else {
		a.lost += v - next + a.total
	}
	a.total = next
}

func (a *adder) sum() float64 {
	if math.IsInf(a.total, 0) {
		return a.total
	}
	return a.total + a.lost
}

// Sum adds values without losing digits.
func Sum(values []float64) float64 {
	var a adder
	for _, v := range values {
		a.add(v)
	}
	return a.sum()
}
