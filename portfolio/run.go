package portfolio

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/portfolio/warning"
)

// Run is a solve or a sweep, with all that is needed to show and reproduce it.
type Run struct {
	// ID and CreatedAt are set when the run is stored.
	ID        int64
	CreatedAt time.Time
	// SupersededBy is the stored run that replaced this rebalance, or 0. A
	// rebalance that was voided has its own ID here.
	SupersededBy int64
	// Command is "solve", "sweep" or "rebalance".
	Command   string
	Portfolio string
	// AsOf is a date, at midnight UTC.
	AsOf time.Time
	// Version is that of the program that made the run.
	Version  string
	Settings Settings
	Input    Input
	Assets   []string
	// Mean is ȳ, by asset.
	Mean []float64
	// Sigma is the square root of the diagonal of S, by asset. It is nil in runs stored before it was kept.
	Sigma []float64
	// Benchmark is the weights b, by asset, or nil.
	Benchmark []float64
	// Mandate is that of a solve or a sweep, without the factors that no limit names. It is nil
	// for other runs, and for those stored before it was kept.
	Mandate *Mandate
	// Luck is the share of the differences between the assets' sample means that
	// chance explains, at the last trade of a backtest. It is nil unless ȳ comes
	// from the sample mean of at least two risky assets.
	Luck *float64
	// Warnings are the texts of what to check, and WarningDetails has their codes
	// and assets. [Run.Warn] adds to both, and [Run.AllWarnings] reads both.
	Warnings       []string
	WarningDetails warning.List
	Timing         Timing
	Allocations    []Allocation
}

// Warn adds warnings to the run.
func (r *Run) Warn(warnings ...warning.Warning) {
	// Copies of a run share these slices, so neither may grow in place.
	r.Warnings = slices.Concat(r.Warnings, warning.List(warnings).Texts())
	r.WarningDetails = slices.Concat(r.WarningDetails, warnings)
}

// AllWarnings returns the run's warnings, each with its code if that is known.
func (r *Run) AllWarnings() warning.List {
	return warning.Match(r.Warnings, r.WarningDetails)
}

// Input says how a run's data was read.
type Input struct {
	// Kind is prices, returns, percent, gross, log or moments.
	Kind string `json:"kind"`
	// Frequency is a word such as "daily"; empty for moments and undated returns.
	Frequency string `json:"frequency,omitempty"`
	// First and Last are the dates of the first and last return used, or zero.
	First time.Time `json:"first,omitzero"`
	Last  time.Time `json:"last,omitzero"`
	// Observations is T and Horizon is H; both are 0 for moments.
	Observations int `json:"observations"`
	Horizon      int `json:"horizon"`
	// Percent says that a moments table gave its means as percentages, such as 6.7%.
	// A run's figures are fractions all the same.
	Percent bool `json:"percent,omitempty"`
	// Hash is the hexadecimal SHA-256 of the input, side files included.
	Hash string `json:"hash"`
}

// Timing is where a run's time went.
type Timing struct {
	ReadSeconds     float64 `json:"read_seconds"`
	EstimateSeconds float64 `json:"estimate_seconds"`
	SolveSeconds    float64 `json:"solve_seconds"`
	// ExplainSeconds is for drawdowns, stress results, loss shares and entry returns.
	ExplainSeconds float64 `json:"explain_seconds"`
}

// ActiveWeights returns some weights less the benchmark's, or nil without a benchmark.
func (r *Run) ActiveWeights(weights []float64) []float64 {
	if r.Benchmark == nil {
		return nil
	}
	return floats.SubTo(make([]float64, len(weights)), weights, r.Benchmark)
}

// Gap returns the most by which other weights could beat one of the run's
// allocations, or nil without a proof. It is in the worst case, but under a floor in
// the expected return less costs.
func (r *Run) Gap(a Allocation) *float64 {
	if a.UpperBound == nil {
		return nil
	}
	if r.Settings.Floor != nil {
		return new(max(*a.UpperBound-(a.Expected-a.Cost), 0))
	}
	return new(max(*a.UpperBound-a.WorstCase, 0))
}
