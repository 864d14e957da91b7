package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/kernel"
)

// withBenchmark estimates the assets as usual, and then adds the benchmark's column
// as β·r + ε, from its regression on their returns r.
//
// Shrinkage treats every column as partly independent of the others. An index is
// nearly a sum of them, so that would add to every tracking error a share of the
// index's whole variance. Here the tracking error of w is sqrt((w - β)'V(w - β) + var ε),
// and only the active weights meet the shrinkage.
func (s *series) withBenchmark(ctx context.Context, o Options) (*Estimate, error) {
	if o.keepsTies() && !o.stretchesUnevenly() && !o.ShrinkMean {
		return s.moments(ctx, o)
	}
	at, own := *o.Benchmark, o
	others := allBut(s.assets, at)
	if o.Given != nil {
		own.Given = o.Given.Subset(others)
	}
	assets, column := s.among(others), s.among([]int{at})
	part, err := assets.moments(ctx, own)
	if err != nil {
		return nil, err
	}
	fit, err := regress(ctx, assets, column)
	if err != nil {
		return nil, err
	}

	// The column starts as any other, in the whole matrix if that keeps its tie.
	whole := o
	whole.ShrinkMean, whole.MeasureLuck = false, false
	if !o.keepsTies() {
		whole.Estimator = Diagonal
	}
	e, err := s.moments(ctx, whole)
	if err != nil {
		return nil, err
	}
	e.Shrinkage, e.noise, e.Luck, e.Smoothed = part.Shrinkage, part.noise, part.Luck, nil
	for _, k := range part.Smoothed {
		e.Smoothed = append(e.Smoothed, others[k])
	}
	if o.ShrinkMean {
		e.Mean = slices.Insert(part.Mean, at, fit.shrunkMean(assets, column, part.Mean, o))
	}
	s.tie(e, part, fit, o)
	return e, nil
}

// keepsTies reports whether the covariance leaves an index as close to its assets as it is.
func (o Options) keepsTies() bool {
	return o.Given != nil || o.Estimator == Sample || o.Estimator == EWMA
}

// stretchesUnevenly reports whether each asset's S is its own multiple of its V.
func (o Options) stretchesUnevenly() bool {
	return o.Both && o.Persistent && o.Given == nil
}

// allBut lists the numbers below n, without one.
func allBut(n, omitted int) []int {
	others := make([]int, 0, n)
	for i := range n {
		if i != omitted {
			others = append(others, i)
		}
	}
	return others
}

// tie replaces the risks of the whole estimate, where they would loosen the benchmark's
// tie, by those of the assets' part and the regression.
func (s *series) tie(whole, part *Estimate, fit regression, o Options) {
	at := *o.Benchmark
	residual, ratio := o.Horizon*fit.variance, o.varianceRatio(s.rows)
	if variance := whole.ReturnsCovariance().At(at, at); variance > 0 {
		ratio = whole.Covariance.At(at, at) / variance
	}
	if !o.keepsTies() && whole.returns != nil {
		whole.returns = part.returns.tied(at, fit.beta, residual)
	}
	if !o.keepsTies() || o.stretchesUnevenly() {
		whole.Covariance = part.Covariance.tied(at, fit.beta, ratio*residual)
	}
	if o.stretchesUnevenly() {
		whole.scenarios = part.scenarios.tied(at, fit, math.Sqrt(ratio))
	}
}

// shrunkMean is what the assets' means imply for the column, plus its intercept α as
// far as that is more than chance, by the non-negative garrote. So a fee or the lack
// of dividends stays, and luck goes.
func (f regression) shrunkMean(assets, column *series, means []float64, o Options) float64 {
	if cash, _ := column.splitCash(o.year()); cash != nil {
		return column.cashForecast(0, o)
	}
	mean := kernel.Dot(f.beta, means)
	alpha := column.mean[0] - kernel.Dot(f.beta, assets.mean)
	noise := f.variance / float64(assets.rows)
	if alpha*alpha > noise {
		mean += o.Horizon * (alpha - noise/alpha)
	}
	return mean
}

// tied returns a dense copy with one more asset, whose return is β·r plus an
// independent residual of some variance. It is positive semidefinite, as c is.
func (c *Covariance) tied(at int, beta []float64, residual float64) *Covariance {
	cross := make([]float64, c.n)
	c.MulVec(cross, beta)
	values := make([]float64, 0, (c.n+1)*(c.n+1))
	row := make([]float64, c.n)
	for i := range c.n {
		for j := range row {
			row[j] = c.At(i, j)
		}
		values = append(append(append(values, row[:at]...), cross[i]), row[at:]...)
	}
	own := slices.Insert(slices.Clone(cross), at, max(kernel.Dot(beta, cross), 0)+residual)
	return newDense(c.n+1, slices.Insert(values, at*(c.n+1), own...))
}

// tied returns the scenarios with one more asset, in the same way.
func (d *Scenarios) tied(at int, fit regression, stretch float64) *Scenarios {
	assets := len(d.Mean)
	returns := mat.NewDense(d.Rows, assets+1, nil)
	deviations := make([]float64, assets)
	for t := range d.Rows {
		floats.SubTo(deviations, d.Returns.RawRowView(t), d.Mean)
		floats.Mul(deviations, d.Units)
		row := returns.RawRowView(t)
		copy(row, deviations[:at])
		copy(row[at+1:], deviations[at:])
		row[at] = kernel.Dot(fit.beta, deviations) + stretch*fit.residuals[t]
	}
	ones := slices.Repeat([]float64{1}, assets+1)
	return &Scenarios{Returns: returns, Rows: d.Rows, Mean: make([]float64, assets+1), Units: ones, Scale: d.Scale}
}
