package gsipcore

import (
	"math"
)

// safeguarded is the method for problems of unknown scale and curvature. It measures
// x and each function, keeps steps within a trust radius, and leaves saddle points.
type safeguarded struct {
	*primalDual
	extent      []float64 // of each variable: the length that counts as 1
	leastExtent float64
	rowTerms    float64 // the weighted size of the rows' terms

	damping float64 // the Levenberg-Marquardt term, in extents
	radius  float64 // the longest step aimed at, in extents
	capped  bool    // whether it shortened the last one

	idle        int     // steps in a row that went nowhere
	marked      float64 // the objective a few steps ago
	refinements int     // steps taken only to lower the Lagrangian's gradient
	escapes     int     // from saddle points
}

func newSafeguarded(pd *primalDual) *safeguarded {
	s := &safeguarded{primalDual: pd, extent: make([]float64, len(pd.at.x)), radius: firstRadius, leastExtent: startingExtent(pd.at.x)}
	s.linear = &augmented{safeguarded: s, rho: make([]float64, len(s.rows))}
	return s
}

func (s *safeguarded) begin() error {
	s.leaveBounds(nil, s.leastExtent)
	if err := s.expand(); err != nil {
		return err
	}
	s.raiseLeastExtent()
	if err := s.rescale(1); err != nil {
		return err
	}
	s.leaveBounds(nil, s.leastExtent)
	s.beginDuals(s.multiplierEstimate, s.leastExtent)
	return nil
}

func (s *safeguarded) beginStage() { s.chooseUnits(1) }

func (s *safeguarded) advance() error {
	if err := s.rescale(unitDrift); err != nil {
		return err
	}
	for i, extent := range s.extent {
		// The part in mu keeps the barrier from driving an idle variable far away.
		s.system.barrier[i] = (proximal*s.scale + s.mu + s.damping) / (extent * extent)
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
		s.measureCurvature()
		d.shift += max(math.Abs(d.curvature)/s.square(d.x), before) * (length/s.radius - 1)
		if s.linear.factorise(d.shift) {
			if s.solveStep(); s.length(d.x) < 0.9*length {
				continue
			}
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
	// A variable that dives at its bound early on can collapse Y(x).
	bounds := len(s.bounds)
	fraction := max(earlyFraction, 1-math.Sqrt(s.level))
	d.primalLength = min(d.primalLength, longestStep(s.at.slack[:bounds], d.slack[:bounds], fraction))
}

// updateRadius adapts the radius to the step just taken. It returns the line
// search's failure once steps have gone nowhere for a while.
func (s *safeguarded) updateRadius() error {
	d := &s.step
	if s.capped && d.halvings == 0 {
		s.radius = min(s.radius*2, maxRadius)
	}
	// Along a curved valley of optima, long steps gain nothing and are cut back.
	if s.damping /= dampingDecay; d.halvings >= 2 && math.Abs(d.curvature) < s.gap {
		s.damping = min(math.Ldexp(math.Abs(d.curvature)/s.square(d.x), d.halvings), maxDamping*s.scale)
	}
	if s.idle++; d.primalLength*s.length(d.x) > idleStep || d.halvings == 0 && d.primalLength < 1 {
		s.idle = 0
	}
	if s.idle > maxIdle && d.halvings > 0 {
		return d.failure
	}
	return nil
}
