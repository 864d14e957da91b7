package nightly

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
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
}

func (r *runner) recall(ctx context.Context, in *inputs) (p past, err error) {
	if r.store == nil {
		return p, nil
	}
	if p.line, err = r.store.TimelineAt(ctx, in.portfolio, in.asOf, in.offer.date); err != nil {
		return p, err
	}
	// Newer prices make a second night on a date only at the end of the chain, and
	// not where the first is to be replaced.
	if p.line.Current == 0 && (r.Force || p.line.Next != 0) {
		if p.line, err = r.store.Timeline(ctx, in.portfolio, in.asOf); err != nil {
			return p, err
		}
	}
	voided, err := r.store.Voided(ctx, in.portfolio, in.asOf, p.line.Previous)
	if err != nil {
		return p, err
	}
	for _, id := range slices.DeleteFunc(append(voided, p.line.Current), func(id int64) bool { return id == 0 }) {
		run, err := r.store.LoadRebalance(ctx, id)
		if err != nil {
			return p, err
		}
		if p.withdrawn = append(p.withdrawn, run); id == p.line.Current {
			p.current = run
		}
	}
	if p.line.Previous == 0 {
		return p, nil
	}
	if p.previous, err = r.store.LoadRebalance(ctx, p.line.Previous); err != nil {
		return p, err
	}
	if p.ordered = p.previous; p.previous.OpenID != 0 {
		switch ordered, err := r.store.LoadRebalance(ctx, p.previous.OpenID); {
		case err == nil:
			p.ordered = ordered
		case !errors.Is(err, store.ErrNotFound):
			return p, err
		}
	}
	p.chain, err = r.store.Chain(ctx, in.portfolio, p.line.Previous)
	return p, err
}

// checkChain refuses to carry from a night that did not start from the one before
// it, because that one has been replaced, voided or filled in since.
func checkChain(chain []store.Link) error {
	var before int64
	for i, link := range chain {
		// Old runs may have been deleted. One that was stored after the link is a correction all the same.
		if link.PreviousID == before || !link.PreviousKept && before < link.ID {
			before = link.ID
			continue
		}
		if i > 1 && chain[i-1].Unprinted && chain[i-2].ID == link.PreviousID {
			return fault.Inputf("run %d of %s was stored after the later run %d, and never printed, as when a queued job is done late; "+
				`if its orders were not sent, run "robustport void %[1]d"`, before, day(chain[i-1].AsOf), link.ID)
		}
		var reruns []string
		for k := i; k < len(chain); k++ {
			rerun := "--as-of " + day(chain[k].AsOf)
			if k+1 < len(chain) && chain[k+1].AsOf.Equal(chain[k].AsOf) {
				rerun += " --to " + day(chain[k].PricedOn)
			}
			reruns = append(reruns, rerun)
		}
		return fault.Inputf("run %d of %s started from the holdings of run %d, and the past has been corrected since; "+
			"give a holdings file, or rerun with --force, in this order: %s", link.ID, day(link.AsOf), link.PreviousID, suggest.List(reruns))
	}
	return nil
}

// begin takes the holdings from the file, or else from the previous rebalance, or
// else starts from cash.
func (r *runner) begin(ctx context.Context, in *inputs, p past) (*night, error) {
	n := &night{inputs: in, previous: p.previous}
	n.checkWithdrawn(p.withdrawn)
	if p.previous != nil && !in.hasFile() {
		if err := checkChain(p.chain); err != nil {
			return nil, err
		}
		return n, n.carry(ctx, p.ordered)
	}
	if err := n.restore(ctx, in.filed, n.lastQuotes); err != nil {
		return nil, err
	}
	if err := n.holding(ctx, in.filed); err != nil {
		return nil, err
	}
	switch {
	case len(in.fills) > 0:
		return nil, fault.Inputf("%s has fills, but there is no earlier rebalance to apply them to; give a holdings file", in.Settings.Fills)
	case !in.hasFile() && r.NoStore:
		n.warnf("with no holdings file and no database, the portfolio starts from cash")
	case !in.hasFile():
		n.warnf("with no holdings file and no earlier rebalance of this name, the portfolio starts from cash")
	case in.Settings.Fills != "":
		n.warnf("the fills are ignored, as the holdings file says what is held")
	}
	if p.previous != nil {
		n.checkFileShares()
	}
	return n, nil
}

// checkWithdrawn doubts a night that would lose what a void or replaced run was told
// about the holdings.
func (n *night) checkWithdrawn(runs []*store.Rebalance) {
	for _, r := range runs {
		switch s := r.Run.Settings; {
		case n.hasFile():
		case s.Holdings != "" && r.Run.SupersededBy != 0:
			n.doubtf("run %d, which is void, started from the holdings of %s; give a holdings file again", r.Run.ID, s.Holdings)
		// Other fills on the same date are a correction.
		case r.Fills != "" && (len(n.fills) == 0 || r.Run.AsOf.Before(n.asOf) && !includes(n.fills, r.Fills)):
			n.doubtf("run %d had the fills of %s, which would be lost with it; give them again", r.Run.ID, s.Fills)
		}
	}
}

// notes tells of the nights around a new run: the last few that nobody has seen,
// and a later one that no longer follows from it.
func (p past) notes(in *inputs) (notes []string) {
	const mostNamed = 3
	for _, link := range slices.Backward(p.chain) {
		if !link.Unprinted || len(notes) == mostNamed {
			break
		}
		notes = append(notes, fmt.Sprintf(`run %d of %s was stored but never printed; "robustport show %[1]d" has its orders, `+
			`and if they were not sent, void it and run tonight again with --force`, link.ID, day(link.AsOf)))
	}
	if p.line.Previous != 0 && p.previous.Run.AsOf.Equal(in.asOf) {
		notes = append(notes, fmt.Sprintf("run %d of the same date had the prices of %s; these orders come on top of its own",
			p.line.Previous, day(p.previous.PricedOn)))
	}
	if p.line.Next != 0 {
		notes = append(notes, fmt.Sprintf("run %d is a later rebalance, which did not start from these holdings; "+
			"to carry them forward, run each later date again with --force", p.line.Next))
	}
	return notes
}
