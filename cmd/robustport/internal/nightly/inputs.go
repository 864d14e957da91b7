package nightly

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/store"
)

// inputs is what a portfolio's files and settings say, before the database is asked.
type inputs struct {
	*job.Job
	portfolio string
	asOf      time.Time
	cache     *shared
	offer     *offer
	// filed names the assets of the holdings file.
	filed []string
	fills []history.Fill
	// costs has the basis points of the assets that have their own.
	costs map[string]float64
	// problems keeps what was prepared, as a side file may be standard input.
	problems map[string]*job.Problem
}

func readInputs(ctx context.Context, cache *shared, spec job.Spec) (*inputs, error) {
	j, err := job.Open(ctx, spec, &cache.jobs)
	if err != nil {
		return nil, err
	}
	in := &inputs{Job: j, portfolio: spec.Portfolio, asOf: spec.AsOf, cache: cache, problems: map[string]*job.Problem{}}
	if in.offer, err = cache.offer(ctx, j, spec.AsOf); err != nil {
		return nil, err
	}
	if err := cmp.Or(in.checkAge(), checkMaxOrder(j.Settings.MaxOrder)); err != nil {
		return nil, err
	}
	if in.filed, err = j.Held(ctx); err != nil {
		return nil, err
	}
	if in.costs, err = j.Costs(ctx); err != nil {
		return nil, err
	}
	if s := j.Settings; s.Fills != "" && !in.hasFile() {
		options := history.Options{Encoding: s.Encoding, Decimal: s.Decimal, Stdin: spec.Stdin}
		if in.fills, _, err = history.ReadFills(ctx, s.Fills, j.Data.Assets, options); err != nil {
			return nil, fmt.Errorf("--fills: %w", err)
		}
	}
	return in, nil
}

func (in *inputs) hasFile() bool { return in.Settings.Holdings != "" }

// checkAge refuses data that end too long before the as-of date.
func (in *inputs) checkAge() error {
	last, limit := in.offer.date, option.DefaultMaxAge
	if in.Settings.MaxAge != nil {
		limit = *in.Settings.MaxAge
	}
	const secondsPerDay = 24 * 60 * 60
	age := int((in.asOf.Unix() - last.Unix()) / secondsPerDay)
	if last.IsZero() || age <= limit {
		return nil
	}
	return fault.Inputf("the data are too old: they end on %s, %d days before the as-of date %s, and --max-age is %d",
		day(last), age, day(in.asOf), limit)
}

// night is all that a rebalance needs.
type night struct {
	*inputs
	market  *market
	problem *job.Problem
	// position has no weights if the portfolio starts from cash.
	position    job.Position
	fingerprint fingerprint
	// previous is the portfolio's last rebalance, if it has one.
	previous *store.Rebalance
	// open is the run whose orders no fills have reported on, or 0.
	open int64
	// vanished has the last quotes of the held assets that the data lack.
	vanished map[string][]rebalance.Quote
	// seen is what the checks leave for the next night's.
	seen rebalance.Seen
	// waits says that the frozen assets leave no way to meet the mandate tonight.
	waits bool
	// doubts are the reasons to stop that --accept-data overrules.
	doubts, warnings []string
}

func (n *night) warnf(format string, args ...any) {
	n.warnings = append(n.warnings, fmt.Sprintf(format, args...))
}

func (n *night) doubtf(format string, args ...any) {
	n.doubts = append(n.doubts, fmt.Sprintf(format, args...))
}

// holding states the problem of a portfolio that holds some assets.
func (n *night) holding(ctx context.Context, held []string) error {
	m, err := n.cache.market(ctx, n.offer, held, n.BenchmarkColumn())
	if err != nil {
		return err
	}
	return n.prepare(ctx, m)
}

// prepare states the problem on a market. The position is the holdings file's, or cash.
func (n *night) prepare(ctx context.Context, m *market) (err error) {
	n.market, n.problem = m, n.problems[m.digest]
	if n.problem == nil {
		if n.problem, err = n.Prepare(ctx, m.returns); err != nil {
			return err
		}
		n.problems[m.digest] = n.problem
	}
	if n.position, err = n.problem.Position(); err != nil {
		return err
	}
	model, _, err := n.problem.Model(nil)
	if err != nil {
		return err
	}
	settings, err := digestSettings(n.Settings, model, n.problem.ModelHash)
	n.fingerprint = fingerprint{cmp.Or(m.digest, n.problem.Input.Hash), settings, digestHoldings(m.assets, n.position)}
	if len(n.Settings.BreachRate) > 0 && m.returns != nil {
		n.fingerprint.data = digest([]string{m.digest, m.historyDigest()})
	}
	return err
}

// pin is the fingerprint of the files and settings alone, which a job is queued with.
func (in *inputs) pin(ctx context.Context) (fingerprint, error) {
	n := &night{inputs: in}
	// Only the database can say what an asset that the data lack is worth, so any price will do here.
	if err := n.restore(ctx, in.filed, func(string) []rebalance.Quote { return []rebalance.Quote{{Price: 1}} }); err != nil {
		return fingerprint{}, err
	}
	err := n.holding(ctx, in.filed)
	if err != nil && in.Window.DropAssets && !in.hasFile() {
		// Every asset may have a gap, which those that turn out to be held survive.
		err = n.holding(ctx, in.Data.Assets)
	}
	if in.fills != nil {
		n.fingerprint.holdings = digestFills(in.fills)
	}
	return n.fingerprint, err
}
