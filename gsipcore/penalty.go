package gsipcore

// A broken row pays an exact penalty, in proportion to its violation.
const (
	// firstPenalty is the first price of a violation, as a multiple of the row's estimated multiplier.
	firstPenalty = 1e4
	// penaltyGrowth is the factor by which the price is raised if the row stays broken.
	penaltyGrowth = 100
	// maxPenaltyRaises stops the price at 1e10 multipliers, beyond which f is lost in its rounding.
	maxPenaltyRaises = 3
	// penalisedGaps is the most, in duality gaps, that the barrier alone makes a satisfied row pay.
	penalisedGaps = 10
)

// worthRaisingPenalties reports whether a higher penalty might still make the rows hold.
func (s *primalDual) worthRaisingPenalties() bool {
	if s.penaltyRaises >= maxPenaltyRaises {
		return false
	}
	// If the amount paid grew as much as the price, the violation did not fall. Nonlinear rows
	// then stop, because they lose their digits to a high penalty sooner than linear ones.
	inVain := s.lastPenalty > 0 && s.penaltyPaid() > 0.9*penaltyGrowth*s.lastPenalty
	return !s.nonlinear() || !inVain
}

// penalised reports whether some row is violated by more than the barrier explains.
func (s *primalDual) penalised() bool {
	for i := range s.rows {
		if s.rows[i].cost(&s.at) > penalisedGaps*s.gap {
			return true
		}
	}
	return false
}

// penaltyPaid is the penalty that the rows are paying.
func (s *primalDual) penaltyPaid() float64 {
	cost := 0.0
	for i := range s.rows {
		cost += s.rows[i].cost(&s.at)
	}
	return cost
}

// raisePenalties multiplies every row's penalty by penaltyGrowth.
func (s *primalDual) raisePenalties() {
	s.lastPenalty = s.penaltyPaid()
	s.penaltyRaises++
	for i := range s.rows {
		r := &s.rows[i]
		s.raisePenalty(r, r.penalty*(penaltyGrowth-1))
	}
}

// raisePenalty adds to a row's penalty, and to the duals that must keep pace for λ to stay as it is.
func (s *primalDual) raisePenalty(r *row, more float64) {
	r.penalty += more
	s.dual[r.pair+1] += more
	if r.equality {
		s.dual[r.pair] += more
	}
}

// nonlinear reports whether some row is a term. Those come last.
func (s *primalDual) nonlinear() bool { return len(s.rows) > 0 && s.rows[len(s.rows)-1].term != nil }

// setMargins tightens each term by its smoothing's error, once X must be strictly feasible.
func (s *primalDual) setMargins() {
	for i := range s.rows {
		if r := &s.rows[i]; s.strict && r.term != nil {
			tau := s.tauFor(r.unit)
			r.limit = -(float64(r.term.Size()) + 0.1) * tau * tau // the tenth makes it strict
		}
	}
}

// feasible reports whether no row is broken by more than so many of its units.
func (s *primalDual) feasible(tolerance float64) bool {
	for i := range s.rows {
		if r := &s.rows[i]; !(r.violation(s.at.rows[i]) <= tolerance*r.unit.size) {
			return false
		}
	}
	return true
}
