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

// sign is a piece over the engine's variable for it: a loss on magnitudes needs a
// short piece turned around.
func (o *objective) sign(p *piece) float64 {
	if o.onMagnitudes {
		return p.size
	}
	return 1
}

// program is an objective over a region as gsipcore sees it, with only some
// pieces free and the others where they stand. Its memory serves solve after solve.
type program struct {
	gsipcore.Problem
	start []float64
	free  []int // the piece of each variable
	on    uncertainty.Subspace
	loss  uncertainty.Loss
}

func resized[T int | float64](values []T, n int) []T { return slices.Grow(values[:0], n)[:n] }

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
		sign := o.sign(piece)
		if p.Lower[v], p.Upper[v] = piece.low, piece.high; sign < 0 {
			p.Lower[v], p.Upper[v] = -piece.high, -piece.low
		}
		p.start[v] = sign * x[k]
		p.Cost[v] = sign * (o.tradeCost*piece.trade - o.gain[piece.asset])
	}
	p.setRows(r, o, x, isFree)
	p.loss, p.Minimax = nil, nil
	if p.setSubspace(r, o, x, isFree); o.loss != nil {
		p.loss = o.loss(p.on)
		p.Minimax = p.loss
	}
}

func (p *program) setRows(r *region, o *objective, x []float64, isFree []bool) {
	if p.Linear == nil {
		p.Linear = make([]gsipcore.Linear, len(r.rows))
	}
	for j := range r.rows {
		row, c := &r.rows[j], &p.Linear[j]
		used := r.value(row, r.base)
		for k, free := range isFree {
			if !free && x[k] != 0 {
				used += row.slope(&r.pieces[k]) * x[k]
			}
		}
		c.Coefficients, c.Min, c.Max = resized(c.Coefficients, len(p.free)), row.min-used, row.max-used
		for v, k := range p.free {
			c.Coefficients[v] = o.sign(&r.pieces[k]) * row.slope(&r.pieces[k])
		}
	}
}

// setSubspace finds the portfolios within reach, and makes a block of each asset's variables.
func (p *program) setSubspace(r *region, o *objective, x []float64, isFree []bool) {
	base, assets := resized(p.on.Base, len(r.base)), slices.Grow(p.on.Free[:0], len(p.free))
	copy(base, r.base)
	if o.onMagnitudes {
		for i, v := range base {
			base[i] = math.Abs(v)
		}
	}
	for k := range r.pieces {
		if piece := &r.pieces[k]; !isFree[k] {
			base[piece.asset] += o.sign(piece) * x[k]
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

// size returns the number of constraints that describe the uncertainty set, at least 1.
func (p *program) size() float64 {
	if p.loss == nil {
		return 1
	}
	return float64(max(p.loss.Size(), 1))
}
