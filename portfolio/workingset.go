package portfolio

import (
	"cmp"
	"math"
	"slices"
)

const (
	// spareFree is the least number of pieces, beyond those in use, that a working set holds.
	spareFree = 8
	// A piece is pressed against an end if it is within pressedDistance of it, and within
	// pressedRatio times the slope that holds it there.
	pressedDistance, pressedRatio = 1e-6, 1e-3
)

// candidate is a piece or an asset that is left out, and the rate at which it would
// gain by moving.
type candidate struct {
	index int
	gain  float64
}

// grow frees the pieces that would gain most, if any gains more than the tolerance.
// It returns how many it has freed.
func (s *optimiser) grow(d *dual, tolerance float64) int {
	outside, inside := s.candidates(d)
	gaining := 0
	for _, c := range outside {
		if c.gain > tolerance {
			gaining++
		}
	}
	if gaining == 0 {
		return 0
	}
	return s.admit(outside, min(gaining+spareFree, max(inside, 2*spareFree)))
}

// trim fixes the pieces that the last solve pressed against an end, but for those
// nearest to leaving it.
func (s *optimiser) trim() {
	if !s.selective || s.dual == nil {
		return
	}
	for k := range s.region.pieces {
		if !s.free[k] {
			continue
		}
		p := &s.region.pieces[k]
		slope, end := p.slope(&s.dual.Piecewise), p.low
		if slope > 0 {
			end = p.high
		}
		away := math.Abs(s.x[k] - end)
		if away < pressedDistance && away < pressedRatio*math.Abs(slope) {
			s.x[k], s.free[k] = end, false
		}
	}
	outside, inside := s.candidates(s.dual)
	s.admit(outside, spareFree+inside/8)
	s.dual = nil
}

// candidates lists the fixed pieces that could move, and counts the free ones.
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
		outside = append(outside, candidate{index: k, gain: gain})
	}
	s.outside = outside
	return outside, inside
}

// admit frees the best count of the candidates, and returns how many there were.
func (s *optimiser) admit(outside []candidate, count int) int {
	best := highest(outside, count)
	for _, c := range best {
		s.free[c.index] = true
	}
	return len(best)
}

// highest returns the count candidates that gain most, the best first.
func highest(all []candidate, count int) []candidate {
	byFallingGain := func(a, b candidate) int { return cmp.Compare(b.gain, a.gain) }
	best := make([]candidate, 0, count+1)
	for _, c := range all {
		if len(best) == count && c.gain <= best[count-1].gain {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, c, byFallingGain)
		best = slices.Insert(best, at, c)
		best = best[:min(len(best), count)]
	}
	return best
}
