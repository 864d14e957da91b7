package uncertainty

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/uncertainty/internal/estimate"
)

// cvar is the set ȳ + θ Σ p_t d_t over the T scenarios d_t of a history, with
// 0 ≤ p_t ≤ 1/(αT) and Σ p_t = 1. Its loss is θ times the conditional value at risk
// of -d·w: the mean of the αT largest (Rockafellar and Uryasev, "Optimization of
// conditional value-at-risk", 2000). With a = αT p, that is a full [knapsack].
type cvar struct{}

// scenarios are the d_t of an estimate.
type scenarios struct{ *estimate.Scenarios }

func scenariosOf(e *Estimate) scenarios { return scenarios{estimate.ScenariosOf(e)} }

// gather returns weight times the scenarios of some assets, one to a row.
func (d scenarios) gather(assets []int, weight float64) []float64 {
	block := make([]float64, d.Rows*len(assets))
	for t := range d.Rows {
		from, to := d.Returns.RawRowView(t), block[t*len(assets):]
		for k, i := range assets {
			to[k] = (from[i] - d.Mean[i]) * d.Units[i] * (d.Scale * weight)
		}
	}
	return block
}

// losses returns -weight × d_t·w for each t.
func (d scenarios) losses(w []float64, weight float64) []float64 {
	held, losses := nonzero(w), make([]float64, d.Rows)
	for t := range losses {
		row, sum := d.Returns.RawRowView(t), 0.0
		for _, i := range held {
			sum += (row[i] - d.Mean[i]) * d.Units[i] * w[i]
		}
		losses[t] = -weight * d.Scale * sum
	}
	return losses
}

// add adds weight × d_t to dst.
func (d scenarios) add(dst []float64, weight float64, t int) {
	for i, v := range d.Returns.RawRowView(t) {
		dst[i] += weight * d.Scale * (v - d.Mean[i]) * d.Units[i]
	}
}

// inTail returns αT. Less than one scenario is the worst one alone, as one is.
func (d scenarios) inTail(s Set) float64 { return max(s.Tail*float64(d.Rows), 1) }

func (cvar) validate(s Set, _ int) error {
	if !(s.Tail > 0 && s.Tail <= 1) {
		return fault.Inputf("tail must be above 0 and at most 1, "+
			"such as 0.05 for the worst 5%% of the rows, not %g", s.Tail)
	}
	return nil
}

func (cvar) convex(Set) bool { return true }

func (cvar) worst(s Set, e *Estimate, w []float64, theta float64) Outcome {
	o, d := Outcome{Returns: make([]float64, len(w)), Radius: theta}, scenariosOf(e)
	o.Risk = estimate.Risk(e.Covariance, o.Returns, w)
	copy(o.Returns, e.Mean)
	weight := theta / d.inTail(s)
	losses := d.losses(w, weight)
	fillKnapsack(losses, d.inTail(s), func(t int, share float64) {
		d.add(o.Returns, weight*share, t)
		o.Loss += share * losses[t]
	})
	return o
}

// spareScenarios is how many beyond twice the tail count as near it.
const spareScenarios = 32

// cvarLoss is a knapsack of c_t = -θ d_t·w / αT.
//
// Only the scenarios near the tail are its items, and others join as the weights
// move. Any part of the scenarios spans a part of the set, so the tangent holds.
type cvarLoss struct {
	knapsack
	d        scenarios
	weight   float64   // θ / αT
	near     int       // how many of the largest c_t must be items
	block    []float64 // by scenario, the slopes of c_t in the free weights
	base     []float64 // c at z = 0
	steepest float64   // in the block

	items  []int // the scenario of each
	isItem []bool
	slopes []float64 // their rows of the block

	// At the last call of Value:
	all    []float64 // c by scenario
	missed float64   // Σ max(c_t - λ, 0) over those that are no items

	moved, centre []float64
	root, gram    []float64 // R, with R'R the Hessian, and that product
}

func (cvar) loss(s Set, e *Estimate, theta float64, on Subspace) Loss {
	d := scenariosOf(e)
	inTail := d.inTail(s)
	if inTail >= float64(d.Rows) { // the set is the point ȳ
		return budget{}.loss(Set{}, e, 0, on)
	}
	weight := theta / inTail
	l := &cvarLoss{
		knapsack: newKnapsack(0, inTail, true),
		d:        d,
		weight:   weight,
		near:     min(2*int(inTail)+spareScenarios, d.Rows),
		block:    d.gather(on.Free, -weight),
		base:     d.losses(on.Base, weight),
		isItem:   make([]bool, d.Rows),
		all:      make([]float64, d.Rows),
		centre:   make([]float64, len(on.Free)),
	}
	l.steepest = kernel.MaxAbs(l.block)
	return l
}

func (l *cvarLoss) Size() int { return 2 * l.near }

func (l *cvarLoss) Value(z []float64, tau float64) (float64, error) {
	kernel.MulVec(l.all, l.block, len(z), z)
	kernel.Axpy(1, l.base, l.all)
	if l.items == nil {
		l.admit()
	}
	for k, t := range l.items {
		l.c[k] = l.all[t]
	}
	value := l.value(tau)
	l.missed = 0
	for t, c := range l.all {
		if c > l.price && !l.isItem[t] {
			l.missed += c - l.price
		}
	}
	return value + l.missed, nil
}

// admit makes items of the scenarios that are now near the tail.
func (l *cvarLoss) admit() {
	n := len(l.centre)
	fillKnapsack(l.all, float64(l.near), func(t int, _ float64) {
		if !l.isItem[t] {
			l.isItem[t] = true
			l.items = append(l.items, t)
			l.c = append(l.c, l.all[t])
			l.slopes = append(l.slopes, l.block[t*n:][:n]...)
		}
	})
}

// Derivatives gives the Hessian as the scatter of the slopes about their centre,
// both weighted by the rates, which keeps it positive semidefinite in rounding.
func (l *cvarLoss) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	if len(grad) > estimate.MaxDenseAssets {
		return fmt.Errorf("the cvar set cannot move more than %d weights at once", estimate.MaxDenseAssets)
	}
	if l.missed > 0 {
		l.admit()
		l.findPrice()
	}
	l.linearise()
	n, rows := len(grad), len(l.items)
	clear(grad)
	kernel.AddRows(grad, 1, l.slopes, n, l.share)
	clear(l.centre)
	kernel.AddRows(l.centre, 1/l.totalRate, l.slopes, n, l.rate)
	l.root = resized(l.root, rows*n)
	for t, rate := range l.rate {
		row, from, root := l.root[t*n:][:n], l.slopes[t*n:][:n], math.Sqrt(rate)
		for k, centre := range l.centre[:n] {
			row[k] = root * (from[k] - centre)
		}
	}
	l.gram = resized(l.gram, n*n)
	clear(l.gram)
	kernel.AddGram(l.gram, l.root, rows, n)
	h.AddShared(weight, l.gram)
	return nil
}

func (l *cvarLoss) Step(dz []float64, alpha float64) (clipped float64) {
	l.moved = resized(l.moved, len(l.items))
	kernel.MulVec(l.moved, l.slopes, len(dz), dz)
	return l.step(l.moved, alpha)*l.steepest + l.missed
}

func (l *cvarLoss) Tangent(slope []float64) float64 {
	clear(slope)
	for k, share := range l.feasibleShares() {
		kernel.Axpy(share, l.d.Returns.RawRowView(l.items[k]), slope)
	}
	for i, sum := range slope {
		slope[i] = -l.weight * l.d.Scale * l.d.Units[i] * (sum - l.capacity*l.d.Mean[i])
	}
	return 0
}
