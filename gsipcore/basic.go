package gsipcore

import (
	"cmp"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// maxCondensedSteps is the most steps of one stage, which usually takes three, that use the
	// [condensed] system. Its limited weights converge slowly if rows depend on each other.
	maxCondensedSteps = 15
	// Below the tolerance finestCondensed, the last step uses the whole system. Beside a very stiff
	// Hessian, the condensed one leaves rounding errors of up to 1e-7 in the multipliers.
	finestCondensed = 1e-12
	// maxRefinements is the most steps spent on a projection error, which may be only rounding.
	maxRefinements = 5
)

// basic is the method for a problem that is bounded and of order 1, and whose
// constraints are convex: primal-dual Newton steps with a line search.
type basic struct {
	*primalDual
	refinements int // steps of this stage taken only to reduce the Steppers' projection error
}

func (s *basic) begin() error {
	if f := newCondensed(&s.system); f != nil {
		s.linear = f
	}
	if s.settings.WarmStart == nil {
		s.leaveBounds(nil, 1)
	}
	if err := s.expand(); err != nil {
		return err
	}
	s.scale = max(1, kernel.MaxAbs(s.gradient))
	multiplierEstimate := func(i int) float64 { return s.scale / cmp.Or(kernel.MaxAbs(s.rows[i].gradient), 1) }
	s.beginDuals(multiplierEstimate, 1)
	return nil
}

func (s *basic) beginStage() { s.setMargins() }

func (s *basic) advance() error {
	for i := range s.system.barrier {
		s.system.barrier[i] = proximal * s.scale
	}
	if err := s.newtonStep(); err != nil {
		return err
	}
	s.step.negligible = kernel.MaxAbs(s.step.x) <= roundoff*kernel.MaxAbs(s.at.x)
	slope, noise := s.prepareSearch()
	if s.nonlinear() {
		return s.backtrack(slope, noise, kernel.MaxAbs)
	}
	return s.backtrack(slope, noise, nil)
}

func (s *basic) centred(steps int, closely bool) bool {
	if steps == maxCondensedSteps {
		s.linear = &s.system
	}
	least, allowed := s.centringTolerances(closely)
	if !s.nearPath(least, allowed) {
		return false
	}
	if closely && s.settings.Tolerance < finestCondensed && s.linear != &s.system {
		s.linear = &s.system
		return false
	}
	if closely && s.step.projectionError > allowed && s.refinements < maxRefinements {
		s.refinements++
		return false
	}
	s.refinements = 0
	return true
}

// check has nothing to add: the problem has the scale that the tolerance assumes.
func (*basic) check(*auditor) error { return nil }
