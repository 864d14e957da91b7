package gsipcore

// The smoothing's schedule.
const (
	initialGap, warmGap = 0.1, 1e-4 // s τ⁰²: wide enough to smooth kinks, or to keep a warm start

	firstShrink, fastestShrink, slowestShrink = 0.05, 1e-3, 0.1 // factors on τ², for 2 or 3 steps a stage
	exactStageRatio, restartShare             = 0.01, 0.01      // while τ is fixed, the gap's fall, and its start as a share of the disturbance
	mostOfStep, stageError                    = 0.6, 5          // a step this long, with an error of so many gaps, ends an early stage
)

// The Newton step and line search of both methods.
const (
	proximal                          = 1e-9       // keeps the system solvable where the problem is flat
	leastDualDiagonal                 = 1e-15      // keeps dependent rows' multipliers from following rounding
	firstShift, maxShift              = 1e-4, 1e30 // of an indefinite Hessian, relative to the gradient
	trustedPivot                      = 1e-9       // the share of a pivot that cancellation must leave
	maxOrthogonalisations             = 3          // each regains up to 16 digits
	usualPasses, illConditionedPasses = 2, 4       // of iterative refinement
	manyRows, sparseShare             = 12, 0.5    // from so many rows, no longer than this share of x, folding is quicker
	maxFoldedSteps                    = 15         // in one stage, which usually takes three
	foldStiffness                     = 1e9        // a folded row over the core, which leaves the core seven digits

	armijo, maxBacktracks       = 1e-4, 60   // 60 halvings pass a float's last digit
	roundoff                    = 1e-14      // the relative change in the merit function that counts as none
	meritMargin                 = 1.5        // over the multipliers, which makes the merit function exact
	boundaryFraction, boundPush = 0.99, 0.01 // how near a step goes to a bound, and how far the start leaves it
	maxRefinements              = 5          // steps spent on a projection error that may be only rounding

	firstPenalty, penaltyGrowth, maxPenaltyRaises = 1e4, 100, 3 // over the estimated multiplier; beyond 1e10, f is lost
	penalisedGaps                                 = 10          // a row that pays more is violated by more than the barrier explains

	ordinarySize, moderateSize = 1e4, 1e5     // the largest coefficient and x that the basic method can leave unscaled
	farthest, lowestObjective  = 1e13, -1e150 // unbounded: the start is lost in rounding, or squares overflow
)

// The safeguarded method. Lengths are in extents.
const (
	firstRadius, maxRadius, radiusSlack = 0.6, 100, 1.5 // keep a local solve from leaping to a distant part of the feasible set
	earlyFraction                       = 0.8           // a variable that dives at its bound can collapse Y(x)
	dampingDecay, maxDamping            = 4, 1e-2       // the Levenberg-Marquardt term must fade, or it would fake convergence
	staleShift                          = 1e6           // a shift from where the functions were far steeper would freeze x

	augmentation, maxCurvature = 1e5, 1e4 // ρ outweighs the Hessian, and leaves it seven digits

	shortStep, idleStep, maxIdle = 1e-3, 1e-11, 10 // a step that shows rest; one that goes nowhere, and how often it may
	maxEscapes, escapeStep       = 5, 0.05         // from saddle points
	noiseShare                   = 0.01            // of the gap: a step that gains less may follow noise
	noisySteps, noisyGaps        = 6, 8            // if so many steps gain fewer gaps, the derivatives are noisy

	// The Lagrangian's relative gradient that ends the last stage; that does after
	// maxFinalSteps more; and the most that a shifted step or the audit accepts.
	flatSlope, noisySlope, roughSlope, maxFinalSteps = 1e-5, 1e-2, 0.1, 3

	penaltyShare = 1e-4 // of a penalty that dwarfs the gap, the error with which it may be raised
	unitDrift    = 30   // the factor by which a unit may be out within a stage, since a change moves the merit function
	finestShare  = 1e-3 // of a function's terms, its least unit: differences give no more digits
	borrowedSize = 0.01 // of the largest variable, for one that happens to be near zero

	allowedViolation              = 10              // in tolerances: the smoothing, the gap and the last step each add one
	degenerateRatio               = 1e3             // of a multiplier to the objective's gradient: a tenth of the first penalty
	probeStep, sharpness, onBound = 1e-6, 100, 1e-9 // the audit's probes by function values
)

// The inner problems.
const (
	maxBarrierSteps, barrierDecrement            = 100, 1e-3   // the gain, in μ, at which Newton's method can take over
	barrierRatio, newtonRatio                    = 10, 300     // the fall in μ that primal, and primal-dual, steps can follow
	maxInnerSteps, maxSetbacks, maxInnerHalvings = 50, 8, 20   // beyond these, a cold start is cheaper
	innerFraction                                = 0.995       // of the way to the boundary
	innerTolerance, innerNoise                   = 1e-7, 1e-11 // relative to μ, and to the terms that differences round
	leastAdjoint, thirdStep                      = 1e-3, 0.02  // in widths, where third derivatives matter, and their step
	leastLag                                     = 1.1         // a slack that lags less shows no kink
	leastBarrier                                 = 1e-7        // of its first weight: below that, Newton's method will not take over either

	convexityRays, raysPerDimension, curvatureRays = 64, 24, 6 // a Hessian costs m² calls, so only a few rays get one
	chordLengths, chordRatio, emptyChords          = 2, 8, 120 // a long chord sees a broad bend, and a short one a ripple
	convexityPatience, solveEffort                 = 500, 4    // in expansions: more than most convex problems need in all
)

// Finite differences.
const (
	epsilon                            = 0x1p-52
	firstStep                          = 0x1p-10 // relative to the variable, balances the errors of a five-point rule
	stepFactor, maxShrinks, maxGrowths = 8, 20, 3
	resolution, thirdResolution        = 1e-5, 3e-3 // the higher terms, beside the lower, that leave ten digits of a slope
	mixedAsymmetry                     = 1e-2       // third-order terms that spoil a mixed difference
)

// The search of a box. Values of φ are relative to its spread, and lengths to the widths of Y(x).
const (
	maxBoxDimension, maxSearchPoints         = 16, 1 << 26  // the corners alone are 2^m points, and each value is stored
	coarseRatio, coarseMiss                  = 16, 1e-6     // early rounds use a part of the points, until that misses a real violation
	coarsePeaks, finePeaks                   = 8, 100       // climbed, beyond two for each variable
	samePeak, nearPeak                       = 1e-5, 1e-3   // two climbs that ended together, and a start that needs none
	searchSmoothing, finestSmoothing         = 1e-2, 1e-14  // μ must not merge peaks, nor drown in rounding
	anchorPush                               = 1e-4         // into the box, for the barrier
	maxPolls                                 = 400          // of the compass search, which crawls along a ridge
	maxSimplices, simplexSteps, simplexRatio = 12, 150, 0.1 // restarts, of three sizes in turn, and their steps for each dimension
	ridgeGain                                = 50           // in μ, which is half the tolerance

	sparseSet, closerShare, maxCloserGrids = 32, 0.5, 4 // a Y(x) with less than one point in so many gets its own grid, if that is so much smaller

	leastSpread, leastDepth              = 1e-6, 1e-2   // for a g that is flat in y, and a Y(x) that is about to vanish
	stayWeight, leaveWeight, exactWeight = 10, 100, 1e6 // by which one piece of φ outweighs the other
	liftedWidth                          = 10           // of η, which also follows the V's
)

// defaultSearchPoints is by the dimension of y.
var defaultSearchPoints = [...]int{1 << 10, 1 << 14, 1 << 15, 1 << 16, 1 << 17}

// The exchange.
const (
	seedCuts, maxSeededDimension = 3, 6      // for each variable, on a grid of at least 2^m rows
	nearlyActive, activeShare    = 0.1, 1e-4 // of φ, for a peak to be followed; of the multiplier, for a row to be active

	followerWeight, followerSmoothing = 1e-2, 1e-4 // μ for a cold start, and at most afterwards
	firstStiffness, leastStiffness    = 1, 1e-8    // σ steadies a follower, but slows the rounds
	stiffnessRatio                    = 30         // σ falls after a round that converged, and rises after one that failed

	firstRoundRadius, leastRoundRadius, radiusRatio = 0.4, 0.02, 2 // followers see only the peaks that there are at the round's start
	confinedShare, progressShare                    = 1e-2, 0.999  // of the radius, a step that it held back; of the violation, progress

	scatteredPoints, scatterRadius = 64, 2 // tried as starts before a problem is called infeasible; in sizes of x

	maxRoundIterations, maxFailures    = 80, 10 // a round that needs more has lost a follower
	maxKinks                           = 20     // a follower's solves that Newton's method could not confirm, each of which is slow
	leastRoundGap                      = 1e-6   // leaves room for the new rows to change the active set
	exchangeViolation, activeViolation = 2, 1e3 // in tolerances: a follower's own error, and a small multiplier's slack
)
