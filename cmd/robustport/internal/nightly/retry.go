package nightly

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/robustport/robustport/store"
)

// outage holds the error with which a runner gave up on its database.
type outage struct{ gaveUp atomic.Pointer[error] }

// Retry calls attempt until it ends in something other than an outage of the database.
// Once a runner's patience has run out it fails at once, or a thousand portfolios
// would each wait in turn.
func (r *Runner) Retry(ctx context.Context, attempt func() error) error {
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
			deadline = time.Now().Add(r.Patience)
			r.Log.Warn("the database is not available", "retry_seconds", r.Patience.Seconds(), "error", err.Error())
		}
		if !time.Now().Before(deadline) {
			err = fmt.Errorf("the database was not available for %v: %w", r.Patience, err)
			r.gaveUp.Store(&err)
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(delay, time.Until(deadline))):
		}
	}
}
