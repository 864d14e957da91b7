package job

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// tradingDays is the length of a year, for the daily σ of a history whose rows are longer than a day.
const tradingDays = 252

// Costs returns the basis points of each asset that has them in the file of costs, or nil without one.
func (j *Job) Costs(ctx context.Context) (map[string]float64, error) {
	if _, err := j.readTables(ctx, tableReader{"costs", j.readCosts}); err != nil || j.costs == nil {
		return nil, err
	}
	return j.costs.Bps, nil
}

// readCosts reads the file only once. It may cover more assets than the data, but a
// misspelt one would trade at the wrong cost.
func (j *Job) readCosts(ctx context.Context, in input) (history.Source, error) {
	if j.costs != nil {
		return j.costsSource, nil
	}
	costs, source, err := history.ReadFrictions(ctx, in.name, j.Data.Assets, in.options)
	if err != nil {
		return source, err
	}
	listed := map[string]float64{}
	for _, column := range []map[string]float64{costs.Bps, costs.Impact, costs.Volume, costs.BorrowBps} {
		maps.Copy(listed, column)
	}
	ignored, err := checkStrangers(in.name, slices.Sorted(maps.Keys(listed)), j.Data.Assets)
	if err != nil {
		return source, err
	}
	source.Warn(ignored...)
	if !j.knowsHoldings() {
		err = j.keepOnlyFees(in.name, costs, &source)
	}
	j.costs, j.costsSource = costs, source
	return source, err
}

// knowsHoldings reports whether there is a portfolio to trade from.
func (j *Job) knowsHoldings() bool { return j.Settings.Holdings != "" || j.purpose.tracksHoldings }

// keepOnlyFees drops the costs of trading from a table, as there are no holdings to trade from.
func (j *Job) keepOnlyFees(table string, costs *history.Frictions, source *history.Source) error {
	if len(costs.BorrowBps) == 0 && slices.Contains(j.spec.Strict, "costs") {
		return fault.Inputf("%s has no borrow_bps, and its other costs need --holdings, "+
			"the portfolio to trade from", table)
	}
	if len(costs.Bps)+len(costs.Impact)+len(costs.Volume) > 0 {
		const format = "%s: the costs of trading are ignored: they need --holdings, the portfolio to trade from"
		source.Warn(warning.New(warning.SettingIgnored, format, table))
	}
	*costs = history.Frictions{BorrowBps: costs.BorrowBps}
	return nil
}

// hasFrictions reports whether the file of costs has more than basis points.
func (j *Job) hasFrictions() bool {
	return j.costs != nil && len(j.costs.Impact)+len(j.costs.Volume)+len(j.costs.BorrowBps) > 0
}

// WithCapital returns the problem for an account of some worth in currency, by which volumes become
// market impact. Otherwise that is the worth of holdings in shares, or else the setting.
func (p *Problem) WithCapital(worth float64) *Problem {
	sized := *p
	sized.capital = worth
	return &sized
}

// addCosts gives a mandate the cost of trading and of borrowing each asset.
func (p *Problem) addCosts(m *portfolio.Mandate) error {
	s, assets := &p.job.Settings, p.basis.assets
	table := cmp.Or(p.job.costs, &history.Frictions{})
	m.CostBps = s.CostBps
	if p.job.costs != nil {
		m.Costs = byAsset(assets, table.Bps, s.CostBps)
	}
	if s.BorrowBps > 0 || len(table.BorrowBps) > 0 {
		m.BorrowBps = byAsset(assets, table.BorrowBps, s.BorrowBps)
	}
	if s.Impact == 0 && len(table.Impact)+len(table.Volume) == 0 {
		return nil
	}
	m.Impact = byAsset(assets, table.Impact, s.Impact)
	return p.addVolumes(m, table)
}

// byAsset lists a column of a table, with a default for the assets that it omits.
func byAsset(assets []string, column map[string]float64, omitted float64) []float64 {
	values := make([]float64, len(assets))
	for i, asset := range assets {
		value, listed := column[asset]
		if !listed {
			value = omitted
		}
		values[i] = value
	}
	return values
}

// addVolumes bars the assets without volume from trading. To the others it gives the impact at which
// trading a day's volume costs one daily σ, unless they have one of their own.
func (p *Problem) addVolumes(m *portfolio.Mandate, table *history.Frictions) error {
	var sized []int
	for i, asset := range p.basis.assets {
		volume, hasVolume := table.Volume[asset]
		_, hasImpact := table.Impact[asset]
		switch {
		case hasVolume && volume == 0:
			m.NoSell, m.NoBuy = append(m.NoSell, asset), append(m.NoBuy, asset)
		case hasVolume && !hasImpact:
			sized = append(sized, i)
		}
	}
	isRecord := p.past && !p.job.purpose.windowMoves // whose portfolios pay no impact
	if sized == nil || isRecord {
		return nil
	}
	capital, days := p.worth(), p.basis.tradingDays()
	switch name := p.job.tableName("costs"); {
	case capital <= 0:
		return fault.Inputf("%s: volumes give the market impact only for an account of a known size; "+
			"give --capital, or holdings in shares outside a backtest", name)
	case days == 0:
		return fault.Inputf("%s: volumes need each asset's daily σ, and the data do not tell the length of a day; "+
			"give a column impact instead", name)
	}
	variances := p.basis.estimate.ReturnsCovariance()
	for _, i := range sized {
		m.Impact[i] = math.Sqrt(variances.At(i, i) / days * capital / table.Volume[p.basis.assets[i]])
	}
	return nil
}

// worth is the size of the account in currency, or 0 if that is unknown.
func (p *Problem) worth() float64 {
	if p.capital > 0 {
		return p.capital
	}
	if position, err := p.Position(); err == nil && position.Shares != nil && !p.past {
		return position.Cash + floats.Dot(position.Shares, p.basis.lastPrices)
	}
	return p.job.Settings.Capital
}

// tradingDays is the length of the horizon in those, or 0 if that is unknown.
func (b *basis) tradingDays() float64 {
	if b.rowsPerYear == 0 {
		return 0
	}
	daysPerRow := max(tradingDays/float64(b.rowsPerYear), 1)
	return float64(b.input.Horizon) * daysPerRow
}
