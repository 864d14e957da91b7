package nightly

import (
	"context"
	"os"
	"time"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

// A fills file lists only what has happened since the last one. If its night fails, and the next
// night's file takes its place, a withdrawal would be forgotten. So the database keeps a note.

// RememberFills notes the fills of a portfolio whose night has failed before a runner had it.
func (r *Runner) RememberFills(ctx context.Context, spec job.Spec) {
	r.rememberFills(ctx, &task{spec: spec, result: &outcome.Result{Status: outcome.Failed}})
}

// rememberFills notes the fills of a task, if it has failed.
func (r *Runner) rememberFills(ctx context.Context, t *task) {
	s := t.spec.Settings
	if t.result.Status != outcome.Failed || s.Fills == "" || s.Holdings != "" || !r.stores() {
		return
	}
	// An interrupted night needs the note as much as any other.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	digest, given := t.digestFills(ctx)
	if !given {
		return
	}
	note := store.PendingFills{
		Portfolio: t.spec.Portfolio, AsOf: t.spec.AsOf, Digest: digest, Path: setting.Label(s.Fills),
	}
	if err := r.Retry(ctx, func() error { return r.Store.SavePendingFills(ctx, note) }); err != nil {
		r.Log.Warn("the fills were not applied, and the next night will not ask for them; give them again",
			"portfolio", note.Portfolio, "error", err.Error())
	}
}

// digestFills reports whether the task was given any fills. The digest is empty if they cannot be read.
func (t *task) digestFills(ctx context.Context) (digest string, given bool) {
	if t.inputs != nil {
		return digestFills(t.inputs.fills), len(t.inputs.fills) > 0
	}
	s := t.spec.Settings
	if _, err := os.Stat(s.Fills); err != nil {
		return "", s.Fills == setting.Stdin || setting.IsInline(s.Fills)
	}
	fills, _, err := history.ReadFills(ctx, s.Fills, nil, history.Options{Encoding: s.Encoding, Decimal: s.Decimal})
	return digestFills(fills), err != nil || len(fills) > 0
}

// checkPendingFills doubts a night that lacks the fills of one that failed.
func (n *night) checkPendingFills(p past) {
	if n.hasHoldingsFile() || p.previous == nil {
		return
	}
	for _, note := range p.pendingFills {
		// A night may fail because its file still has the rows that were applied the night before.
		applied := note.Digest != "" && note.Digest == p.previous.Fills
		// Of a file that could not be read, any other may be the correction.
		corrected := note.Digest == "" && len(n.fills) > 0
		if !applied && !corrected && n.losesFills(note.Digest, note.AsOf) {
			n.doubtf("the night of %s failed, so the fills that it had in %s were never applied; "+
				"give those rows again, before or after any newer ones", day(note.AsOf), note.Path)
		}
	}
}
