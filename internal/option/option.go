// Package option has the words, defaults and spellings of settings, which the
// command's flags and the job's checks share.
package option

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/robustport/robustport/internal/suggest"
)

// Words and defaults.
const (
	DefaultPortfolio = "default"
	DefaultTheta     = "1.5"
	DefaultThetas    = "0:3:0.25"
	DefaultKappa     = 1.0
	DefaultTail      = 0.05
	// DefaultMaxAge is how many days before the as-of date the data of a rebalance may end.
	DefaultMaxAge = 5

	AnchorEqual    = "equal"
	AnchorHoldings = "holdings"

	MissingDropDates  = "drop-dates"
	MissingDropAssets = "drop-assets"

	UncertainReturns = "returns"
	UncertainMean    = "mean"
	UncertainBoth    = "both"

	MeanSample      = "sample"
	MeanShrunk      = "shrunk"
	MeanTempered    = "tempered"
	MeanZero        = "zero"
	MeanEquilibrium = "equilibrium"

	RuleAdaptive = "adaptive"
	RuleSteady   = "steady"

	BenchmarkEqual  = "equal"
	DefaultAversion = 2.5
)

// LevelSettings are the ways to give risk levels. All but the last take a list.
var LevelSettings = []string{"theta", "confidence", "breach-rate", "max-sharpe"}

// Choice lists the words that a setting may be.
type Choice []string

// The choices. The first word of each is its default.
var (
	Covariances   = Choice{"shrunk", "sample", "diagonal", "ledoit-wolf", "ewma", "factor"}
	Uncertainties = Choice{UncertainReturns, UncertainMean, UncertainBoth}
	Means         = Choice{MeanSample, MeanShrunk, MeanTempered, MeanZero, MeanEquilibrium}
	BreachRules   = Choice{RuleAdaptive, RuleSteady}
	Benchmarks    = Choice{BenchmarkEqual}
	Missing       = Choice{MissingDropDates, MissingDropAssets}
)

// Parse returns the word that text spells, in capitals or not.
func (c Choice) Parse(text string) (string, error) {
	word := strings.ToLower(text)
	if !slices.Contains(c, word) {
		return "", fmt.Errorf("%q is not one of %s%s", text, strings.Join(c, ", "), suggest.Hint(word, c))
	}
	return word, nil
}

// LooksLikePath reports whether text is written as only a file would be. The name of an
// asset may have dots and slashes too, as BRK.B and EUR/USD do.
func LooksLikePath(text string) bool {
	endings := []string{".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".parquet"}
	fromHere := strings.HasPrefix(text, ".") && strings.ContainsAny(text, `/\`)
	hasEnding := slices.Contains(endings, strings.ToLower(filepath.Ext(text)))
	return text == "-" || filepath.IsAbs(text) || fromHere || hasEnding
}

// Join places a relative path in a folder. It leaves standard input and database addresses
// alone, and every path if there is no folder.
func Join(folder, path string) string {
	start, _, _ := strings.Cut(path, "/")
	if folder == "" || path == "" || path == "-" || filepath.IsAbs(path) || strings.Contains(start, ":") {
		return path
	}
	return filepath.Join(folder, path)
}

// ParseDuration reads a positive length of time. An empty one is 0.
func ParseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if text != "" && (err != nil || d <= 0) {
		return 0, fmt.Errorf("%q is not a length of time above 0 with its unit, such as 30s or 2m", text)
	}
	return d, nil
}

// IsFile reports whether something other than a folder is at path.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// ParseDate reads a date. An empty one is the zero time.
func ParseDate(text string) (time.Time, error) {
	date, err := time.Parse(time.DateOnly, text)
	if err != nil && text != "" {
		return date, fmt.Errorf("%q is not a date written as YYYY-MM-DD", text)
	}
	return date, nil
}

// Today returns the local date, at midnight UTC like every date of a run.
func Today() time.Time {
	year, month, day := time.Now().Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}
