package portfolio

import (
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// objective is a concave Piecewise, the gains less the costs, less some curved terms.
// It is to be maximised, and is scaled so that its slopes are of order 1.
type objective struct {
	limit.Piecewise
	// curved is nil for a linear program. Its terms are in true units.
	curved []limit.CurvedTerm
	// The true objective is centre + scale × this one.
	centre, scale float64

	// smooth states these terms, and those of the limits, to the engine. A search
	// puts lower, convex losses in their place.
	smooth smoother
	// shortfall guesses how far the last solution is from this objective's optimum.
	shortfall float64
	// margin tightens the limits with curved terms, in their units.
	margin float64
	// A solve may end once its bound is below the cutoff, in true units.
	cutoff *float64
}

// newObjective states a concave measure in its unit.
func newObjective(m *limit.Measure) objective {
	o := objective{curved: m.Curved, centre: m.Constant, scale: m.Unit, smooth: limit.CurvedTerm.Smoothed}
	o.Add(1/o.scale, &m.Piecewise)
	return o
}

// dropUncertainty leaves out the loss of the uncertainty set, and keeps the other curved terms.
func (o *objective) dropUncertainty() {
	o.curved = slices.DeleteFunc(slices.Clone(o.curved), func(term limit.CurvedTerm) bool {
		_, isLoss := term.(*limit.Curve)
		return isLoss
	})
}

// bound returns a dual's bound in true units.
func (o *objective) bound(d *dual) float64 { return o.centre + o.scale*d.bound() }

// smoother does the job of [limit.CurvedTerm.Smoothed].
type smoother func(term limit.CurvedTerm, unit float64, on uncertainty.Subspace) uncertainty.Loss

// program is an objective over a region as gsipcore sees it, with only some
// pieces free and the others where they stand. Its memory serves solve after solve.
//
// Each row is divided by its unit. Those with curved terms come last, as Structured.
type program struct {
	gsipcore.Problem
	start []float64
	free  []int // the piece of each variable
	on    uncertainty.Subspace

	// The smoothed terms of the objective, and those of each curved row.
	objectiveTerms []smoothedTerm
	rowTerms       [][]smoothedTerm
}

// smoothedTerm is a curved term, with the loss that stands for it in one solve.
type smoothedTerm struct {
	term limit.CurvedTerm
	loss uncertainty.Loss
}

// total is the sum of some smoothed terms.
func total(terms []smoothedTerm) uncertainty.Loss {
	losses := make([]uncertainty.Loss, len(terms))
	for k, t := range terms {
		losses[k] = t.loss
	}
	return uncertainty.Sum(losses...)
}

// lossLimit is the constraint loss ≤ room, short of its linear part.
type lossLimit struct {
	uncertainty.Loss
	room float64
}

func (l lossLimit) Value(z []float64, tau float64) (float64, error) {
	loss, err := l.Loss.Value(z, tau)
	return loss - l.room, err
}

func (l lossLimit) Step(dz []float64, alpha float64) float64 {
	if stepper, ok := l.Loss.(gsipcore.Stepper); ok {
		return stepper.Step(dz, alpha)
	}
	return 0
}

func resized[T any](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

// set states the problem in which the pieces that are not free stay at x.
func (p *program) set(r *region, o *objective, x []float64, isFree []bool) {
	p.setVariables(r, o, x, isFree)
	p.setSubspace(r, x, isFree)
	p.setBlocks(r)
	p.setRows(r, o, x, isFree)
	p.objectiveTerms, p.Minimax = nil, nil
	if len(o.curved) > 0 {
		p.objectiveTerms = p.smooth(r, o, o.curved, o.scale)
		p.Minimax = total(p.objectiveTerms)
	}
	p.Convex = true
}

func (p *program) setVariables(r *region, o *objective, x []float64, isFree []bool) {
	p.free = slices.Grow(p.free[:0], len(x))
	for k, free := range isFree {
		if free {
			p.free = append(p.free, k)
		}
	}
	n := len(p.free)
	p.start, p.Cost = resized(p.start, n), resized(p.Cost, n)
	p.Lower, p.Upper = resized(p.Lower, n), resized(p.Upper, n)
	for v, k := range p.free {
		piece := &r.pieces[k]
		p.start[v] = x[k]
		p.Lower[v], p.Upper[v] = piece.low, piece.high
		p.Cost[v] = -piece.slope(&o.Piecewise)
	}
}

// setSubspace finds the portfolios that the free pieces can reach.
func (p *program) setSubspace(r *region, x []float64, isFree []bool) {
	base := resized(p.on.Base, r.assets())
	copy(base, r.base)
	assets := slices.Grow(p.on.Free[:0], len(p.free))
	for k := range r.pieces {
		asset := r.pieces[k].asset
		if !isFree[k] {
			base[asset] += x[k]
		} else if len(assets) == 0 || assets[len(assets)-1] != asset {
			assets = append(assets, asset)
		}
	}
	p.on = uncertainty.Subspace{Free: assets, Base: base}
}

// setBlocks makes a block of each asset's variables.
func (p *program) setBlocks(r *region) {
	if len(p.on.Free) == len(p.free) {
		p.Blocks = nil
		return
	}
	p.Blocks = resized(p.Blocks, len(p.on.Free))
	clear(p.Blocks)
	block := 0
	for _, k := range p.free {
		if r.pieces[k].asset != p.on.Free[block] {
			block++
		}
		p.Blocks[block]++
	}
}

func (p *program) setRows(r *region, o *objective, x []float64, isFree []bool) {
	var moved []int // the pieces that are fixed away from 0
	for k, free := range isFree {
		if !free && x[k] != 0 {
			moved = append(moved, k)
		}
	}
	p.Linear = resized(p.Linear, len(r.rows))
	p.Structured, p.Offsets, p.rowTerms = nil, nil, nil
	for j := range r.rows {
		row, linear := &r.rows[j], &p.Linear[j]
		used := row.Flat(r.base)
		for _, k := range moved {
			used += r.pieces[k].slope(&row.Piecewise) * x[k]
		}
		factor := row.Sign() / row.Unit
		linear.Min, linear.Max = factor*(row.Min-used), factor*(row.Max-used)
		linear.Coefficients = resized(linear.Coefficients, len(p.free))
		for v, k := range p.free {
			linear.Coefficients[v] = factor * r.pieces[k].slope(&row.Piecewise)
		}
		if !isFlat(*row) {
			p.addCurvedRow(r, o, row, linear)
		}
	}
	p.Linear = p.Linear[:len(r.rows)-len(p.Structured)]
}

// addCurvedRow states a row whose flat part is the given linear constraint. Only one side of it is closed.
func (p *program) addCurvedRow(r *region, o *objective, row *limit.Row, flat *gsipcore.Linear) {
	room := flat.Max
	if row.Concave { // whose sign has been turned
		room = flat.Min
	}
	terms := p.smooth(r, o, row.Curved, row.Unit)
	p.rowTerms = append(p.rowTerms, terms)
	p.Structured = append(p.Structured, lossLimit{Loss: total(terms), room: room - o.margin})
	p.Offsets = append(p.Offsets, flat.Coefficients)
}

// smooth states some terms, divided by a unit, on the free assets.
func (p *program) smooth(r *region, o *objective, terms []limit.CurvedTerm, unit float64) []smoothedTerm {
	smoothed := make([]smoothedTerm, len(terms))
	for k, term := range terms {
		on := uncertainty.Subspace{Free: p.on.Free, Base: term.Origin().From(p.on.Base)}
		if curve, ok := term.(*limit.Curve); ok && curve.Set.OnMagnitudes() {
			on.Signed = slices.Min(curve.Shift(r.lower)) < 0
		}
		smoothed[k] = smoothedTerm{term: term, loss: o.smooth(term, unit, on)}
	}
	return smoothed
}

// size returns the most constraints that describe any of the uncertainty sets, at least 1.
func (p *program) size() float64 {
	size := 1
	if p.Minimax != nil {
		size = max(size, p.Minimax.Size())
	}
	for _, constraint := range p.Structured {
		size = max(size, constraint.Size())
	}
	return float64(size)
}
