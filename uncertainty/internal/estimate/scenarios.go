package estimate

import "gonum.org/v1/gonum/mat"

// Scenarios are the rows of a history as deviations over the horizon, scaled as S is.
// In row t, asset i has Scale × Units[i] × (Returns[t, i] - Mean[i]).
type Scenarios struct {
	Returns     *mat.Dense
	Rows        int
	Mean, Units []float64
	Scale       float64
}

// ScenariosOf returns the scenarios of an estimate, or nil if it has no history.
// The caller must not change them.
func ScenariosOf(e *Estimate) *Scenarios { return e.scenarios }
