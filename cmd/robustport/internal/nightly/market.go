package nightly

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// market is a night's window of returns: for the assets on offer, and for those
// that a portfolio holds. Portfolios share it, and never change it.
type market struct {
	*offer
	assets []string
	// columns has each asset's index in the data.
	columns []int
	// returns is nil for a moments table.
	returns *history.Returns
	// prices has each asset's newest, and is nil unless the data are prices.
	prices []float64
	digest string
	// benchmark names the column that is kept as one, if any is.
	benchmark string
	jumps     func() []jump
}

type offerKey struct {
	data   *history.Data
	window history.Window
}

type marketKey struct {
	offer           *offer
	kept, benchmark string
}

// offer returns a job's offer. It cuts the job's window at the as-of date.
func (s *shared) offer(ctx context.Context, j *job.Job, asOf time.Time) (*offer, error) {
	if dates := j.Data.Dates; len(dates) > 0 {
		if asOf.Before(dates[0]) {
			return nil, fault.Inputf("the as-of date %s is before the history, which starts on %s", day(asOf), day(dates[0]))
		}
		if to := j.Window.To; to.IsZero() || to.After(asOf) {
			j.Window.To, j.Settings.To = asOf, day(asOf)
		}
	}
	return s.offers.Get(ctx, offerKey{j.Data, j.Window}, func() (*offer, error) { return newOffer(j.Data, j.Window) })
}

// market returns the market of a portfolio that holds some assets. The column of its
// benchmark, if it has one, stays in the window as they do.
func (s *shared) market(ctx context.Context, o *offer, held []string, benchmark string) (*market, error) {
	// kept has the held assets that the window would otherwise lose.
	var kept []int
	index := indexOf(held)
	for column, asset := range o.data.Assets {
		if _, ok := index[asset]; (ok || asset == benchmark) && (o.barred[column] != "" || o.window.DropAssets && o.hasGap(column)) {
			kept = append(kept, column)
		}
	}
	return s.markets.Get(ctx, marketKey{o, fmt.Sprint(kept), benchmark}, func() (*market, error) { return newMarket(o, kept, benchmark) })
}

func (o *offer) hasGap(column int) bool {
	for row := range o.row {
		if math.IsNaN(o.data.Value(row, column)) {
			return true
		}
	}
	return false
}

func newMarket(o *offer, kept []int, benchmark string) (*market, error) {
	if o.data.Kind == history.Moments {
		return &market{offer: o, assets: o.data.Assets}, nil
	}
	var columns, open, bridged []int
	for column, why := range o.barred {
		keep := slices.Contains(kept, column) && o.lastRow(column, o.row) >= 0
		if keep {
			bridged = append(bridged, len(columns))
		}
		if why == "" {
			open = append(open, column)
		}
		if why == "" || keep {
			columns = append(columns, column)
		}
	}
	data := o.data
	if len(open) < len(data.Assets) || bridged != nil {
		data = data.Subset(o.rowsWithAny(open), columns)
	}
	if bridged != nil {
		data = data.Bridged(bridged)
	}
	returns, err := data.Select(o.window)
	if err != nil {
		return nil, err
	}
	for i, k := range returns.Columns {
		returns.Columns[i] = columns[k]
	}
	returns.LeftOut = slices.Clone(o.data.Assets)
	for _, column := range slices.Backward(returns.Columns) {
		returns.LeftOut = slices.Delete(returns.LeftOut, column, column+1)
	}
	m := o.marketOf(returns)
	m.benchmark = benchmark
	returns.Warnings = append(m.barredWarnings(), returns.Warnings...)
	return m, nil
}

// marketOf values each asset of a window at its own newest price.
func (o *offer) marketOf(returns *history.Returns) *market {
	m := &market{offer: o, assets: returns.Assets, columns: returns.Columns, returns: returns, prices: returns.LastPrices}
	for i := range m.prices {
		m.prices[i] = o.data.Value(o.lastRow(m.columns[i], o.row), m.columns[i])
	}
	m.digest, m.jumps = digestReturns(returns, m.prices), sync.OnceValue(m.findJumps)
	return m
}

// rowsWithAny lists the rows up to tonight's in which one of some assets has a value.
func (o *offer) rowsWithAny(columns []int) (rows []int) {
	for row := range o.row + 1 {
		if slices.ContainsFunc(columns, func(column int) bool { return !math.IsNaN(o.data.Value(row, column)) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// frozen reports whether an asset of the market cannot be traded.
func (m *market) frozen(i int) bool { return m.columns != nil && m.barred[m.columns[i]] != "" }

// barredWarnings names the assets that cannot be traded, by cause.
func (m *market) barredWarnings() (warnings []string) {
	names := map[string][]string{}
	for column, why := range m.barred {
		if why == "" {
			continue
		}
		heading, name := "left out for having "+why, m.data.Assets[column]
		if _, held := slices.BinarySearch(m.columns, column); name == m.benchmark {
			heading = "the benchmark's missing returns are taken as the assets' average, as it has " + why
		} else if held {
			heading = "held, but frozen for having " + why
			if last := m.lastRow(column, m.row); last < m.row {
				name += " (valued as on " + m.label(last) + ")"
			}
		}
		names[heading] = append(names[heading], name)
	}
	for _, heading := range slices.Sorted(maps.Keys(names)) {
		warnings = append(warnings, heading+": "+suggest.List(names[heading]))
	}
	return warnings
}

func indexOf(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}
