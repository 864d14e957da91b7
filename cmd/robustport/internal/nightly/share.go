package nightly

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// concurrency keeps every core busy while some portfolios wait for the database.
func concurrency() int { return 2 * runtime.GOMAXPROCS(0) }

// shared lets portfolios read the same files once, and estimate once from the
// same window, if they come in their [sharingOrder].
type shared struct {
	jobs     job.Cache
	restored memo.Recent[restoredKey, *history.Data]
	offers   memo.Recent[offerKey, *offer]
	markets  memo.Recent[marketKey, *market]
}

// each calls work for every job, side by side.
func each(jobs []job.Spec, work func(i int, cache *shared)) {
	var group errgroup.Group
	group.SetLimit(concurrency())
	cache := new(shared)
	for _, i := range sharingOrder(jobs) {
		group.Go(func() error {
			work(i, cache)
			return nil
		})
	}
	_ = group.Wait()
}

// sharingOrder lists the jobs so that those with the same files are neighbours,
// and among them those with the same window, estimator and record.
func sharingOrder(jobs []job.Spec) []int {
	order, keys := make([]int, len(jobs)), make([]string, len(jobs))
	for i, j := range jobs {
		s := j.Settings
		order[i], keys[i] = i, fmt.Sprintln(s.Data, s.Sheet, j.AsOf, s.From, s.To, s.Window, s.Missing, s.Covariance, s.Horizon, s.HalfLife, s.Factors,
			s.Mean, s.Uncertainty, s.BreachRate, s.Set, s.Limits)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}
