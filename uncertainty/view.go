package uncertainty

import (
	"math"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// view is a root L of S, seen from a subspace: the free assets, and one basket of
// all the others. It works with images L'w, whose length is a risk, and whose
// layout is the view's own.
type view interface {
	newImage() []float64
	// lift sets image to L'(free weights + basket × the basket).
	lift(image, free []float64, basket float64)
	dot(a, b []float64) float64
	// pull sets dst to L image, for the free assets.
	pull(dst, image []float64)
	// pullAll does so for all assets, and returns a bound on the image's length.
	pullAll(dst, image []float64) float64
	// addTo adds weight × S, over the free assets.
	addTo(h *gsipcore.Hessian, weight float64)
	// hedged reports whether the image is too short for the view to measure.
	hedged(image []float64) bool
}

// gather returns the values at some rising positions, without a copy if that is all of them.
func gather(values []float64, at []int) []float64 {
	if len(at) == len(values) {
		return values[:len(at):len(at)]
	}
	picked := make([]float64, len(at))
	for k, i := range at {
		picked[k] = values[i]
	}
	return picked
}

func newView(c *Covariance, free []int, basket []float64) view {
	if c.IsDense() {
		return newDenseView(c, free, basket)
	}
	return newFactorView(c, free, basket)
}

// denseView never forms L. The image L'a is held as a followed by S a, each with
// the basket's entry last.
type denseView struct {
	c      *Covariance
	free   []int
	basket []float64
	block  []float64 // S over the free assets
	cross  []float64 // their covariances with the basket, then its variance
	sigma  []float64 // theirs, then the basket's gross risk
}

func newDenseView(c *Covariance, free []int, basket []float64) *denseView {
	v := &denseView{c: c, free: free, basket: basket, block: estimate.Block(c, free)}
	product := make([]float64, c.Len())
	c.MulVec(product, basket)
	v.cross = append(gather(product, free), kernel.Dot(basket, product))
	v.sigma = append(gather(estimate.Sigmas(c), free), estimate.GrossRisk(estimate.Sigmas(c), basket))
	return v
}

func (v *denseView) newImage() []float64 { return make([]float64, 2*len(v.cross)) }

func (v *denseView) lift(image, free []float64, basket float64) {
	n := len(free)
	a, product := image[:n+1], image[n+1:]
	copy(a, free)
	a[n] = basket
	kernel.MulVec(product[:n], v.block, n, free)
	kernel.Axpy(basket, v.cross[:n], product)
	product[n] = kernel.Dot(v.cross, a)
}

func (v *denseView) dot(a, b []float64) float64 { return kernel.Dot(a[:len(a)/2], b[len(a)/2:]) }

func (v *denseView) pull(dst, image []float64) { copy(dst, image[len(image)/2:]) }

func (v *denseView) pullAll(dst, image []float64) float64 {
	a := make([]float64, v.c.Len())
	kernel.Axpy(image[len(v.free)], v.basket, a)
	for k, i := range v.free {
		a[i] = image[k]
	}
	v.c.MulVec(dst, a)
	gross := estimate.GrossRisk(estimate.Sigmas(v.c), a)
	return math.Sqrt(max(kernel.Dot(a, dst), 0) + 1e-15*gross*gross)
}

func (v *denseView) addTo(h *gsipcore.Hessian, weight float64) {
	h.AddShared(weight, v.block)
}

func (v *denseView) hedged(image []float64) bool {
	least := estimate.HedgedRisk * estimate.GrossRisk(v.sigma, image[:len(v.sigma)])
	return v.dot(image, image) < least*least
}

// factorView holds an image as it is: the free assets' specific risks, the
// basket's, and then the exposure to each factor.
type factorView struct {
	model    *estimate.Factors
	free     []int
	basket   []float64
	specific []float64 // the free assets' variances
	roots    []float64 // of those
	factors  []float64 // k rows of the free assets' loadings
	rest     []float64 // the tail of the basket's image
}

func newFactorView(c *Covariance, free []int, basket []float64) *factorView {
	n, model := len(free), estimate.FactorsOf(c)
	v := &factorView{model: model, free: free, basket: basket, specific: gather(model.Specific, free)}
	v.roots, v.factors = gather(estimate.SpecificRoots(c), free), make([]float64, model.Count*n)
	for k, i := range free {
		for j, loading := range model.Loading(i) {
			v.factors[j*n+k] = loading
		}
	}
	variance := 0.0
	for i, w := range basket {
		variance += model.Specific[i] * w * w
	}
	v.rest = append([]float64{math.Sqrt(variance)}, model.Exposures(basket)...)
	return v
}

func (v *factorView) newImage() []float64 { return make([]float64, len(v.free)+len(v.rest)) }

func (v *factorView) lift(image, free []float64, basket float64) {
	n := len(free)
	for k, root := range v.roots {
		image[k] = root * free[k]
	}
	image[n] = 0
	kernel.MulVec(image[n+1:], v.factors, n, free)
	kernel.Axpy(basket, v.rest, image[n:])
}

func (v *factorView) dot(a, b []float64) float64 { return kernel.Dot(a, b) }

func (v *factorView) pull(dst, image []float64) {
	n := len(dst)
	for k, root := range v.roots {
		dst[k] = root * image[k]
	}
	for j, exposure := range image[n+1:] {
		kernel.Axpy(exposure, v.factors[j*n:(j+1)*n], dst)
	}
}

func (v *factorView) pullAll(dst, image []float64) float64 {
	n, share := len(v.free), 0.0
	if v.rest[0] > 0 {
		share = image[n] / v.rest[0]
	}
	for i, w := range v.basket {
		dst[i] = v.model.Specific[i] * w * share
	}
	for k, i := range v.free {
		dst[i] = v.roots[k] * image[k]
	}
	v.model.AddLoadings(dst, image[n+1:])
	return math.Sqrt(kernel.Dot(image, image))
}

func (v *factorView) addTo(h *gsipcore.Hessian, weight float64) {
	n := len(v.free)
	h.AddDiagonal(weight, v.specific)
	for j := range v.model.Count {
		h.AddOuter(weight, v.factors[j*n:(j+1)*n])
	}
}

func (v *factorView) hedged([]float64) bool { return false }
