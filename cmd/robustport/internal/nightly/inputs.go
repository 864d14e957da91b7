package nightly

import (
	"cmp"
	"context"
	"os"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// inputs is what a portfolio's files and settings say, before the database is asked.
type inputs struct {
	*job.Job
	portfolio string
	asOf      time.Time
	cache     *Cache
	universe  *universe
	// inFile names the assets of the holdings file.
	inFile []string
	// fills is nil beside a holdings file, which wins over them.
	fills []history.Fill
	// costs has the basis points of the assets that have their own.
	costs map[string]float64
	// problems keeps what was prepared, by the market's digest, as a side file may be standard input.
	problems map[string]*job.Problem
	// outcomes are those of earlier promises, which the night has judged and saves with its run.
	outcomes []portfolio.Outcome
}

func readInputs(ctx context.Context, cache *Cache, spec job.Spec) (*inputs, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	j, err := cache.session.Open(ctx, spec)
	if err != nil {
		return nil, err
	}
	in := &inputs{Job: j, portfolio: spec.Portfolio, asOf: spec.AsOf, cache: cache}
	in.problems = map[string]*job.Problem{}
	in.universe, err = cache.universe(ctx, j, spec.AsOf)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(in.checkAge(), checkShares(j.Settings)); err != nil {
		return nil, err
	}
	in.inFile, err = j.Held(ctx)
	if err != nil {
		return nil, err
	}
	in.costs, err = j.Costs(ctx)
	if err != nil {
		return nil, err
	}
	if !in.hasHoldingsFile() {
		in.fills, err = j.Fills(ctx)
	}
	return in, err
}

func (in *inputs) hasHoldingsFile() bool { return in.Settings.Holdings != "" }

// checkAge refuses data that end too long before the as-of date.
func (in *inputs) checkAge() error {
	last, limit := in.universe.date, option.DefaultMaxAge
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

// Pin returns the fingerprint of a portfolio's files and settings alone, without the
// database. A worker that finds another sees other files.
func Pin(ctx context.Context, spec job.Spec, cache *Cache) (string, error) {
	return contain(func() (string, error) {
		in, err := readInputs(ctx, cache, spec)
		if err != nil {
			return "", err
		}
		pin, err := in.pin(ctx)
		return pin.String(), err
	})
}

func (in *inputs) pin(ctx context.Context) (fingerprint, error) {
	n := &night{inputs: in}
	// Only the database can say what an asset that the data lack is worth, so any price will do here.
	anyPrice := func(string) []rebalance.Quote { return []rebalance.Quote{{Price: 1}} }
	if err := n.restoreVanished(ctx, in.inFile, anyPrice); err != nil {
		return fingerprint{}, err
	}
	err := n.prepareFor(ctx, in.inFile)
	if err != nil && in.Window.DropAssets && !in.hasHoldingsFile() {
		// Every asset may have a gap, which those that turn out to be held survive.
		err = n.prepareFor(ctx, in.Data.Assets)
	}
	if in.fills != nil {
		n.fingerprint.holdings = digestFills(in.fills)
	}
	return n.fingerprint, err
}

// checkPin refuses inputs that do not have a pin, unless that is empty.
func (in *inputs) checkPin(ctx context.Context, pin string) error {
	if pin == "" {
		return nil
	}
	here, err := in.pin(ctx)
	if err != nil {
		return err
	}
	changed := here.changes(pin)
	if changed == "" {
		return nil
	}
	host, _ := os.Hostname()
	return fault.Inputf("the worker on %s sees other %s than the job was queued with (the input's hash differs); "+
		"give it the same files, and queue the job again", host, changed)
}
