package nightly

import (
	"context"
	"fmt"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// market is what is known on a date: the data up to it, and a window of returns.
// Portfolios share it, and never change it.
type market struct {
	data   *history.Data
	assets []string
	// returns is nil for a moments table. Its LastPrices are prices.
	returns *history.Returns
	// prices has each asset's newest, even where another asset's gap cost the
	// window that date. It is nil unless the data are prices.
	prices []float64
	// date is that of the newest row, or zero if the data have no dates.
	date   time.Time
	digest string
}

type marketKey struct {
	data   *history.Data
	window history.Window
}

// market returns a job's market. It cuts the job's window at the as-of date.
func (s *shared) market(ctx context.Context, j *job.Job, asOf time.Time) (*market, error) {
	if dates := j.Data.Dates; len(dates) > 0 {
		if asOf.Before(dates[0]) {
			return nil, fault.Inputf("the as-of date %s is before the history, which starts on %s", day(asOf), day(dates[0]))
		}
		if to := j.Window.To; to.IsZero() || to.After(asOf) {
			j.Window.To, j.Settings.To = asOf, day(asOf)
		}
	}
	return s.markets.Get(ctx, marketKey{j.Data, j.Window}, func() (*market, error) { return newMarket(j.Data, j.Window) })
}

func newMarket(data *history.Data, window history.Window) (m *market, err error) {
	m = &market{data: data, assets: data.Assets}
	if data.Kind == history.Moments {
		return m, nil
	}
	if m.returns, err = data.Select(window); err != nil {
		return nil, err
	}
	m.assets, m.prices = m.returns.Assets, m.returns.LastPrices
	if data.Dates != nil {
		m.date = data.Dates[data.RowsThrough(window.To)-1]
		if m.prices != nil && m.date.After(m.returns.Dates[len(m.returns.Dates)-1]) {
			m.useNewestPrices()
		}
	}
	m.digest = digestReturns(m.returns, m.prices)
	return m, nil
}

func (m *market) useNewestPrices() {
	var stale []string
	for i, column := range m.returns.Columns {
		price, dated, _ := m.data.PriceOn(column, m.date)
		m.prices[i] = price
		if dated.Before(m.date) {
			stale = append(stale, m.assets[i])
		}
	}
	m.returns.Warnings = append(m.returns.Warnings,
		fmt.Sprintf("without a price on %s, and so valued at an earlier one: %s", day(m.date), suggest.List(stale)))
}

// checkAge refuses an estimate whose data end too long before the as-of date.
func (in *inputs) checkAge() error {
	last, limit := in.problem.Input.Last, DefaultMaxAge
	if in.settings.MaxAge != nil {
		limit = *in.settings.MaxAge
	}
	const secondsPerDay = 24 * 60 * 60
	age := int((in.asOf.Unix() - last.Unix()) / secondsPerDay)
	if last.IsZero() || age <= limit {
		return nil
	}
	subject := "the data end"
	if last.Before(in.market.date) {
		subject = "the rows that have every asset end"
	}
	return fault.Inputf("the data are too old: %s on %s, %d days before %s, and --max-age is %d", subject, day(last), age, day(in.asOf), limit)
}
