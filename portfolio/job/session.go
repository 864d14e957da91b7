package job

import (
	"cmp"
	"context"
	"weak"

	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/history"
)

// Session answers requests, and keeps the data, the estimates and the records of the last few
// so that the next need not make them again. What it keeps is found by its contents and by the
// settings that it depends on, so a file that changes is read again. It keeps no errors.
//
// The zero value is ready for use. A Session is safe for several goroutines, and must not be copied.
type Session struct {
	data      memo.Recent[string, *history.Data]
	rates     memo.Recent[string, ratesFiles]
	valued    memo.Recent[string, *history.Data]
	returns   memo.Recent[string, *history.Returns]
	bases     memo.Recent[string, *basis]
	forecasts memo.Recent[string, forecastFile]
	records   memo.Recent[string, *records]

	// These have the hashes of values that callers gave, which never change and are slow to hash.
	dataHashes    memo.Recent[weak.Pointer[history.Data], string]
	returnsHashes memo.Recent[weak.Pointer[history.Returns], string]
}

// Cache is the earlier name of [Session].
type Cache = Session

// Solve is [Session.Solve] for one request, after [Spec.Resolve].
func Solve(ctx context.Context, spec Spec) (*portfolio.Run, error) {
	return new(Session).Solve(ctx, spec.Resolve())
}

// Sweep is [Session.Sweep] for one request, after [Spec.Resolve].
func Sweep(ctx context.Context, spec Spec) (*portfolio.Run, error) {
	return new(Session).Sweep(ctx, spec.Resolve())
}

// Backtest is [Session.Backtest] for one request, after [Spec.Resolve].
func Backtest(ctx context.Context, spec Spec) (*backtest.Result, error) {
	return new(Session).Backtest(ctx, spec.Resolve())
}

// Inspect is [Session.Inspect] for one request, after [Spec.Resolve].
func Inspect(ctx context.Context, spec Spec) (*Inspection, error) {
	return new(Session).Inspect(ctx, spec.Resolve())
}

// Open is [Session.Open] after [Spec.Resolve]. The cache may be nil.
func Open(ctx context.Context, spec Spec, cache *Cache) (*Job, error) {
	return cmp.Or(cache, new(Session)).Open(ctx, spec.Resolve())
}
