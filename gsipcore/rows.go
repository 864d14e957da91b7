package gsipcore

import "math"

const (
	// The penalty on a violated row starts at firstPenalty times the size of the
	// objective's gradient over that of the row's, and grows by penaltyGrowth at
	// most maxStiffenings times.
	firstPenalty   = 1e4
	penaltyGrowth  = 100
	maxStiffenings = 3
)

// rowKind says which list of the problem a row comes from.
type rowKind int

const (
	linearRow rowKind = iota
	structuredRow
)

func (m *Multipliers) of(kind rowKind) []float64 {
	if kind == linearRow {
		return m.Linear
	}
	return m.Structured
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
	limit    float64
	gradient []float64

	multiplier float64
	penalty    float64
	pair       int // of the slack; the excess follows it
}

// slackCost is the objective's coefficient on the row's slack.
func (r *row) slackCost() float64 {
	if r.equality {
		return r.penalty
	}
	return 0
}

func buildRows(p *Problem, n int) []row {
	rows := make([]row, 0, 2*len(p.Linear)+len(p.Structured))
	for i, c := range p.Linear {
		if !math.IsInf(c.Max, 1) {
			rows = append(rows, row{index: i, sign: 1, equality: c.Min == c.Max, gradient: c.Coefficients, limit: c.Max})
		}
		if !math.IsInf(c.Min, -1) && c.Min != c.Max {
			negated := make([]float64, n)
			for k, v := range c.Coefficients {
				negated[k] = -v
			}
			rows = append(rows, row{index: i, sign: -1, gradient: negated, limit: -c.Min})
		}
	}
	for i, term := range p.Structured {
		rows = append(rows, row{kind: structuredRow, index: i, sign: 1, term: term, gradient: make([]float64, n)})
	}
	return rows
}

// stretched reports whether some row is violated by more than the barrier explains.
func (s *solver) stretched() bool {
	for i := range s.rows {
		r := &s.rows[i]
		if r.penalty*s.at.slack[r.pair+1]+r.slackCost()*s.at.slack[r.pair] > 10*s.gap {
			return true
		}
	}
	return false
}

// stiffen raises the penalties, and reports false once they are at their limit.
func (s *solver) stiffen() bool {
	if s.stiffenings == maxStiffenings {
		return false
	}
	s.stiffenings++
	for i := range s.rows {
		r := &s.rows[i]
		more := r.penalty * (penaltyGrowth - 1)
		r.penalty += more
		s.dual[r.pair+1] += more
		if r.equality {
			s.dual[r.pair] += more
		}
	}
	return true
}
