package gsipcore

import (
	"github.com/robustport/robustport/internal/kernel"
)

// correctTrial reports whether the merit function's change is allowed, if need
// be after a second-order correction for the rows' curvature. Without that, a good
// step along a curved row can be refused (the Maratos effect).
func (s *primalDual) correctTrial(allowed float64, norm func([]float64) float64) bool {
	d := &s.step
	s.resetSlacks()
	if s.meritChange() <= allowed {
		return true
	}
	if len(s.rows) == 0 {
		return false
	}
	// The correction solves the Newton system again, for the residuals that the linearisation did not predict.
	s.move(d.primalLength)
	for i := range s.rows {
		d.rowChange[i] = (1-d.primalLength)*s.residual(&s.at, i) - s.residual(&s.trial, i)
	}
	clear(d.correction)
	s.solveSystem(d.correction, d.rowChange)
	if !(norm(d.correction) <= d.primalLength*norm(d.x)) {
		return false
	}
	for i := range s.rows {
		for k, sign := range []float64{1, -1} {
			k += s.rows[i].pair
			slack := s.trial.slack[k]
			s.trial.slack[k] = max(slack-sign*d.rowChange[i]*s.at.slack[k]/s.dual[k], slack/10)
		}
	}
	moved := s.displace(d.correction)
	if !moved {
		return false
	}
	if err := s.evaluate(&s.trial); err != nil {
		return false
	}
	s.resetSlacks()
	return s.meritChange() <= allowed
}

// displace adds as much of dx to the trial point as its bounds leave room for,
// and reports whether that is any.
func (s *primalDual) displace(dx []float64) bool {
	length := 1.0
	for k, b := range s.bounds {
		if change := b.sign * dx[b.variable]; change < 0 {
			length = min(length, -0.9*s.trial.slack[k]/change)
		}
	}
	kernel.Axpy(length, dx, s.trial.x)
	for k, b := range s.bounds {
		s.trial.slack[k] += length * b.sign * dx[b.variable]
	}
	s.clamp(s.trial.x)
	return length > 0
}

// resetSlacks lets the trial point's slacks take up the rows' residuals wherever
// that lowers the merit function.
func (s *primalDual) resetSlacks() {
	for i := range s.rows {
		r := &s.rows[i]
		slack, excess := &s.trial.slack[r.pair], &s.trial.slack[r.pair+1]
		price, residual := s.meritWeight*s.weight(i), s.residual(&s.trial, i)
		switch {
		case residual < 0 && price > r.slackCost():
			*slack -= residual
		case residual > 0 && price > r.penalty:
			*excess += residual
		}
	}
}
