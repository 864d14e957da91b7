package nightly

import (
	"context"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/robustport/robustport/store"
)

// retrier waits out database outages. Once it has given up it stays so, or a
// thousand portfolios would each wait in turn.
type retrier struct {
	patience time.Duration
	log      *slog.Logger
	gaveUp   atomic.Pointer[error]
}

func newRetrier(o Options) *retrier { return &retrier{patience: o.Patience, log: o.Log} }

// retry calls attempt until it ends in something other than an outage.
func (r *retrier) retry(ctx context.Context, attempt func() error) error {
	var deadline time.Time
	for delay := 100 * time.Millisecond; ; delay = min(2*delay, 2*time.Second) {
		if err := r.gaveUp.Load(); err != nil {
			return *err
		}
		err := attempt()
		if ctx.Err() != nil || !store.IsOutage(err) {
			return err
		}
		if deadline.IsZero() {
			deadline = time.Now().Add(r.patience)
			r.log.Warn("the database is not available", "retry_seconds", r.patience.Seconds(), "error", err.Error())
		}
		if !time.Now().Before(deadline) {
			err = fmt.Errorf("the database was not available for %v: %w", r.patience, err)
			r.gaveUp.Store(&err)
			return err
		}
		if err := sleep(ctx, min(delay, time.Until(deadline))); err != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
