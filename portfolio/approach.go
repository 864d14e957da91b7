package portfolio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/internal/limit"
)

// A limit that is missed by no more than missRounding, in its unit, can be met.
const missRounding = 1e-13

// slack is what is left beyond the nearest value of an eased limit, in its unit. At that value
// itself a cap or a floor leaves one portfolio, whose bound cannot be proven.
type slack struct{ flat, curved float64 }

// slacks are tried in order. Several limits at their nearest values can leave less room than rounding takes.
var slacks = [...]slack{{curved: 1e-5}, {flat: 1e-9, curved: 1e-5}, {flat: 1e-6, curved: 1e-3}}

// sweepNearest is [Model.Sweep] for an infeasible mandate that is to be approached.
func (m Model) sweepNearest(
	ctx context.Context, limits []limit.Limit, thetas []float64, progress func(done int),
) ([]Allocation, error) {
	if m.Mandate.Floor != nil && len(thetas) > 1 { // how near a floor can be approached depends on θ
		return m.sweepSingly(ctx, thetas, progress)
	}
	return m.solveNearest(ctx, limits, thetas[0], func(s *sweep) ([]Allocation, error) {
		found, err := newLevels(thetas, progress).solve(ctx, s)
		if errors.Is(err, fault.ErrInfeasible) {
			return nil, blameKept(limits)
		}
		return found, err
	})
}

// solveNearest solves under limits that are eased no more than they must be, and lists what each
// allocation still breaks. θ is that of a floor.
func (m Model) solveNearest(
	ctx context.Context, limits []limit.Limit, theta float64, solve func(*sweep) ([]Allocation, error),
) (found []Allocation, err error) {
	if err := m.checkApproachable(ctx, limits); err != nil {
		return nil, err
	}
	if m.Mandate.Floor == nil {
		theta = 0
	}
	for _, slack := range slacks {
		a := &approach{model: m, theta: theta, slack: slack, wanted: slices.Clone(limits)}
		found, err = a.run(ctx, solve)
		if err == nil || ctx.Err() != nil {
			break
		}
	}
	for k := 0; k < len(found) && err == nil; k++ {
		found[k].Broken, err = m.Broken(found[k].Weights, found[k].Theta)
	}
	return found, err
}

func (m Model) sweepSingly(ctx context.Context, thetas []float64, progress func(done int)) ([]Allocation, error) {
	var found []Allocation
	for _, theta := range thetas {
		level, err := m.Sweep(ctx, []float64{theta}, nil)
		if err != nil {
			return nil, err
		}
		found = append(found, level...)
		if progress != nil {
			progress(len(found))
		}
	}
	return found, nil
}

// checkApproachable returns the clash among the limits that no trades would resolve, however many nights
// they took. That is a mistake in the mandate. Caps and a floor are left out, as they move with the estimate.
func (m Model) checkApproachable(ctx context.Context, limits []limit.Limit) error {
	lasting := limit.Without(limits, func(l limit.Limit) bool {
		return l.On(limit.Turnover) || l.Form == limit.OneWay || l.IsCap() || l.IsFloor()
	})
	finder := newClashFinder(m, lasting)
	if !finder.clashes(ctx, finder.all()) {
		return ctx.Err()
	}
	return fmt.Errorf("%w; no trades would come to meet them, so they are not approached", finder.explain(ctx))
}

// approach holds the limits of an infeasible mandate while they are eased.
type approach struct {
	model Model
	theta float64 // of the floor, or 0
	slack slack
	// wanted are the mandate's limits, and eased those in force.
	wanted, eased []limit.Limit
	// excess measures by how much single weights are beyond their bounds, or is nil.
	excess *limit.Measure
}

// run first moves each limit that the holdings break to them, so that not trading is allowed and no
// trade makes any limit worse. Then each in turn moves back as far as the others let it.
func (a *approach) run(ctx context.Context, solve func(*sweep) ([]Allocation, error)) ([]Allocation, error) {
	for _, k := range a.easeToHoldings() {
		if err := a.tighten(ctx, k); err != nil {
			return nil, err
		}
	}
	s := newSweep(a.model, a.eased)
	s.unpriced = true
	return solve(s)
}

// easeToHoldings moves each limit that the holdings break to where they are. It returns those of the eased
// limits that are to be tightened, in order: the cash, single weights, and the others as the mandate lists them.
func (a *approach) easeToHoldings() []int {
	m := &a.model
	held := limit.Held(&m.Mandate, len(m.Assets))
	if k := slices.IndexFunc(a.wanted, limit.Limit.IsFloor); k >= 0 {
		a.wanted[k].Measure = limit.WorstCase(&m.Mandate, m.market(a.theta))
	}
	a.eased, a.excess = limit.YieldToHoldings(slices.Clone(a.wanted), held, m.Assets)
	if a.excess != nil {
		withinBounds := limit.Limit{Name: a.excess.Name, Form: limit.OnMeasure, IsMax: true, Measure: a.excess}
		a.eased = slices.Insert(a.eased, 0, withinBounds)
		a.wanted = append(a.wanted, withinBounds)
	}
	var cash, others []int
	for k, l := range a.eased {
		if l.Measure == nil || l.On(limit.Turnover) || l.Excess(l.Value(held)) <= 0 {
			continue
		}
		a.eased[k].Bound = a.withSlack(l, l.Value(held))
		if l.Form == limit.OnCash {
			cash = append(cash, k)
		} else {
			others = append(others, k)
		}
	}
	return append(cash, others...)
}

// withSlack returns the bound for a limit that is eased to a value.
func (a *approach) withSlack(l limit.Limit, value float64) float64 {
	switch {
	case l.IsCap():
		return value + a.slack.curved*l.Measure.Unit
	case l.IsFloor():
		return value - a.slack.curved*max(l.Measure.Steepest(), math.Abs(value))
	case l.IsMax:
		return value + a.slack.flat*l.Measure.Unit
	}
	return value - a.slack.flat*l.Measure.Unit
}

// tighten moves one of the eased limits as near to the one that is wanted as the others allow.
func (a *approach) tighten(ctx context.Context, k int) error {
	eased := &a.eased[k]
	wanted := a.wanted[slices.IndexFunc(a.wanted, func(l limit.Limit) bool {
		return l.Measure == eased.Measure && l.IsMax == eased.IsMax
	})]
	nearest, err := a.sweepToward(k).level(ctx, a.theta)
	if errors.Is(err, errEmpty) {
		return blameKept(a.wanted)
	}
	if err != nil {
		return fmt.Errorf("approaching %v: %w", wanted, err)
	}
	value := a.withSlack(wanted, wanted.Value(nearest.Weights))
	if wanted.Excess(value) > missRounding*wanted.Measure.Unit {
		eased.Bound = value
		return nil
	}
	eased.Bound = wanted.Bound
	if eased.Measure == a.excess {
		a.restoreBounds()
	}
	return nil
}

// sweepToward returns the sweep that moves the measure of an eased limit the way that the limit wants.
func (a *approach) sweepToward(k int) *sweep {
	l := a.eased[k]
	goal, limits := l.Measure, a.eased
	if l.BoundsAbove() {
		goal = goal.Negated()
	}
	if goal.Curved != nil { // the limit could only get in the way
		limits = slices.Delete(slices.Clone(limits), k, k+1)
	}
	if l.IsFloor() {
		goal = nil
	}
	s := newSweepToward(goal, a.model, limits)
	s.unpriced = true
	return s
}

// restoreBounds adds the wanted bounds on single weights, so that they hold exactly, and opens the limit on
// their excess.
func (a *approach) restoreBounds() {
	a.eased[0].Bound = a.excess.Value(limit.Held(&a.model.Mandate, len(a.model.Assets))) + 1
	a.eased = append(a.eased, limit.Only(a.wanted, limit.Limit.BoundsWeights)...)
}

// blameKept words why eased limits allow no weights. The holdings meet all but those that are never eased.
func blameKept(limits []limit.Limit) error {
	kept := limit.Only(limits, func(l limit.Limit) bool {
		return l.Discrete() || l.Form == limit.Pin || l.Form == limit.OneWay || l.On(limit.Turnover)
	})
	clash := &InfeasibleError{Clash: describe(kept), Limits: limitNames(kept), Invested: invested(limits)}
	return fmt.Errorf("%w without straying from the other limits; when-infeasible approach does not ease these", clash)
}
