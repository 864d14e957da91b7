package gsipcore

// Result is where a solve ended, and how.
type Result struct {
	Status Status
	X      []float64
	// F is the objective at X, smoothed by the last τ.
	F float64
	// Worst holds the inner solutions at X, without smoothing: one for each G of
	// SemiInfinite in order, then one for each of Structured, then for Minimax.
	// It is nil if one could not be found, as for a term that is no [Inspector].
	Worst []Worst
	// Violation is g*: the most by which X breaks any constraint, for any y in
	// Y(X). It is zero at a feasible X, and NaN if it could not be found.
	Violation float64
	// FritzJohn is the largest residual, in stationarity or complementarity, of
	// the unsmoothed problem's Fritz John conditions, with the objective's
	// multiplier and the others scaled to sum to 1. It is in the functions' own
	// units, so it is large where they are. It too may be NaN.
	FritzJohn   float64
	Multipliers Multipliers
	// Stages has a record for each τ.
	Stages []Stage
	// Iterations counts the Newton steps of the whole solve.
	Iterations  int
	Evaluations Evaluations
	// Degenerate is set if the multipliers dwarf the objective's gradient, as where the
	// active constraints have a cusp or no interior. X is then a Fritz John point that
	// may have no KKT multipliers: these mean little, and a violation within the
	// tolerance may have moved X and F by far more than it.
	Degenerate bool
	// Searches has an entry for each G with a box.
	Searches []Search
	// Feasibility says whether X was proven feasible, or only searched for violations.
	Feasibility Feasibility
}

// Multipliers are those of the outer problem, in the order of its constraints.
type Multipliers struct {
	// Linear is positive where Max binds, and negative where Min does.
	Linear []float64
	// SemiInfinite has one for each G.
	SemiInfinite             []float64
	Inequalities, Equalities []float64
	Structured               []float64

	exchanged []float64
}

// Worst is the solution of an inner problem, max g(x, y) over Y(x).
type Worst struct {
	// Value is the maximum, as bounded from above by duality. With a box it is the
	// largest g that the search found, or -∞ if it found Y(x) empty; the other fields
	// are then zero, as are all but Y where g has a kink.
	Value float64
	// Y attains it, and Multipliers are the γ_l there.
	Y, Multipliers []float64
	// Gradient is that of g - γ·v in x. At a nondegenerate Y, it is the gradient of Value.
	Gradient []float64

	// LICQ holds if the active v_l have independent gradients in y,
	// StrictComplementarity if each has a positive multiplier, and SecondOrder if
	// g - γ·v curves downward in every direction along those that do.
	LICQ, StrictComplementarity, SecondOrder bool
	// NotConvex is set if -g or some v_l was seen not to be convex in y. Value
	// is then only a lower bound on the maximum.
	NotConvex bool
}

// Nondegenerate reports whether Y is an isolated maximiser that moves smoothly
// with x. The method's O(τ²) rate is proven for that case.
func (w Worst) Nondegenerate() bool { return w.LICQ && w.StrictComplementarity && w.SecondOrder }

// Stage records the solution of one P_τ.
type Stage struct {
	Tau float64
	X   []float64
	F   float64
	// Iterations counts the Newton steps of this stage.
	Iterations int
}

// Status is the outcome of a solve. Any but Converged is also the error that
// [Solve] returns or wraps, so errors.Is can tell them apart.
type Status int

// The outcomes.
const (
	// Failed means that a function returned an error, or the context ended.
	Failed Status = iota
	Converged
	// Infeasible means that X locally minimises a violation that is not zero.
	Infeasible
	// Unbounded means that the objective kept falling as x grew beyond all scale.
	Unbounded
	// NotANumber means that a function was NaN or infinite where it had to be used.
	NotANumber
	IterationLimit
	// Stalled means that no step made progress, as when a derivative is wrong, or
	// that the steps ended at a point that proved not to be a solution.
	Stalled
	// EmptySet means that Y(x) is empty or has no interior, at the start or
	// wherever a step leads.
	EmptySet
	// UnboundedSet means that Y(x) is unbounded there.
	UnboundedSet
	// NotConvex means that an inner problem without a box was seen not to be
	// convex. X may be infeasible.
	NotConvex
)

var statusText = [...]string{
	Failed:         "failed",
	Converged:      "converged",
	Infeasible:     "the constraints are infeasible",
	Unbounded:      "the objective is unbounded",
	NotANumber:     "a function is not a number",
	IterationLimit: "the iteration limit was reached",
	Stalled:        "no step makes progress",
	EmptySet:       "Y(x) is empty or has no interior",
	UnboundedSet:   "Y(x) is unbounded",
	NotConvex:      "an inner problem is not convex, so the value is only a lower bound",
}

func (s Status) String() string {
	if s < 0 || int(s) >= len(statusText) {
		return "unknown status"
	}
	return statusText[s]
}

func (s Status) Error() string { return "gsipcore: " + s.String() }
