package portfolio

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// entryReturns reads off the dual how high the expected return of each asset that is not held
// could be before buying it would gain. Where many duals prove the same weights, one of them
// gives only a lower bound, so such assets are left to [Model.ProbeEntryReturns].
func (s *sweep) entryReturns(o *objective, found solution, theta float64) []EntryReturn {
	d, w := found.dual, found.Weights
	unheld := floats.Count(func(weight float64) bool { return weight == 0 }, w)
	if unheld == 0 || s.counts != nil || d.degenerate() || s.model.atKinkOfLoss(found.Allocation, theta) {
		return nil
	}
	cheapest, _ := d.bestCounterparts(w)
	if nothingToSell := math.IsInf(cheapest, 1); nothingToSell {
		return nil
	}
	// A higher return raises the objective, and makes room under a floor on the worst case.
	gainPerReturn := 1 / o.scale
	for k, row := range d.region.rows {
		if row.Kind == limit.WorstReturn {
			gainPerReturn -= d.price(k)
		}
	}
	priced := d.pricedAssets(w)
	entries := slices.Grow([]EntryReturn(nil), unheld)
	for i, asset := range s.model.Assets {
		if w[i] == 0 && d.region.upper[i] > 0 && priced(i) {
			shortfall := max(cheapest-d.SlopeAbove(i, 0), 0) / gainPerReturn
			entries = append(entries, EntryReturn{asset, s.model.Estimate.Mean[i] + shortfall})
		}
	}
	if len(entries) == 0 {
		return nil
	}
	return entries
}

// atKinkOfLoss reports whether the worst case leaves open the returns of the assets that are not
// held: when nothing is at risk, or too few assets are to use up the budget set's Γ.
func (m Model) atKinkOfLoss(a Allocation, theta float64) bool {
	const rounding = 1e-9
	atRisk, risk := a.Weights, a.Risk
	if m.Mandate.Relative {
		atRisk, risk = floats.SubTo(make([]float64, len(atRisk)), atRisk, m.Mandate.Benchmark), *a.ActiveRisk
	}
	risky := 0
	for i, w := range atRisk {
		if w != 0 && m.Estimate.Covariance.At(i, i) > 0 {
			risky++
		}
	}
	budgetToSpare := m.Set.Kind == uncertainty.Budget && float64(risky) <= m.Set.Gamma
	return theta > 0 && (risk <= rounding || budgetToSpare)
}

// pricedAssets returns a test of whether an asset's slope is the same under every dual. The weights
// that are free to move pin down the rows' prices, but only in the span of their own columns.
func (d *dual) pricedAssets(w []float64) func(asset int) bool {
	flat, curved := d.region.activeRows(w)
	onlyBudget := len(flat) == 0 || len(flat) == 1 && flat[0] == &d.region.rows[budgetRow]
	if onlyBudget && curved == 0 { // the cheapest counterpart settles its price
		return func(int) bool { return true }
	}
	span := newColumnSpan(flat, w)
	spare := 0
	for i := range w {
		if !d.isFree(i, w[i]) {
			continue
		}
		if span.contains(i) {
			spare++
		} else {
			span.extend(i)
		}
	}
	// Each curved row takes one more free weight to price.
	return func(i int) bool { return spare >= curved && span.contains(i) }
}

// columnSpan is the span of some assets' columns: their slopes in some rows, at some weights.
type columnSpan struct {
	rows int
	// columns has only the slopes that are not 0. Those are few, as an asset is in few groups.
	columns [][]rowSlope
	basis   [][]float64 // orthonormal
}

type rowSlope struct {
	row   int
	slope float64
}

func newColumnSpan(rows []*limit.Row, weights []float64) *columnSpan {
	const usualSlopes = 3 // the budget, a sector and an industry
	s := &columnSpan{rows: len(rows), columns: make([][]rowSlope, len(weights))}
	room := make([]rowSlope, usualSlopes*len(weights))
	for i := range s.columns {
		s.columns[i] = room[usualSlopes*i:][:0:usualSlopes]
	}
	for k, row := range rows {
		for i, w := range weights {
			if len(row.Kinks) > 0 || row.Weight != nil && row.Weight[i] != 0 {
				s.columns[i] = append(s.columns[i], rowSlope{k, row.SlopeAbove(i, w) / row.Unit})
			}
		}
	}
	return s
}

// contains reports whether an asset's column lies within the span, which it does if its parts along
// the basis make up its length.
func (s *columnSpan) contains(asset int) bool {
	const rounding = 1e-9
	if len(s.basis) == s.rows {
		return true
	}
	column := s.columns[asset]
	whole, within := 0.0, 0.0 // squares of lengths
	for _, entry := range column {
		whole += entry.slope * entry.slope
	}
	for _, direction := range s.basis {
		along := 0.0
		for _, entry := range column {
			along += entry.slope * direction[entry.row]
		}
		within += along * along
	}
	return within >= whole*(1-rounding)
}

// extend adds the column of an asset that lies outside the span.
func (s *columnSpan) extend(asset int) {
	column := make([]float64, s.rows)
	for _, entry := range s.columns[asset] {
		column[entry.row] = entry.slope
	}
	for _, direction := range s.basis {
		kernel.Axpy(-kernel.Dot(column, direction), direction, column)
	}
	kernel.Scale(column, 1/math.Sqrt(kernel.Dot(column, column)))
	s.basis = append(s.basis, column)
}

// isFree reports whether a weight is inside its range, and at no kink.
func (d *dual) isFree(i int, w float64) bool {
	return d.region.lower[i] < w && w < d.region.upper[i] && d.SlopeAbove(i, w) == d.SlopeBelow(i, w)
}

// activeRows returns the flat rows that some weights rest on, and counts the curved ones.
func (r *region) activeRows(w []float64) (flat []*limit.Row, curved int) {
	for k := range r.rows {
		row := &r.rows[k]
		value := row.Value(w)
		switch {
		case min(value-row.Min, row.Max-value) > restingDistance*row.Unit:
		case isFlat(*row):
			flat = append(flat, row)
		default:
			curved++
		}
	}
	return flat, curved
}

// probeWeight is small enough for the objective to be linear up to it, and large enough
// for its effect to stand out from the solver's gap.
const probeWeight = 1e-4

// ProbeEntryReturns returns an allocation's entry returns with those that it lacks, which it does
// where it is all cash, is its benchmark, or rests on more limits than it needs. Each takes a
// solve, which finds what being made to hold a little of the asset costs.
func (m Model) ProbeEntryReturns(ctx context.Context, a Allocation) ([]EntryReturn, error) {
	hasLeastSize := func(l Limit) bool { return l.MinPosition != nil }
	md := &m.Mandate
	counted := md.MaxHoldings != 0 || md.MinPosition != 0 || slices.ContainsFunc(md.Limits, hasLeastSize)
	// With several peaks, a little of an asset says nothing about when a distant one takes over.
	if counted || len(a.Broken) > 0 || !m.Set.Convex() {
		return a.EntryReturns, nil
	}
	var entries []EntryReturn
	known := a.EntryReturns
	for i, asset := range m.Assets {
		if len(known) > 0 && known[0].Asset == asset {
			entries, known = append(entries, known[0]), known[1:]
			continue
		}
		if a.Weights[i] != 0 {
			continue
		}
		shortfall, buyable, err := m.probe(ctx, a, i)
		if err != nil {
			return nil, err
		}
		if buyable {
			entries = append(entries, EntryReturn{asset, m.Estimate.Mean[i] + shortfall})
		}
	}
	return entries, nil
}

// probe returns how much more an asset must be expected to earn to make up for holding a little of it.
func (m Model) probe(ctx context.Context, best Allocation, i int) (shortfall float64, buyable bool, _ error) {
	md := &m.Mandate
	md.Approach, md.Limits = false, slices.Clone(md.Limits)
	own := slices.IndexFunc(md.Limits, func(l Limit) bool { return l.Name == m.Assets[i] })
	if own < 0 {
		own, md.Limits = len(md.Limits), append(md.Limits, Limit{Name: m.Assets[i]})
	}
	md.Limits[own].Min = new(probeWeight)
	found, err := m.Sweep(ctx, []float64{best.Theta}, nil)
	if errors.Is(err, fault.ErrInfeasible) || err == nil && found[0].Weights[i] == 0 {
		return 0, false, nil
	}
	if err != nil {
		return 0, false, err
	}
	forced := found[0]
	lost, gainPerReturn := best.WorstCase-forced.WorstCase, 1.0
	if md.Floor != nil {
		lost = (best.Expected - best.Cost) - (forced.Expected - forced.Cost)
		if k := slices.IndexFunc(forced.Binding, func(b Binding) bool { return b.Name == "floor" }); k >= 0 {
			gainPerReturn += forced.Binding[k].Price
		}
	}
	return max(lost, 0) / forced.Weights[i] / gainPerReturn, true, nil
}
