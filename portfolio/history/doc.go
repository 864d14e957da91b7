// Package history reads market data as analysts download and save it, and
// selects the returns that an estimate is made from.
//
// [Read] turns files into [Data], gaps and all, and [Data.Select] turns a
// window of it into complete [Returns]. The side files of a run (holdings,
// groups, limits, forecasts, correlations) have a reader each. Every reader
// takes a [Table] of cells in place of a file, and [New] takes numbers.
//
// The reading itself is in the packages under internal, which pass plain data:
// sheet holds the cells and the options, layout finds where a history's values
// are, frame makes numbers of them, side reads side files, statement reads brokers'
// statements, and money converts currencies. docs/input.md lists what is accepted.
package history
