package gsipcore

// These constants are shared by several parts of the solver. The others stand in the file that uses them.

// Floating point.
const (
	// epsilon is the spacing of floats at 1.
	epsilon = 0x1p-52
	// roundoff is the relative change in a computed sum that counts as none.
	roundoff = 1e-14
)

// Newton's method, in x and in y.
const (
	// proximal is the multiple of I that is always added to a Hessian, so that the Newton
	// system can be solved where the problem is flat.
	proximal = 1e-9
	// maxShift is the largest multiple of I, relative to the gradient, that is tried in order to
	// make a Hessian positive definite.
	maxShift = 1e30
	// armijo is the share of the predicted decrease that a step must achieve.
	armijo = 1e-4
	// maxBacktracks is the most halvings of a step. After 60, it is below a float's last digit.
	maxBacktracks = 60
	// boundaryFraction is how much of its way to zero a slack or a dual may go in one step.
	boundaryFraction = 0.99
	// shortStep is the length, relative to the typical x, below which the iterates count as at rest.
	shortStep = 1e-3
	// barrierRatio is the factor by which the weight μ of an inner barrier falls between primal solves.
	barrierRatio = 10
)

// Scales and accuracy.
const (
	// farthest is the multiple of the start's size at which a point counts as infinitely far,
	// since the start is then lost in its rounding.
	farthest = 1e13
	// leastRelativeSize is the least typical size of a variable, as a share of the largest variable.
	// Without it, one that happens to be near zero could hardly move.
	leastRelativeSize = 0.01
	// finestShare is a function's least unit, as a share of the size of its terms. Finite
	// differences have too few digits to meet the tolerance in a smaller one.
	finestShare = 1e-3
	// allowedViolation is the most, in tolerances, by which a solution may break a constraint.
	// The smoothing, the duality gap and the last step each add about one.
	allowedViolation = 10
)

// The search of a box. Values of φ are relative to its range on Y(x), and lengths to the widths of Y(x).
const (
	// nearlyActive is how far below 0 a local maximum of φ may be and still be worth tracking.
	nearlyActive = 0.1
	// samePeak is the distance within which two local maximisers count as one.
	samePeak = 1e-5
	// nearPeak is the distance from a known maximiser within which another search would find it again.
	nearPeak = 1e-3
	// searchSmoothing is a local search's μ, as a share of the accuracy that it needs. A larger μ
	// would merge neighbouring maxima.
	searchSmoothing = 1e-2
	// finestSmoothing is the least μ that is not lost in rounding.
	finestSmoothing = 1e-14
)
