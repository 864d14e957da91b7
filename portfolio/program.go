package portfolio

import (
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// objective is a concave Piecewise, the gains less the costs, less a loss. It is to
// be maximised, and is scaled so that its slopes are of order 1.
type objective struct {
	limit.Piecewise
	// loss is nil for a linear program.
	loss func(uncertainty.Subspace) uncertainty.Loss
	// The true objective is centre + scale × this one.
	centre, scale float64
	// shortfall guesses how far the last solution is from this objective's optimum.
	shortfall float64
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
		p.start[v], p.Lower[v], p.Upper[v], p.Cost[v] = x[k], piece.low, piece.high, -piece.slope(&o.Piecewise)
	}
	p.setRows(r, x, isFree)
	p.loss, p.Minimax = nil, nil
	if p.setSubspace(r, x, isFree); o.loss != nil {
		p.loss = o.loss(p.on)
		p.Minimax = p.loss
	}
}

func (p *program) setRows(r *region, x []float64, isFree []bool) {
	if p.Linear == nil {
		p.Linear = make([]gsipcore.Linear, len(r.rows))
	}
	for j := range r.rows {
		row, c := &r.rows[j], &p.Linear[j]
		used := row.Value(r.base)
		for k, free := range isFree {
			if !free && x[k] != 0 {
				used += r.pieces[k].slope(&row.Piecewise) * x[k]
			}
		}
		c.Coefficients, c.Min, c.Max = resized(c.Coefficients, len(p.free)), row.Min-used, row.Max-used
		for v, k := range p.free {
			c.Coefficients[v] = r.pieces[k].slope(&row.Piecewise)
		}
	}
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
	p.on = uncertainty.Subspace{Free: assets, Base: base, Signed: slices.Min(r.lower) < 0}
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
