// Package estimate turns returns, moments, risk models and views into the expected
// return ȳ and the covariance S over a horizon of H rows. T is the number of rows that
// an estimate rests on, and V = H C is the covariance of the returns themselves, which
// S equals unless it counts the error of the mean.
//
// Package uncertainty exports the types under aliases, so their methods are public.
// What only the sets need of them, such as [Risk] and [Block], is a function instead.
package estimate
