package portfolio

// Explanation says where the risk of an allocation lies, and why it holds what it does.
// The shares of groups and factors are in its Totals.
type Explanation struct {
	// LossShares has each asset's share of the loss in the worst case: w_i (ȳ_i - y_i) over the
	// sum of these, with w - b for w under a relative mandate. A hedge has a negative share.
	// It is nil if nothing is lost, as at θ = 0.
	LossShares []float64
	// MaxDrawdown is the largest fall from a peak, as a positive fraction, of the weights restored
	// on each row of the window. It is nil without a history.
	MaxDrawdown *float64
	// Stress has the return in each scenario that applies.
	Stress []StressResult
	// EntryReturns are of the assets that are not held but could be bought, in the order of the assets.
	// A sweep gives those that its proof settles, and [Model.ProbeEntryReturns] the others. There are
	// none under a limit on the number or the least size of holdings.
	EntryReturns []EntryReturn
}

// StressResult is what some weights earn in a scenario, before costs.
type StressResult struct {
	Scenario string  `json:"scenario"`
	Return   float64 `json:"return"`
	// Min and Max are the limits on it, if any.
	Min *float64 `json:"min,omitempty"`
	Max *float64 `json:"max,omitempty"`
}

// EntryReturn is the expected return above which an asset that is not held would be.
type EntryReturn struct {
	Asset  string  `json:"asset"`
	Return float64 `json:"return"`
}
