package gsipcore

import (
	"context"
	"math"
)

// rowKind says which list of the problem a row comes from.
type rowKind int

const (
	linearRow rowKind = iota
	semiInfiniteRow
	inequalityRow
	equalityRow
	structuredRow
	exchangedRow
)

// of returns the multipliers of one kind of row.
func (m *Multipliers) of(kind rowKind) *[]float64 {
	lists := [...]*[]float64{&m.Linear, &m.SemiInfinite, &m.Inequalities, &m.Equalities, &m.Structured, &m.exchanged}
	return lists[kind]
}

func (m *Multipliers) finite() bool {
	for kind := range exchangedRow {
		if !finite(*m.of(kind)) {
			return false
		}
	}
	return true
}

// row is a constraint c(x) ≤ 0 or c(x) = 0, held in the elastic form
//
//	c(x) + slack - excess = 0,  slack, excess > 0,
//
// with an exact penalty on the excess, and on an equality's slack. So the barrier
// has an interior even if the constraints have none, the multiplier is bounded
// by the penalty, and an infeasible problem shows as an excess that stays.
type row struct {
	kind     rowKind
	index    int
	sign     float64 // -1 for the Min side of a linear constraint
	equality bool

	term     Structured // nil for a linear row, which is gradient·x - limit
	limit    float64    // of a term, 0 or minus a margin
	gradient []float64
	offset   []float64 // the coefficients of a term's linear part, or nil

	multiplier float64
	penalty    float64
	unit       unit
	pair       int // of the slack; the excess follows it
}

// slackCost is the objective's coefficient on the row's slack.
func (r *row) slackCost() float64 {
	if r.equality {
		return r.penalty
	}
	return 0
}

// cost is the penalty that the row pays at pt.
func (r *row) cost(pt *point) float64 {
	return r.penalty*pt.slack[r.pair+1] + r.slackCost()*pt.slack[r.pair]
}

func buildRows(ctx context.Context, p *Problem, n int) []row {
	rows := make([]row, 0, 2*len(p.Linear)+len(p.Structured))
	for i, c := range p.Linear {
		if !math.IsInf(c.Max, 1) {
			equality := c.Min == c.Max
			rows = append(rows, row{index: i, sign: 1, equality: equality, gradient: c.Coefficients, limit: c.Max})
		}
		if !math.IsInf(c.Min, -1) && c.Min != c.Max {
			negated := make([]float64, n)
			for k, v := range c.Coefficients {
				negated[k] = -v
			}
			rows = append(rows, row{index: i, sign: -1, gradient: negated, limit: -c.Min})
		}
	}
	return appendTerms(ctx, rows, p, n)
}

// appendTerms adds the rows that are not linear. A plain function becomes a [Structured].
func appendTerms(ctx context.Context, rows []row, p *Problem, n int) []row {
	var count [exchangedRow + 1]int
	add := func(kind rowKind, term Structured) {
		rows = append(rows, row{
			kind: kind, index: count[kind], sign: 1, equality: kind == equalityRow,
			term: term, gradient: make([]float64, n),
		})
		count[kind]++
	}
	for set, c := range p.SemiInfinite {
		for j := range c.G {
			add(semiInfiniteRow, newInner(ctx, p, n, set, j))
		}
	}
	for i, f := range p.Inequalities {
		add(inequalityRow, finiteTerm{newWorkspace(p, n, 0).newSmooth(f, "Inequalities[%d]", i)})
	}
	for i, f := range p.Equalities {
		add(equalityRow, finiteTerm{newWorkspace(p, n, 0).newSmooth(f, "Equalities[%d]", i)})
	}
	for j, term := range p.Structured {
		add(structuredRow, term)
		if p.Offsets != nil {
			rows[len(rows)-1].offset = p.Offsets[j]
		}
	}
	for _, term := range p.exchanged {
		add(exchangedRow, term)
	}
	return rows
}

// violation returns by how much a value of c breaks the row.
func (r *row) violation(value float64) float64 {
	if r.equality {
		return math.Abs(value)
	}
	return max(value, 0)
}
