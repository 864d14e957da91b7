// Package side reads the small tables that go with a history: weights, forecasts,
// views, groups, limits, costs, fills, instruments, risk models and moments. Each
// reader takes the cells of a table and returns plain values.
package side
