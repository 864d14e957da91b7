package gsipcore

// Result is where a solve ended, and how.
type Result struct {
	Status Status
	X      []float64
	// F is the objective at X, smoothed by the last τ.
	F           float64
	Multipliers Multipliers
	Stages      []Stage
	// Iterations counts the Newton steps of all stages.
	Iterations int
}

// Multipliers are those of the outer problem, in the order of its constraints.
type Multipliers struct {
	// Linear is positive where Max binds, and negative where Min does.
	Linear     []float64
	Structured []float64
}

// Stage records the solution of one P_τ.
type Stage struct {
	Tau        float64
	X          []float64
	F          float64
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
	Unbounded
	// NotANumber means that a function was NaN or infinite where it had to be used.
	NotANumber
	IterationLimit
	// Stalled means that no step made progress, as when a derivative is wrong.
	Stalled
)

var statusText = [...]string{
	Failed:         "failed",
	Converged:      "converged",
	Infeasible:     "the constraints are infeasible",
	Unbounded:      "the objective is unbounded",
	NotANumber:     "a function is not a number",
	IterationLimit: "the iteration limit was reached",
	Stalled:        "no step makes progress",
}

func (s Status) String() string {
	if s < 0 || int(s) >= len(statusText) {
		return "unknown status"
	}
	return statusText[s]
}

func (s Status) Error() string { return "gsipcore: " + s.String() }
