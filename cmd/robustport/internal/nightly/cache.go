package nightly

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// Concurrency is the number of portfolios at a time that keeps every core busy while
// some wait for the database.
func Concurrency() int { return 2 * runtime.GOMAXPROCS(0) }

// Cache lets the portfolios of one night read the same files once, and estimate once from
// the same window, if they come in their [SharingOrder]. The zero value is empty.
type Cache struct {
	session   job.Session
	restored  memo.Recent[restoredKey, *history.Data]
	universes memo.Recent[universeKey, *universe]
	markets   memo.Recent[marketKey, *market]
	judges    memo.Recent[*universe, *score.Judge]
	// stored has the names of the portfolios in a database, by their folded spelling.
	stored memo.Recent[string, map[string][]string]
}

// SharingOrder lists the jobs so that those with the same files are neighbours,
// and among them those with the same window, estimator and record.
func SharingOrder(jobs []job.Spec) []int {
	order, keys := make([]int, len(jobs)), make([]string, len(jobs))
	for i, j := range jobs {
		s := j.Settings
		order[i] = i
		keys[i] = fmt.Sprintln(s.Data, s.Sheet, j.AsOf, s.From, s.To, s.Window, s.Missing,
			s.Covariance, s.Horizon, s.HalfLife, s.Factors, s.Mean, s.Uncertainty, s.BreachRate, s.Set, s.Limits)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}
