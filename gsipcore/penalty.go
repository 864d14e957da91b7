package gsipcore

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

// raisePenalties raises the penalties, and reports false once they are at their limit.
func (s *primalDual) raisePenalties() bool {
	if s.penaltyRaises >= maxPenaltyRaises {
		return false
	}
	// A higher penalty that bought nothing ends the search: nonlinear rows lose
	// their digits sooner than linear ones.
	paid := s.penaltyPaid()
	if s.nonlinear() && s.lastPenalty > 0 && paid > 0.9*penaltyGrowth*s.lastPenalty {
		return false
	}
	s.lastPenalty = paid
	s.penaltyRaises++
	for i := range s.rows {
		r := &s.rows[i]
		s.raisePenalty(r, r.penalty*(penaltyGrowth-1))
	}
	return true
}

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
