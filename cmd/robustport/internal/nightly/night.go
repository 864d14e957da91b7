package nightly

import (
	"cmp"
	"context"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// night is all that one portfolio's rebalance needs.
type night struct {
	*inputs
	market  *market
	problem *job.Problem
	// position has no weights if the portfolio starts from cash.
	position    job.Position
	fingerprint fingerprint
	// previous is the portfolio's last rebalance, if it has one.
	previous *store.Rebalance
	// awaitingFills is the run whose orders no fills have reported on, or 0.
	awaitingFills int64
	// vanished has the last quotes of the held assets that the data lack.
	vanished map[string][]rebalance.Quote
	// seen is what the checks leave for the next night's.
	seen rebalance.Seen
	// doubts are the reasons to stop that --accept-data overrules.
	doubts, warnings warning.List
	// refusal, unless nil, stops a new night whatever the flags. Like the doubts, it does not
	// keep a night that is already stored from being recognised.
	refusal error
}

func (n *night) warn(w warning.Warning) { n.warnings = append(n.warnings, w) }

func (n *night) warnf(code warning.Code, format string, args ...any) {
	n.warn(warning.New(code, format, args...))
}

func (n *night) doubtf(format string, args ...any) { n.doubtAbout(nil, format, args...) }

// doubtAbout is doubtf for a doubt that concerns some assets.
func (n *night) doubtAbout(assets []string, format string, args ...any) {
	n.doubts = append(n.doubts, warning.New(warning.AcceptedDoubt, format, args...).About(assets...))
}

// begin takes the holdings from the file, or else from the previous rebalance, or
// else starts from cash.
func (r *Runner) begin(ctx context.Context, in *inputs, p past) (*night, error) {
	n := &night{inputs: in, previous: p.previous}
	n.seen.Replaced = p.line.Current
	if p.previous != nil && p.previous.Seen != nil {
		n.seen.IdleCash = p.previous.Seen.IdleCash
	}
	n.checkWithdrawn(p.withdrawn)
	n.checkPendingFills(p)
	switch {
	case in.hasHoldingsFile():
		return n, n.beginFromFile(ctx, p)
	case p.previous == nil:
		return n, r.beginFromCash(ctx, n, p)
	}
	if err := checkChain(p.chain); err != nil {
		return nil, err
	}
	return n, n.carry(ctx, p.ordered)
}

func (n *night) beginFromFile(ctx context.Context, p past) error {
	if err := n.restoreVanished(ctx, n.inFile, n.lastQuotes); err != nil {
		return err
	}
	if err := n.prepareFor(ctx, n.inFile); err != nil {
		return err
	}
	if n.Settings.Fills != "" {
		n.warnf(warning.FillsIgnored, "the fills are ignored, as the holdings file says what is held")
	}
	if p.previous != nil {
		n.checkStatement(ctx, p.isCorrected())
	}
	return nil
}

func (r *Runner) beginFromCash(ctx context.Context, n *night, p past) error {
	if p.current == nil && !r.NoStore {
		if err := r.checkNotMislaid(ctx, n.inputs); err != nil {
			return err
		}
	}
	if err := n.prepareFor(ctx, nil); err != nil {
		return err
	}
	if len(n.fills) > 0 {
		return fault.Inputf("%s has fills, but there is no earlier rebalance to apply them to; give a holdings file",
			n.Settings.Fills)
	}
	lacking := "earlier rebalance of this name"
	if r.NoStore {
		lacking = "database"
	}
	n.warnf(warning.StartsFromCash, "with no holdings file and no %s, the portfolio starts from cash", lacking)
	return nil
}

// prepareFor states the problem of a portfolio that holds some assets.
func (n *night) prepareFor(ctx context.Context, held []string) error {
	m, err := n.cache.market(ctx, n.universe, held, n.BenchmarkColumn())
	if err != nil {
		return err
	}
	return n.prepareOn(ctx, m)
}

// prepareOn states the problem on a market. The position is the holdings file's, or cash.
func (n *night) prepareOn(ctx context.Context, m *market) (err error) {
	n.market, n.problem = m, n.problems[m.digest]
	if n.problem == nil {
		n.problem, err = n.Prepare(ctx, m.returns)
		if err != nil {
			return err
		}
		n.problems[m.digest] = n.problem
	}
	n.position, err = n.problem.Position()
	if err != nil {
		return err
	}
	// The worth of the account is not known yet, and the volumes count by the bytes of their file.
	model, _, err := n.problem.WithCapital(1).State(nil)
	if err != nil {
		return err
	}
	n.fingerprint.data = cmp.Or(m.digest, n.problem.Input.Hash)
	if len(n.Settings.BreachRate) > 0 && m.returns != nil {
		n.fingerprint.data = digest([]string{m.digest, m.historyDigest()})
	}
	n.fingerprint.holdings = digestHoldings(m.assets, n.position)
	n.fingerprint.settings, err = digestSettings(n.Settings, model, n.problem.ModelHash)
	if err != nil {
		return err
	}
	n.fingerprint.earlierSettings, err = digestEarlierSettings(n.Settings, model, n.problem.ModelHash)
	return err
}
