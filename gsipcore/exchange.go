package gsipcore

import (
	"context"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

// exchange solves a problem with boxes. Each round solves a relaxation that has finitely
// many rows for each boxed G, and searches the boxes at its solution for the next rows.
type exchange struct {
	problem     *Problem
	settings    Settings
	constraints []*exchanged
	approach    approach

	x                 []float64 // the next round's start
	last              *Result   // of the last round
	extent, limit     float64   // the least length that counts as 1, and the size of an unbounded x
	radius            float64   // of the trust region, which only a Y(x) that moves needs
	violation, excess float64   // the largest φ of the last search, and the largest g where φ > 0, in units
	fine              bool      // whether the search uses its whole grid

	stiffness float64 // of the next followers
	following bool    // whether a G on a fixed set gets followers too

	iterations, rounds, failures int
	stages                       []Stage
}

func newExchange(ctx context.Context, p *Problem, start []float64, settings Settings, how approach) *exchange {
	e := &exchange{problem: p, settings: settings, approach: how, x: slices.Clone(start), stiffness: firstStiffness}
	p.project(e.x)
	e.extent, e.limit, e.radius = startingExtent(e.x), farthest*max(1, kernel.MaxAbs(e.x)), math.Inf(1)
	for set, c := range p.SemiInfinite {
		for j := range c.G {
			if c.Lower != nil {
				e.constraints = append(e.constraints, e.newExchanged(ctx, set, j))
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
			c.exchangeRows(e.following, e.stiffness)
		}
		r, outcome := e.solveRelaxation(ctx)
		e.last = r
		if r.Status == Failed || r.Status == NotConvex || r.Status == EmptySet || r.Status == UnboundedSet {
			return outcome
		}
		if done, err := e.review(r, outcome); done {
			return err
		}
	}
	return IterationLimit
}

func (e *exchange) moves() bool { return slices.ContainsFunc(e.constraints, (*exchanged).moves) }

// solveRelaxation solves the problem with the present rows in place of the boxed sets.
func (e *exchange) solveRelaxation(ctx context.Context) (*Result, error) {
	p, settings := *e.problem, e.settings
	p.SemiInfinite = slices.Clone(p.SemiInfinite)
	for _, c := range e.constraints {
		p.SemiInfinite[c.set].G = nil
	}
	p.Lower, p.Upper = make([]float64, len(e.x)), make([]float64, len(e.x))
	for i, x := range e.x {
		lower, upper := e.problem.bounds(i)
		p.Lower[i], p.Upper[i] = max(lower, x-e.radius*e.reach(i)), min(upper, x+e.radius*e.reach(i))
	}
	var warm Multipliers
	for _, c := range e.constraints {
		for _, r := range c.rows {
			p.exchanged, warm.exchanged = append(p.exchanged, r.term), append(warm.exchanged, r.multiplier)
		}
	}
	switch {
	case e.last != nil && e.last.Status == Converged:
		m := e.last.Multipliers
		m.exchanged, settings.WarmStart = warm.exchanged, &m
		settings.InitialTau = 0
		settings.firstGap = min(max(e.violation, leastRoundGap), initialGap)
	case e.last != nil:
		settings.WarmStart = nil
	case settings.WarmStart != nil:
		settings.WarmStart = settings.WarmStart.withoutBoxes(e.problem)
	}
	if slices.ContainsFunc(e.constraints, (*exchanged).hasFollowers) && settings.TauRatio == 0 {
		settings.MaxIterations = min(settings.MaxIterations, e.iterations+maxRoundIterations)
	}
	s := newSolver(ctx, &p, e.x, settings)
	s.iterations, s.stages = e.iterations, e.stages
	err := s.run(ctx)
	if !e.moves() && s.worthRetrying(err) {
		s, err = s.retry(ctx, err)
	}
	r, err := s.result(ctx, err)
	e.iterations, e.stages = s.iterations, s.stages
	rows := s.rows[len(s.rows)-len(p.exchanged):]
	for _, c := range e.constraints {
		if err == nil {
			c.learn(rows)
		}
		rows = rows[len(c.rows):]
	}
	return r, err
}

// search finds the peaks of every boxed G at x.
func (e *exchange) search(x []float64) error {
	violation, excess := math.Inf(-1), 0.0
	var s *samples
	for _, c := range e.constraints {
		if c.j == 0 {
			var err error
			if s, err = c.sample(x, c.grid(e.settings.SearchPoints, e.fine)); err == nil && e.fine {
				s.closer, err = c.closeIn(s)
			}
			if err != nil {
				return err
			}
		}
		c.thorough = e.fine
		c.weigh(s, e.settings.Tolerance, e.approach == leave)
		c.samples, c.peaks = s, c.search(s, c.limit(e.fine), c.starts(), c.mu(e.settings.Tolerance))
		if err := c.ctx.Err(); err != nil {
			return err
		}
		c.shareMultipliers()
		for _, p := range c.peaks {
			if violation = max(violation, p.phi/c.unit); p.phi > 0 {
				excess = max(excess, p.g/c.unit)
			}
		}
	}
	e.violation, e.excess = violation, excess
	return nil
}
