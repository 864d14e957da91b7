package nightly

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// past is what the database has of a portfolio around tonight.
type past struct {
	line store.Timeline
	// current and previous are those of the line, or nil. The fills report on the
	// orders of ordered, which is the previous run unless that had no new prices.
	current, previous, ordered *store.Rebalance
	// chain leads up to the previous run.
	chain []store.Link
	// withdrawn has the void runs since the previous one, and the current one.
	withdrawn []*store.Rebalance
	// pendingFills were given to nights that failed.
	pendingFills []store.PendingFills
	promises     store.Promises
}

// recall finds the runs around tonight. It asks the database, unless the portfolio's
// past has been read ahead.
func (r *Runner) recall(ctx context.Context, in *inputs, readAhead *store.Past) (past, error) {
	if r.Store == nil {
		return past{}, nil
	}
	stored := readAhead
	if stored == nil {
		pasts, err := r.Store.Recall(ctx, in.asOf, in.portfolio)
		if err != nil {
			return past{}, err
		}
		stored = pasts[in.portfolio]
	}
	line := stored.TimelineAt(in.universe.date)
	// Newer prices make a second night on a date only at the end of the chain, and
	// not where the first is to be replaced.
	if line.Current == 0 && (r.Force || line.Next != 0) {
		line = stored.TimelineAt(time.Time{})
	}
	p := past{
		line: line, current: stored.Rebalance(line.Current), previous: stored.Rebalance(line.Previous),
		chain: stored.Chain(line.Previous), pendingFills: stored.PendingFills, promises: stored.Promises,
	}
	for _, id := range stored.Voided(line.Previous) {
		p.withdrawn = append(p.withdrawn, stored.Rebalance(id))
	}
	if p.current != nil {
		p.withdrawn = append(p.withdrawn, p.current)
	}
	if p.previous != nil {
		p.ordered = cmp.Or(stored.Rebalance(p.previous.OpenID), p.previous)
	}
	return p, nil
}

// isCorrected reports whether a holdings file comes to correct holdings that were only
// carried, and so need not follow from them: it replaces a night, or mends a broken chain.
func (p past) isCorrected() bool {
	wasCarried := p.previous.Run.Settings.Holdings == ""
	return wasCarried && (p.current != nil || checkChain(p.chain) != nil)
}

// checkChain refuses to carry from a night that did not start from the one before
// it, because that one has been replaced, voided or filled in since.
func checkChain(chain []store.Link) error {
	var before int64
	for i, link := range chain {
		// Old runs may have been deleted. One that was stored after the link is a correction all the same.
		sourceDeleted := !link.PreviousKept && before < link.ID
		if link.PreviousID != before && !sourceDeleted {
			return errBrokenChain(chain, i)
		}
		before = link.ID
	}
	return nil
}

// errBrokenChain says how to mend a chain whose link at an index does not follow from the one before.
func errBrokenChain(chain []store.Link, broken int) error {
	link := chain[broken]
	if broken > 1 && chain[broken-1].Unprinted && chain[broken-2].ID == link.PreviousID {
		late := chain[broken-1]
		return fault.Inputf("run %d of %s was stored after the later run %d, and never printed, "+
			`as when a queued job is done late; if its orders were not sent, run "robustport void %[1]d"`,
			late.ID, day(late.AsOf), link.ID)
	}
	var reruns []string
	for k := broken; k < len(chain); k++ {
		rerun := "--as-of " + day(chain[k].AsOf)
		if k+1 < len(chain) && chain[k+1].AsOf.Equal(chain[k].AsOf) {
			rerun += " --to " + day(chain[k].PricedOn)
		}
		reruns = append(reruns, rerun)
	}
	return fault.Inputf("run %d of %s started from the holdings of run %d, and the past has been corrected since; "+
		"give a holdings file, or rerun with --force, in this order: %s",
		link.ID, day(link.AsOf), link.PreviousID, suggest.List(reruns))
}

// checkWithdrawn doubts a night that would lose what a void or replaced run was told
// about the holdings.
func (n *night) checkWithdrawn(runs []*store.Rebalance) {
	if n.hasHoldingsFile() {
		return
	}
	for _, r := range runs {
		s := r.Run.Settings
		switch {
		case s.Holdings != "" && r.Run.SupersededBy != 0:
			n.doubtf("run %d, which is void, started from the holdings of %s; give a holdings file again",
				r.Run.ID, s.Holdings)
		case r.Fills != "" && n.losesFills(r.Fills, r.Run.AsOf):
			n.doubtf("run %d had the fills of %s, which would be lost with it; give them again", r.Run.ID, s.Fills)
		}
	}
}

// notes tells of the nights around a new run: the last few that nobody has seen,
// and a later one that no longer follows from it.
func (p past) notes(in *inputs) (notes warning.List) {
	const mostNamed = 3
	for _, link := range slices.Backward(p.chain) {
		if !link.Unprinted || len(notes) == mostNamed {
			break
		}
		notes = append(notes, warning.New(warning.NeverPrinted,
			`run %d of %s was stored but never printed; "robustport show %[1]d" has its orders, `+
				`and if they were not sent, void it and run tonight again with --force`, link.ID, day(link.AsOf)))
	}
	if p.previous != nil && p.previous.Run.AsOf.Equal(in.asOf) {
		notes = append(notes, warning.New(warning.SecondOfDate,
			"run %d of the same date had the prices of %s; these orders come on top of its own",
			p.line.Previous, day(p.previous.PricedOn)))
	}
	if p.line.Next != 0 {
		notes = append(notes, warning.New(warning.LaterRun,
			"run %d is a later rebalance, which did not start from these holdings; "+
				"to carry them forward, run each later date again with --force", p.line.Next))
	}
	return notes
}
