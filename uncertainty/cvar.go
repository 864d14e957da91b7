package uncertainty

import (
	"math"
	"slices"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
)

// cvar is the set ȳ + θ Σ p_t d_t over the T scenarios d_t of a history, with
// 0 ≤ p_t ≤ 1/(αT) and Σ p_t = 1. Its loss is θ times the conditional value at risk
// of -d·w: the mean of the αT largest (Rockafellar and Uryasev, "Optimization of
// conditional value-at-risk", 2000). With a = αT p, that is a full [knapsack].
type cvar struct{}

// scenarios are d_t = scale × (row t of a series less its mean).
type scenarios struct {
	*series
	scale float64
}

// gather returns the scenarios of some assets, one to a row.
func (d *scenarios) gather(assets []int) []float64 {
	block := make([]float64, d.rows*len(assets))
	for t := range d.rows {
		from, to := d.returns.RawRowView(t), block[t*len(assets):]
		for k, i := range assets {
			to[k] = (from[i] - d.mean[i]) * d.varies[i] * d.scale
		}
	}
	return block
}

// losses returns -weight × d_t·w for each t.
func (d *scenarios) losses(w []float64, weight float64) []float64 {
	held, losses := nonzero(w), make([]float64, d.rows)
	for t := range losses {
		row, sum := d.returns.RawRowView(t), 0.0
		for _, i := range held {
			sum += (row[i] - d.mean[i]) * d.varies[i] * w[i]
		}
		losses[t] = -weight * d.scale * sum
	}
	return losses
}

// add adds weight × d_t to dst.
func (d *scenarios) add(dst []float64, weight float64, t int) {
	for i, v := range d.returns.RawRowView(t) {
		dst[i] += weight * d.scale * (v - d.mean[i]) * d.varies[i]
	}
}

// inTail returns αT. Less than one scenario is the worst one alone, as one is.
func (d *scenarios) inTail(s Set) float64 { return max(s.Tail*float64(d.rows), 1) }

func (cvar) validate(s Set, _ int) error {
	if !(s.Tail > 0 && s.Tail <= 1) {
		return fault.Inputf("tail must be above 0 and at most 1, such as 0.05 for the worst 5%% of the rows, not %g", s.Tail)
	}
	return nil
}

func (cvar) convex(Set) bool { return true }

func (cvar) worst(s Set, e *Estimate, w []float64, theta float64) Outcome {
	o, d := Outcome{Returns: make([]float64, len(w)), Radius: theta}, e.scenarios
	o.Risk = e.Covariance.risk(o.Returns, w)
	copy(o.Returns, e.Mean)
	weight := theta / d.inTail(s)
	losses := d.losses(w, weight)
	fillKnapsack(losses, d.inTail(s), func(t int, share float64) {
		d.add(o.Returns, weight*share, t)
		o.Loss += share * losses[t]
	})
	return o
}

// cvarLoss is a knapsack of c_t = -θ d_t·w / αT.
type cvarLoss struct {
	knapsack
	d      *scenarios
	weight float64   // θ / αT
	block  []float64 // by scenario, the slopes of c_t in the free weights
	base   []float64 // c at z = 0

	moved, centre []float64
	root, gram    []float64 // R, with R'R the Hessian, and that product
}

func (cvar) loss(s Set, e *Estimate, theta float64, on Subspace) Loss {
	d := e.scenarios
	inTail := d.inTail(s)
	if inTail >= float64(d.rows) { // the set is the point ȳ
		return budget{}.loss(Set{}, e, 0, on)
	}
	l := &cvarLoss{
		knapsack: newKnapsack(d.rows, inTail, true), d: d, weight: theta / inTail, block: d.gather(on.Free),
		base: d.losses(on.Base, theta/inTail), moved: make([]float64, d.rows), centre: make([]float64, len(on.Free)),
	}
	kernel.Scale(l.block, -l.weight)
	return l
}

func (l *cvarLoss) Value(z []float64, tau float64) (float64, error) {
	kernel.MulVec(l.c, l.block, len(z), z)
	kernel.Axpy(1, l.base, l.c)
	return l.value(tau), nil
}

// Derivatives gives the Hessian as the scatter of the slopes about their centre,
// both weighted by the rates, which keeps it positive semidefinite in rounding.
func (l *cvarLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	l.linearise()
	n, rows := len(grad), len(l.c)
	clear(grad)
	kernel.AddRows(grad, 1, l.block, n, l.share)
	clear(l.centre)
	kernel.AddRows(l.centre, 1/l.totalRate, l.block, n, l.rate)
	l.root = append(l.root[:0], l.block...)
	for t, rate := range l.rate {
		row := l.root[t*n : (t+1)*n]
		kernel.Axpy(-1, l.centre, row)
		if kernel.Scale(row, math.Sqrt(rate)); n > 2*rows { // cheaper than n × n
			h.AddOuter(weight, row)
		}
	}
	if n <= 2*rows {
		l.gram = slices.Grow(l.gram[:0], n*n)[:n*n]
		clear(l.gram)
		kernel.AddGram(l.gram, l.root, rows, n)
		h.AddDense(weight, l.gram, n)
	}
	return nil
}

func (l *cvarLoss) Step(dz []float64, alpha float64) (clipped float64) {
	kernel.MulVec(l.moved, l.block, len(dz), dz)
	return l.step(l.moved, alpha) * kernel.MaxAbs(l.block)
}

func (l *cvarLoss) Tangent(slope []float64) float64 {
	clear(slope)
	for t, share := range l.feasibleShares() {
		l.d.add(slope, -l.weight*share, t)
	}
	return 0
}
