package estimate

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
)

// constantNoise is the standard deviation up to which a column is constant. A
// fixed rate recovered from prices of 15 digits wobbles by about 1e-14.
const constantNoise = 1e-13

// series is a matrix of returns with the statistics that every estimator needs.
type series struct {
	returns      *mat.Dense
	rows, assets int
	mean         []float64
	// squares is each column's sum of squared deviations: exactly 0 if it is constant.
	squares []float64
	// varies is 0 for a constant column and 1 for the others.
	varies []float64
}

func newSeries(returns *mat.Dense) (*series, error) {
	s := &series{returns: returns}
	s.rows, s.assets = returns.Dims()
	s.mean, s.squares, s.varies = make([]float64, s.assets), make([]float64, s.assets), make([]float64, s.assets)

	// Summing differences from the first row gives a constant column its exact mean.
	first := returns.RawRowView(0)
	for t := 1; t < s.rows; t++ {
		row := returns.RawRowView(t)
		first, sum := first[:len(row)], s.mean[:len(row)]
		for i, v := range row {
			sum[i] += v - first[i]
		}
	}
	for i, sum := range s.mean {
		s.mean[i] = first[i] + sum/float64(s.rows)
	}
	for t := range s.rows {
		row := returns.RawRowView(t)
		mean, squares := s.mean[:len(row)], s.squares[:len(row)]
		for i, v := range row {
			squares[i] += (v - mean[i]) * (v - mean[i])
		}
	}

	for i, squares := range s.squares {
		switch {
		case !(squares <= maxMagnitude && math.Abs(s.mean[i]) <= maxMagnitude):
			return nil, s.unusable(i)
		case math.Sqrt(s.variance(i)) <= constantNoise*max(1, math.Abs(s.mean[i])):
			s.squares[i] = 0
		default:
			s.varies[i] = 1
		}
	}
	return s, nil
}

// unusable names the value that made the statistics of a column overflow.
func (s *series) unusable(asset int) error {
	largest := 0
	for t := range s.rows {
		v := s.returns.At(t, asset)
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fault.Inputf("return %d of asset %d is %g, not a finite number", t+1, asset+1, v)
		}
		if math.Abs(v) > math.Abs(s.returns.At(largest, asset)) {
			largest = t
		}
	}
	return fault.Inputf("return %d of asset %d is %g, too large to be a return: check the data and --input",
		largest+1, asset+1, s.returns.At(largest, asset))
}

// variance returns the sample variance of an asset.
func (s *series) variance(asset int) float64 { return s.squares[asset] / float64(s.rows-1) }

// deviations sets dst to row t less centre, with each column times its unit.
func (s *series) deviations(dst []float64, t int, centre, units []float64) {
	row := s.returns.RawRowView(t)
	dst, centre, units = dst[:len(row)], centre[:len(row)], units[:len(row)]
	for i, v := range row {
		dst[i] = (v - centre[i]) * units[i]
	}
}

// among returns the series of some assets.
func (s *series) among(assets []int) *series {
	part := &series{rows: s.rows, assets: len(assets), returns: mat.NewDense(s.rows, len(assets), nil)}
	for _, i := range assets {
		part.mean = append(part.mean, s.mean[i])
		part.squares = append(part.squares, s.squares[i])
		part.varies = append(part.varies, s.varies[i])
	}
	for t := range s.rows {
		from, to := s.returns.RawRowView(t), part.returns.RawRowView(t)
		for k, i := range assets {
			to[k] = from[i]
		}
	}
	return part
}
