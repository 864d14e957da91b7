package gsipcore

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// maxRoundIterations ends a round with trackers. One that needs more has lost a maximiser.
	maxRoundIterations = 80
	// maxCutIterations ends any other round. One that needs more is crawling, and a fresh start is quicker.
	maxCutIterations = 400
	// leastRoundGap is the least duality gap at a round's start, which lets the new rows change the active set.
	leastRoundGap = 1e-6
)

// exchange solves a problem with boxes. Each round solves a relaxation that has finitely
// many rows for each boxed G, and searches the boxes at its solution for the next rows.
type exchange struct {
	problem     *Problem
	settings    Settings
	constraints []*boxConstraint
	approach    approach

	x             []float64 // the next round's start
	last          *Result   // of the last round
	gradient      []float64 // of the objective, at the last round's end
	leastTypicalX float64   // the least length that counts as 1
	limit         float64   // the size at which x counts as unbounded
	radius        float64   // of the trust region, which only a Y(x) that moves needs

	violation float64 // the largest φ of the last search, in units
	excess    float64 // the largest g where φ > 0, in units
	fine      bool    // whether the search uses its whole grid

	proximalWeight float64 // of the next trackers
	tracking       bool    // whether a G on a fixed set gets trackers too

	iterations, rounds, failures int
	stages                       []Stage
}

func newExchange(ctx context.Context, p *Problem, start []float64, settings Settings, how approach) *exchange {
	x := slices.Clone(start)
	p.project(x)
	e := &exchange{
		problem:        p,
		settings:       settings,
		approach:       how,
		x:              x,
		leastTypicalX:  typicalSizeOf(x),
		limit:          farthest * max(1, kernel.MaxAbs(x)),
		radius:         math.Inf(1),
		proximalWeight: firstProximalWeight,
	}
	for set, c := range p.SemiInfinite {
		for j := range c.G {
			if c.Lower != nil {
				e.constraints = append(e.constraints, e.newBoxConstraint(ctx, set, j))
			}
		}
	}
	if e.moves() {
		e.radius = firstRoundRadius
	}
	return e
}

func (e *exchange) run(ctx context.Context) error {
	if err := e.search(e.x); err != nil {
		return err
	}
	for ; e.iterations < e.settings.MaxIterations; e.rounds++ {
		for _, c := range e.constraints {
			c.exchangeRows(e.tracking, e.proximalWeight)
		}
		r, outcome := e.solveRelaxation(ctx)
		e.last = r
		if r.Status == Failed || r.Status == NotConvex || r.Status == EmptySet || r.Status == UnboundedSet {
			return outcome
		}
		done, err := e.finishRound(r, outcome)
		if done {
			return err
		}
	}
	return IterationLimit
}

func (e *exchange) hasTrackers() bool {
	return slices.ContainsFunc(e.constraints, (*boxConstraint).hasTrackers)
}

func (e *exchange) moves() bool { return slices.ContainsFunc(e.constraints, (*boxConstraint).moves) }

// solveRelaxation solves the problem with the present rows in place of the boxed sets.
func (e *exchange) solveRelaxation(ctx context.Context) (*Result, error) {
	p, multipliers := e.relaxation()
	s := newSolver(ctx, p, e.x, e.roundSettings(multipliers))
	s.iterations, s.stages = e.iterations, e.stages
	err := s.run(ctx)
	// If trackers on a fixed set fail, the next round's cuts are a cheaper way on than a second run.
	trackersStalled := e.hasTrackers() && errors.Is(err, Stalled)
	if !e.moves() && !trackersStalled && s.worthRetrying(err) {
		s, err = s.retry(ctx, err)
	}
	r, err := s.result(ctx, err)
	e.iterations, e.stages, e.gradient = s.iterations, s.stages, s.gradient
	if err != nil {
		return r, err
	}
	rows := s.rows[len(s.rows)-len(p.exchanged):]
	for _, c := range e.constraints {
		c.takeMultipliers(rows)
		rows = rows[len(c.rows):]
	}
	return r, nil
}

// relaxation returns the round's problem, within the trust region, and the multipliers that its rows start with.
func (e *exchange) relaxation() (*Problem, []float64) {
	p := *e.problem
	p.Lower, p.Upper = make([]float64, len(e.x)), make([]float64, len(e.x))
	for i, x := range e.x {
		lower, upper := e.problem.bounds(i)
		room := e.radius * e.typicalX(i)
		p.Lower[i], p.Upper[i] = max(lower, x-room), min(upper, x+room)
	}
	p.SemiInfinite = slices.Clone(p.SemiInfinite)
	var multipliers []float64
	for _, c := range e.constraints {
		p.SemiInfinite[c.set].G = nil
		for _, r := range c.rows {
			p.exchanged = append(p.exchanged, r.term)
			multipliers = append(multipliers, r.multiplier)
		}
	}
	return &p, multipliers
}

// roundSettings starts a round warm if the last one converged, with a gap as large as the violation.
func (e *exchange) roundSettings(multipliers []float64) Settings {
	settings := e.settings
	switch {
	case e.last != nil && e.last.Status == Converged:
		warm := e.last.Multipliers
		warm.exchanged = multipliers
		settings.WarmStart = &warm
		settings.InitialTau = 0
		settings.firstGap = min(max(e.violation, leastRoundGap), initialGap)
	case e.last != nil:
		settings.WarmStart = nil
	case settings.WarmStart != nil:
		settings.WarmStart = settings.WarmStart.withoutBoxes(e.problem)
	}
	if settings.TauRatio == 0 {
		limit := maxCutIterations
		if e.hasTrackers() {
			limit = maxRoundIterations
		}
		settings.MaxIterations = min(settings.MaxIterations, e.iterations+limit)
	}
	return settings
}

// search finds the peaks of every boxed G at x.
func (e *exchange) search(x []float64) error {
	var s *samples
	for _, c := range e.constraints {
		if c.j == 0 { // the G of one set share its samples
			var err error
			s, err = c.sampleSet(x, e.settings.SearchPoints, e.fine)
			if err != nil {
				return err
			}
		}
		c.thorough = e.fine
		c.chooseWeights(s, e.settings.Tolerance, e.approach == moveSetAway)
		c.samples = s
		c.findPeaks(e.fine, c.mu(e.settings.Tolerance))
		if err := c.ctx.Err(); err != nil {
			return err
		}
		c.shareMultipliers()
	}
	e.measureViolation()
	return nil
}

func (e *exchange) measureViolation() {
	e.violation, e.excess = math.Inf(-1), 0
	for _, c := range e.constraints {
		for _, p := range c.peaks {
			e.violation = max(e.violation, p.phi/c.unit)
			if p.phi > 0 {
				e.excess = max(e.excess, p.g/c.unit)
			}
		}
	}
}
