package portfolio

import (
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/uncertainty"
)

// objective is gain·w - tradeCost × Σ|w - held| - loss(w), to be maximised. It is
// scaled so that its slopes are of order 1.
type objective struct {
	gain      []float64
	tradeCost float64
	// loss is nil for a linear program.
	loss         func(uncertainty.Subspace) uncertainty.Loss
	onMagnitudes bool
	// The true objective is centre + scale × this one.
	centre, scale float64
	// shortfall guesses how far the last solution is from this objective's optimum.
	shortfall float64
}

// program is an objective over a region as gsipcore sees it, with only some
// pieces free and the others where they stand.
type program struct {
	gsipcore.Problem
	start []float64
	free  []int     // the piece of each variable
	sign  []float64 // piece = sign × variable; -1 turns a short piece into a magnitude
	loss  uncertainty.Loss
}

func newProgram(r *region, o *objective, x []float64, isFree []bool) *program {
	p := &program{free: make([]int, 0, len(x))}
	for k, free := range isFree {
		if free {
			p.free = append(p.free, k)
		}
	}
	n := len(p.free)
	p.start, p.sign, p.Cost = make([]float64, n), make([]float64, n), make([]float64, n)
	p.Lower, p.Upper = make([]float64, n), make([]float64, n)
	for v, k := range p.free {
		piece := &r.pieces[k]
		p.sign[v], p.Lower[v], p.Upper[v] = 1, piece.low, piece.high
		if o.onMagnitudes && piece.size < 0 {
			p.sign[v], p.Lower[v], p.Upper[v] = -1, -piece.high, -piece.low
		}
		p.start[v] = p.sign[v] * x[k]
		p.Cost[v] = p.sign[v] * (o.tradeCost*piece.trade - o.gain[piece.asset])
	}
	for k := range r.rows {
		p.Linear = append(p.Linear, p.linear(r, &r.rows[k], x, isFree))
	}
	if o.loss != nil {
		p.loss = o.loss(p.subspace(r, o.onMagnitudes, x, isFree))
		p.Minimax = p.loss
	}
	return p
}

func (p *program) linear(r *region, row *row, x []float64, isFree []bool) gsipcore.Linear {
	used := r.value(row, r.base)
	for k, free := range isFree {
		if !free && x[k] != 0 {
			used += row.slope(&r.pieces[k]) * x[k]
		}
	}
	c := gsipcore.Linear{Coefficients: make([]float64, len(p.free)), Min: row.min - used, Max: row.max - used}
	for v, k := range p.free {
		c.Coefficients[v] = p.sign[v] * row.slope(&r.pieces[k])
	}
	return c
}

// subspace returns the portfolios within reach, and makes a block of each asset's variables.
func (p *program) subspace(r *region, onMagnitudes bool, x []float64, isFree []bool) uncertainty.Subspace {
	on := uncertainty.Subspace{Base: slices.Clone(r.base), Free: make([]int, 0, len(p.free))}
	if onMagnitudes {
		for i, v := range on.Base {
			on.Base[i] = math.Abs(v)
		}
	}
	blocks := make([]int, 0, len(p.free))
	for k, piece := range r.pieces {
		switch last := len(on.Free) - 1; {
		case !isFree[k] && onMagnitudes:
			on.Base[piece.asset] += math.Abs(x[k])
		case !isFree[k]:
			on.Base[piece.asset] += x[k]
		case last >= 0 && on.Free[last] == piece.asset:
			blocks[last]++
		default:
			on.Free, blocks = append(on.Free, piece.asset), append(blocks, 1)
		}
	}
	if len(blocks) < len(p.free) {
		p.Blocks = blocks
	}
	return on
}

// size returns the number of constraints that describe the uncertainty set, at least 1.
func (p *program) size() float64 {
	if p.loss == nil {
		return 1
	}
	return float64(max(p.loss.Size(), 1))
}
