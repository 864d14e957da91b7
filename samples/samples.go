// Package samples holds the synthetic prices and side files that the workbench offers to try.
package samples

import "embed"

// Files has the prices, and the groups, limits, holdings and benchmark that go with them.
//
//go:embed prices.csv groups.csv limits.csv holdings.csv benchmark.csv
var Files embed.FS
