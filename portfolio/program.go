package portfolio

import (
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// objective is a concave Piecewise, the gains less the costs, less a curve's loss.
// It is to be maximised, and is scaled so that its slopes are of order 1.
type objective struct {
	limit.Piecewise
	// curve is nil for a linear program. It is in true units.
	curve *limit.Curve
	// The true objective is centre + scale × this one.
	centre, scale float64

	// smooth states this curve, and those of the limits, to the engine. A search
	// puts lower, convex losses in their place.
	smooth smoother
	// shortfall guesses how far the last solution is from this objective's optimum.
	shortfall float64
	// margin tightens the limits with curves, in their units.
	margin float64
	// A solve may end once its bound is below the cutoff, in true units.
	cutoff *float64
}

// bound returns a dual's bound in true units.
func (o *objective) bound(d *dual) float64 { return o.centre + o.scale*d.bound() }

// smoother returns a curve's loss at the given θ, on a subspace that its centre has shifted.
type smoother func(c *limit.Curve, theta float64, on uncertainty.Subspace) uncertainty.Loss

func exactly(c *limit.Curve, theta float64, on uncertainty.Subspace) uncertainty.Loss {
	return c.Set.Smoothed(c.Estimate, theta, on)
}

// program is an objective over a region as gsipcore sees it, with only some
// pieces free and the others where they stand. Its memory serves solve after solve.
//
// Each row is divided by its unit. Those with curves come last, as Structured.
type program struct {
	gsipcore.Problem
	start []float64
	free  []int // the piece of each variable
	on    uncertainty.Subspace
	loss  uncertainty.Loss
	terms []term
}

// term is the constraint loss ≤ room, short of its linear part.
type term struct {
	uncertainty.Loss
	room float64
}

func (t term) Value(z []float64, tau float64) (float64, error) {
	loss, err := t.Loss.Value(z, tau)
	return loss - t.room, err
}

func (t term) Step(dz []float64, alpha float64) float64 {
	if stepper, ok := t.Loss.(gsipcore.Stepper); ok {
		return stepper.Step(dz, alpha)
	}
	return 0
}

func resized[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

func (p *program) set(r *region, o *objective, x []float64, isFree []bool) {
	p.free = slices.Grow(p.free[:0], len(x))
	for k, free := range isFree {
		if free {
			p.free = append(p.free, k)
		}
	}
	n := len(p.free)
	p.start, p.Cost, p.Lower, p.Upper = resized(p.start, n), resized(p.Cost, n), resized(p.Lower, n), resized(p.Upper, n)
	for v, k := range p.free {
		piece := &r.pieces[k]
		p.start[v], p.Lower[v], p.Upper[v], p.Cost[v] = x[k], piece.low, piece.high, -piece.slope(&o.Piecewise)
	}
	p.setSubspace(r, x, isFree)
	p.setRows(r, o, x, isFree)
	if p.loss, p.Minimax = nil, nil; o.curve != nil {
		p.loss = p.smooth(r, o, o.curve, o.scale)
		p.Minimax = p.loss
	}
}

// smooth states a curve, divided by a unit, on the free assets.
func (p *program) smooth(r *region, o *objective, c *limit.Curve, unit float64) uncertainty.Loss {
	on := uncertainty.Subspace{Free: p.on.Free, Base: c.Shift(p.on.Base)}
	on.Signed = c.Set.OnMagnitudes() && slices.Min(c.Shift(r.lower)) < 0
	return o.smooth(c, c.Theta/unit, on)
}

func (p *program) setRows(r *region, o *objective, x []float64, isFree []bool) {
	var moved []int // the pieces that are fixed away from 0
	for k, free := range isFree {
		if !free && x[k] != 0 {
			moved = append(moved, k)
		}
	}
	p.Linear, p.Structured, p.Offsets, p.terms = resized(p.Linear, len(r.rows)), nil, nil, nil
	for j := range r.rows {
		row, c := &r.rows[j], &p.Linear[j]
		used, factor := row.Flat(r.base), row.Sign()/row.Unit
		for _, k := range moved {
			used += r.pieces[k].slope(&row.Piecewise) * x[k]
		}
		c.Coefficients, c.Min, c.Max = resized(c.Coefficients, len(p.free)), factor*(row.Min-used), factor*(row.Max-used)
		for v, k := range p.free {
			c.Coefficients[v] = factor * r.pieces[k].slope(&row.Piecewise)
		}
		if row.Curve != nil { // its other side is open
			t := term{p.smooth(r, o, row.Curve, row.Unit), c.Max - o.margin}
			if row.Concave {
				t.room = c.Min - o.margin
			}
			p.terms, p.Structured, p.Offsets = append(p.terms, t), append(p.Structured, t), append(p.Offsets, c.Coefficients)
		}
	}
	p.Linear, p.Convex = p.Linear[:len(r.rows)-len(p.terms)], true
}

// setSubspace finds the portfolios within reach, and makes a block of each asset's variables.
func (p *program) setSubspace(r *region, x []float64, isFree []bool) {
	base, assets := resized(p.on.Base, len(r.base)), slices.Grow(p.on.Free[:0], len(p.free))
	copy(base, r.base)
	for k := range r.pieces {
		if piece := &r.pieces[k]; !isFree[k] {
			base[piece.asset] += x[k]
		} else if len(assets) == 0 || assets[len(assets)-1] != piece.asset {
			assets = append(assets, piece.asset)
		}
	}
	p.on = uncertainty.Subspace{Free: assets, Base: base}
	if len(assets) == len(p.free) {
		p.Blocks = nil
		return
	}
	p.Blocks = resized(p.Blocks, len(assets))
	clear(p.Blocks)
	block := 0
	for _, k := range p.free {
		if r.pieces[k].asset != assets[block] {
			block++
		}
		p.Blocks[block]++
	}
}

// size returns the most constraints that describe any of the uncertainty sets, at least 1.
func (p *program) size() float64 {
	size := 1
	if p.loss != nil {
		size = max(size, p.loss.Size())
	}
	for _, t := range p.terms {
		size = max(size, t.Size())
	}
	return float64(size)
}
