// Package portfolio finds the allocation with the best worst case: the weights w,
// summing to 1 less any cash, and within a [Mandate], that maximise
//
//	min { y·w : y in Y(w) } - cost(w) + R × cash
//
// for a set Y(w) from package uncertainty, at one or more risk levels θ.
//
// Every allocation comes from gsipcore's smoothing loop. Its worst case is then
// computed exactly from the weights returned, and set beside an upper bound that
// holds by duality whether or not the solve converged.
package portfolio
