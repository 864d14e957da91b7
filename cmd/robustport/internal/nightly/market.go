package nightly

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// market is what is known on a date: the data up to it, and an estimate.
// Portfolios share it, and never change it.
type market struct {
	data *history.Data
	// basis has each asset's newest price, even where another asset's gap cost
	// the estimate that date.
	basis *job.Basis
	// columns has each asset's index in data.
	columns []int
	// date is that of the newest row, or zero if the data have no dates.
	date        time.Time
	digest      string
	readSeconds float64
}

type timedData struct {
	*history.Data
	seconds float64
}

// open returns a job's market. It cuts the job's window at the as-of date.
func (s share) open(ctx context.Context, j *job.Job) (*market, error) {
	data, err := s.data.get(ctx, func() (timedData, error) {
		start := time.Now()
		data, err := j.ReadData(ctx)
		return timedData{data, time.Since(start).Seconds()}, err
	})
	if err != nil {
		return nil, err
	}
	if err := j.Accept(data.Data); err != nil {
		return nil, err
	}
	if len(data.Dates) > 0 && j.AsOf.Before(data.Dates[0]) {
		return nil, fault.Inputf("the as-of date %s is before the history, which starts on %s", day(j.AsOf), day(data.Dates[0]))
	}
	if to := j.Settings.To; data.Dates != nil && (to == "" || to > day(j.AsOf)) {
		j.Settings.To = day(j.AsOf)
	}
	return s.market.get(ctx, func() (*market, error) { return newMarket(ctx, j, data) })
}

func newMarket(ctx context.Context, j *job.Job, data timedData) (m *market, err error) {
	m = &market{data: data.Data, readSeconds: data.seconds}
	if data.Kind == history.Moments {
		if m.basis, err = j.Basis(ctx, m.data); err != nil {
			return nil, err
		}
		m.digest = m.basis.Input.Hash
		return m, nil
	}
	window, err := j.Window()
	if err != nil {
		return nil, err
	}
	returns, err := m.data.Select(window)
	if err != nil {
		return nil, err
	}
	if m.basis, err = j.Estimate(ctx, m.data, returns); err != nil {
		return nil, err
	}
	m.columns = returns.Columns
	if m.data.Dates != nil {
		m.date = m.data.Dates[m.data.RowsThrough(window.To)-1]
	}
	if m.basis.LastPrices != nil && m.date.After(m.basis.Input.Last) {
		m.useNewestPrices()
	}
	m.digest = digestReturns(returns, m.basis.LastPrices)
	return m, nil
}

func (m *market) useNewestPrices() {
	m.basis.LastPrices = make([]float64, len(m.columns))
	var stale []string
	for i, column := range m.columns {
		price, dated, _ := m.data.PriceOn(column, m.date)
		m.basis.LastPrices[i] = price
		if dated.Before(m.date) {
			stale = append(stale, m.basis.Assets[i])
		}
	}
	m.basis.Warnings = slices.Concat(m.basis.Warnings, []string{
		fmt.Sprintf("without a price on %s, and so valued at an earlier one: %s", day(m.date), suggest.List(stale)),
	})
}

// checkAge refuses an estimate whose data end too long before the as-of date.
func (m *market) checkAge(j *job.Job) error {
	last, limit := m.basis.Input.Last, DefaultMaxAge
	if j.Settings.MaxAge != nil {
		limit = *j.Settings.MaxAge
	}
	const secondsPerDay = 24 * 60 * 60
	age := int((j.AsOf.Unix() - last.Unix()) / secondsPerDay)
	if last.IsZero() || age <= limit {
		return nil
	}
	subject := "the data end"
	if last.Before(m.date) {
		subject = "the rows that have every asset end"
	}
	return fault.Inputf("the data are too old: %s on %s, %d days before %s, and --max-age is %d", subject, day(last), age, day(j.AsOf), limit)
}
