// Package history reads market data as analysts download and save it, and
// selects the returns that an estimate is made from.
//
// [Read] turns files into [Data], gaps and all, and [Data.Select] turns a
// window of it into complete [Returns]. The side files of a run (holdings,
// groups, limits, forecasts, correlations) go through the same reader.
//
// Detection is a chain of small steps, each decided once per file: bytes and
// cells (in internal/table), then the shape (reshape.go), the header and the
// layout by their words (in internal/lexicon), the dates, the layout again by
// the content (judge.go), the values and their units. Where a file allows two readings, the error names
// the cause and the flag that settles it. docs/input.md lists what is accepted.
package history
