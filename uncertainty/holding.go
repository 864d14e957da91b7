package uncertainty

import (
	"math"
	"slices"

	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// holding is a portfolio that moves within a subspace, and its image L'w.
type holding struct {
	c      *Covariance
	free   []int
	base   []float64
	basket []float64 // base, but zero for the free assets; nil if all are free
	w      []float64 // of the free assets
	view   view
	image  []float64
}

func newHolding(c *Covariance, on Subspace) holding {
	h := holding{c: c, free: on.Free, base: on.Base, w: make([]float64, len(on.Free))}
	if len(on.Free) < c.Len() {
		h.basket = slices.Clone(on.Base)
		for _, i := range on.Free {
			h.basket[i] = 0
		}
	}
	h.view = newView(c, h.free, h.basket)
	h.image = h.view.newImage()
	return h
}

func (h *holding) moveTo(z []float64) {
	for k, i := range h.free {
		h.w[k] = h.base[i] + z[k]
	}
	h.view.lift(h.image, h.w, 1)
}

func (h *holding) risk() float64 { return math.Sqrt(max(h.view.dot(h.image, h.image), 0)) }

// hedged reports whether the portfolio's risk is too small for its view to measure.
func (h *holding) hedged() bool { return h.view.hedged(h.image) }

// useFactor changes to the view of a factor of S, which can. Images of the old view are then void.
func (h *holding) useFactor() {
	h.view = newView(estimate.Factored(h.c), h.free, h.basket)
	h.image = h.view.newImage()
	h.view.lift(h.image, h.w, 1)
}

// weights returns the whole portfolio, which the caller must not change.
func (h *holding) weights() []float64 {
	if h.basket == nil {
		return h.w
	}
	w := slices.Clone(h.basket)
	for k, i := range h.free {
		w[i] = h.w[k]
	}
	return w
}
