package portfolio

import (
	"cmp"
	"math"
	"slices"
)

// spareFree is the least number of pieces, beyond those in use, that a working set holds.
const spareFree = 8

// candidate is a piece or an asset that is left out, and the rate at which it would
// gain by moving.
type candidate struct {
	index int
	gain  float64
}

// grow frees the pieces that would gain most, if any gains more than the tolerance.
func (s *optimiser) grow(d *dual, tolerance float64) bool {
	outside, inside := s.candidates(d)
	gaining := 0
	for _, c := range outside {
		if c.gain > tolerance {
			gaining++
		}
	}
	if gaining == 0 {
		return false
	}
	s.admit(outside, min(gaining+spareFree, max(inside, 2*spareFree)))
	return true
}

// trim fixes the pieces that the last solve pressed against an end, but for those
// nearest to leaving it.
func (s *optimiser) trim() {
	if !s.selective || s.dual == nil {
		return
	}
	for k := range s.region.pieces {
		p := &s.region.pieces[k]
		slope, end := p.slope(&s.dual.Piecewise), p.low
		if slope > 0 {
			end = p.high
		}
		if away := math.Abs(s.x[k] - end); s.free[k] && away < 1e-6 && away < 1e-3*math.Abs(slope) {
			s.x[k], s.free[k] = end, false
		}
	}
	outside, inside := s.candidates(s.dual)
	s.admit(outside, spareFree+inside/8)
	s.dual = nil
}

func (s *optimiser) candidates(d *dual) (outside []candidate, inside int) {
	outside = slices.Grow(s.outside[:0], len(s.free))
	for k, free := range s.free {
		if free {
			inside++
			continue
		}
		p := &s.region.pieces[k]
		if p.low == p.high {
			continue
		}
		gain := p.slope(&d.Piecewise)
		if s.x[k] == p.high {
			gain = -gain
		}
		outside = append(outside, candidate{k, gain})
	}
	s.outside = outside
	return outside, inside
}

// admit frees the best count of the candidates.
func (s *optimiser) admit(outside []candidate, count int) {
	for _, c := range highest(outside, count) {
		s.free[c.index] = true
	}
}

// highest returns the count candidates that gain most, the best first.
func highest(all []candidate, count int) []candidate {
	best := make([]candidate, 0, count+1)
	for _, c := range all {
		if len(best) == count && c.gain <= best[count-1].gain {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int { return cmp.Compare(b.gain, a.gain) })
		best = slices.Insert(best, at, c)
		best = best[:min(len(best), count)]
	}
	return best
}
