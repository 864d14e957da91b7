package gsipcore

import (
	"math"
)

// The trust radius keeps a local solve from leaping to a distant part of the feasible set.
// Lengths are relative to the typical x.
const (
	firstRadius = 0.6
	maxRadius   = 100
	// radiusSlack is the factor by which a step may exceed the radius.
	radiusSlack = 1.5
	// earlyFraction is how much of its way to a bound a variable may go while the gap is large.
	earlyFraction = 0.8
)

const (
	// dampingDecay divides the Levenberg-Marquardt term at each step. A term that stayed would
	// keep the steps short, and short steps pass for convergence.
	dampingDecay = 4
	// maxDamping limits that term, relative to the objective's gradient.
	maxDamping = 1e-2
	// staleShift limits the shift, relative to the gradient, from which inertia correction starts.
	staleShift = 1e6
	// idleStep is the length below which a step has gone nowhere.
	idleStep = 1e-11
	// maxIdle is how many such steps in a row mean that the solve has stalled.
	maxIdle = 10
	// noiseShare is the share of the duality gap below which a step's gain may be noise in the derivatives.
	noiseShare = 0.01
	// unitDrift is the factor by which a function's unit may be out of date within a stage.
	// A change of unit changes the merit function, so it should be rare.
	unitDrift = 30
)

// safeguarded is the method for problems of unknown scale and curvature. It measures
// x and each function, keeps steps within a trust radius, and leaves saddle points.
type safeguarded struct {
	*primalDual
	typicalX      []float64 // of each variable: the length that counts as 1
	leastTypicalX float64
	rowTerms      float64 // the weighted size of the rows' terms, which sets the merit function's rounding

	damping float64 // the Levenberg-Marquardt term, relative to typicalX
	radius  float64 // the longest step aimed at, relative to typicalX
	capped  bool    // whether the radius shortened the last step

	idleSteps        int     // steps in a row that went nowhere
	earlierObjective float64 // the objective a few steps ago
	refinements      int     // steps taken only to lower the Lagrangian's gradient
	escapes          int     // from saddle points
}

func newSafeguarded(pd *primalDual) *safeguarded {
	s := &safeguarded{
		primalDual:    pd,
		typicalX:      make([]float64, len(pd.at.x)),
		leastTypicalX: typicalSizeOf(pd.at.x),
		radius:        firstRadius,
	}
	s.linear = newAugmented(s)
	return s
}

func (s *safeguarded) begin() error {
	s.leaveBounds(nil, s.leastTypicalX)
	if err := s.expand(); err != nil {
		return err
	}
	s.raiseLeastTypicalX()
	if err := s.rescale(1); err != nil {
		return err
	}
	s.leaveBounds(nil, s.leastTypicalX)
	s.beginDuals(s.multiplierEstimate, s.leastTypicalX)
	return nil
}

func (s *safeguarded) beginStage() { s.chooseUnits(1) }

func (s *safeguarded) advance() error {
	if err := s.rescale(unitDrift); err != nil {
		return err
	}
	for i, typical := range s.typicalX {
		// The part in mu keeps the barrier from driving an idle variable far away.
		s.system.barrier[i] = (proximal*s.scale + s.mu + s.damping) / (typical * typical)
	}
	d := &s.step
	// A shift from where the functions were far steeper would freeze x.
	d.lastShift = min(d.lastShift, staleShift*s.scale)
	if err := s.newtonStep(); err != nil {
		return err
	}
	s.fitRadius()
	d.negligible = s.length(d.x) <= 2*epsilon
	slope, noise := s.prepareSearch()
	noise += roundoff * s.meritWeight * s.rowTerms
	if -slope < noiseShare*s.gap {
		noise += noiseShare * s.gap // the whole step is well within the gap, and may follow noise
	}
	s.capStep()
	if err := s.backtrack(slope, noise, s.length); err != nil {
		return err
	}
	return s.updateRadius()
}

// fitRadius shifts the Hessian until the step is within the radius. That shortens
// it along its flat directions only, and leaves it aiming at the rows.
func (s *safeguarded) fitRadius() {
	d := &s.step
	s.capped = false
	for range 4 {
		length, before := s.length(d.x), d.shift
		if !(length > radiusSlack*s.radius) {
			return
		}
		s.capped = true
		// A step's length is about |gradient| / curvature, so this much more curvature brings it to the radius.
		s.measureCurvature()
		d.shift += max(math.Abs(d.curvature)/s.square(d.x), before) * (length/s.radius - 1)
		factorised := s.linear.factorise(d.shift)
		if factorised {
			s.solveStep()
		}
		if factorised && s.length(d.x) < 0.9*length {
			continue
		}
		// The rows ask for so long a step, and a shift would only inflate their multipliers.
		d.shift = before
		s.linear.factorise(max(before, math.SmallestNonzeroFloat64))
		s.solveStep()
		return
	}
}

// capStep cuts short a step that is still beyond the radius.
func (s *safeguarded) capStep() {
	d := &s.step
	if longest := radiusSlack * s.radius / s.length(d.x); longest < d.primalLength {
		d.primalLength, s.capped = longest, true
	}
	// A variable that goes nearly to its bound early on, as a radius to 0, can collapse Y(x).
	bounds := len(s.bounds)
	fraction := max(earlyFraction, 1-math.Sqrt(s.relativeGap))
	d.primalLength = min(d.primalLength, longestStep(s.at.slack[:bounds], d.slack[:bounds], fraction))
}

// updateRadius adapts the radius to the step just taken. It returns the line
// search's failure once steps have gone nowhere for a while.
func (s *safeguarded) updateRadius() error {
	d := &s.step
	if s.capped && d.halvings == 0 {
		s.radius = min(s.radius*2, maxRadius)
	}
	s.damping /= dampingDecay
	// Along a curved valley of optima, long steps gain nothing and are cut back. Damping of
	// 2^halvings times the step's curvature makes the next one about as short at once.
	if d.halvings >= 2 && math.Abs(d.curvature) < s.gap {
		s.damping = min(math.Ldexp(math.Abs(d.curvature)/s.square(d.x), d.halvings), maxDamping*s.scale)
	}
	moved := d.primalLength*s.length(d.x) > idleStep
	stoppedByBound := d.halvings == 0 && d.primalLength < 1
	if moved || stoppedByBound {
		s.idleSteps = 0
	} else {
		s.idleSteps++
	}
	if s.idleSteps > maxIdle && d.halvings > 0 {
		return d.failure
	}
	return nil
}
