package portfolio

// Status says what is proven about an allocation.
type Status string

const (
	// Optimal means that the upper bound is within 1e-8 of the worst case
	// (1e-6 for a position-dependent set).
	Optimal Status = "optimal"
	// Local means a stationary point without such a proof, such as the best weights
	// that a search had found by its time limit.
	Local Status = "local"
)

// Valuation is the exact value of some weights at one risk level.
type Valuation struct {
	// WorstCase is the least return over the set, less Cost, plus what the cash earns. Under a
	// relative mandate, it is the least return above the benchmark's.
	WorstCase float64
	// Expected is ȳ·w plus what the cash earns, before costs.
	Expected float64
	// Cash is 1 - Σw.
	Cash float64
	// Risk is sqrt(w'Sw).
	Risk float64
	// Volatility is sqrt(w'Vw), for the covariance V of the returns themselves.
	// It equals Risk unless S counts the error of the mean.
	Volatility float64
	// TrackingError is sqrt((w - b)'V(w - b)), and nil without a benchmark b.
	TrackingError *float64
	// ActiveExpected is Expected - ȳ·b, likewise.
	ActiveExpected *float64
	// ActiveRisk is sqrt((w - b)'S(w - b)), and nil unless the mandate is relative.
	ActiveRisk *float64
	// Radius is θ, or Θ(w) for a position-dependent set.
	Radius float64
	// Cost is that of trading from the holdings, plus the fees on the shorts over the horizon.
	Cost float64
	// WorstCaseReturns is a member of the set that attains WorstCase.
	WorstCaseReturns []float64
}

// Allocation is the answer at one risk level.
type Allocation struct {
	Theta   float64
	Status  Status
	Weights []float64
	Valuation
	// UpperBound is a worst case that no portfolio within the mandate beats,
	// or nil where there is no proof. Under a floor it bounds Expected - Cost instead,
	// and Status refers to that.
	UpperBound *float64
	Binding    []Binding
	// Broken lists the limits that the weights do not meet. It is nil unless the mandate is infeasible and
	// was approached. UpperBound and Status then hold among the weights that come as close, and Binding is nil.
	Broken      []Breach
	Diagnostics Diagnostics
	// Record stands behind a worst case that was asked for by its breach rate,
	// and is nil for any other.
	Record *Record
	// Totals are set in a [Run], from [Model.Totals].
	Totals []Total
	// Explanation is set in a [Run] too.
	Explanation
	// FollowUp is nil unless the run is stored, and promises like this one have been judged since.
	FollowUp *FollowUp
}

// Binding is a limit that holds the worst case down.
type Binding struct {
	// Name is an asset, a group, a factor, or a flag such as max-weight.
	Name string `json:"name"`
	// Side is "min" or "max".
	Side  string  `json:"side"`
	Limit float64 `json:"limit"`
	// Price is the rate at which the objective rises as the limit is loosened:
	// 0.01 more room gains about Price / 100. One more holding gains at least Price.
	Price float64 `json:"price"`
}

// Breach is a limit that some weights do not meet.
type Breach struct {
	// Name is an asset, a group, a factor, or a flag such as max-turnover or cash.
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Limit float64 `json:"limit"`
}

// Diagnostics is the work that one allocation took.
type Diagnostics struct {
	// Solves counts the calls to the engine, Stages their values of τ, and
	// Iterations their Newton steps.
	Solves     int `json:"solves"`
	Stages     int `json:"stages"`
	Iterations int `json:"iterations"`
	// Tau is the last smoothing parameter, in the scaled problem.
	Tau float64 `json:"tau"`
	// WorkingSet is the number of assets free to move in the last solve.
	WorkingSet int `json:"working_set"`
}

func (d *Diagnostics) add(more Diagnostics) {
	d.Solves += more.Solves
	d.Stages += more.Stages
	d.Iterations += more.Iterations
}
