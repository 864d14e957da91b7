package nightly

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// market is a night's window of returns: for the assets that can be traded, and for those
// that a portfolio holds. Portfolios share it, and never change it.
type market struct {
	*universe
	assets []string
	// index finds an asset among assets, and columns has each one's place in the data.
	index   map[string]int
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

type marketKey struct {
	universe        *universe
	kept, benchmark string
}

// market returns the market of a portfolio that holds some assets. The column of its
// benchmark, if it has one, stays in the window as they do.
func (c *Cache) market(ctx context.Context, u *universe, held []string, benchmark string) (*market, error) {
	// kept has the columns of the held assets that the window would otherwise lose.
	var kept []int
	for _, asset := range slices.Concat(held, []string{benchmark}) {
		column, ok := u.columnOf[asset]
		if ok && (!u.isTradable(column) || u.window.DropAssets && u.hasGap(column)) {
			kept = append(kept, column)
		}
	}
	slices.Sort(kept)
	build := func() (*market, error) { return newMarket(u, kept, benchmark) }
	return c.markets.Get(ctx, marketKey{u, fmt.Sprint(kept), benchmark}, build)
}

func (u *universe) hasGap(column int) bool {
	for row := range u.row {
		if math.IsNaN(u.data.Value(row, column)) {
			return true
		}
	}
	return false
}

func newMarket(u *universe, kept []int, benchmark string) (*market, error) {
	if u.data.Kind == history.Moments {
		return &market{universe: u, assets: u.data.Assets, index: u.columnOf}, nil
	}
	data, columns := u.dataWith(kept)
	returns, err := data.Select(u.window)
	if err != nil {
		return nil, err
	}
	for i, k := range returns.Columns {
		returns.Columns[i] = columns[k]
	}
	returns.LeftOut = slices.Clone(u.data.Assets)
	for _, column := range slices.Backward(returns.Columns) {
		returns.LeftOut = slices.Delete(returns.LeftOut, column, column+1)
	}
	m := u.marketOf(returns)
	m.benchmark = benchmark
	returns.WarningDetails = slices.Concat(m.barredWarnings(), returns.AllWarnings())
	returns.Warnings = returns.WarningDetails.Texts()
	return m, nil
}

// dataWith returns the data of the tradable assets and of some others, whose gaps are
// bridged so that they cost the window no rows. It also lists the columns that it took.
func (u *universe) dataWith(kept []int) (data *history.Data, columns []int) {
	var tradable, bridged []int
	for column := range u.barred {
		keep := slices.Contains(kept, column) && u.lastRow(column, u.row) >= 0
		if keep {
			bridged = append(bridged, len(columns))
		}
		if u.isTradable(column) {
			tradable = append(tradable, column)
		}
		if u.isTradable(column) || keep {
			columns = append(columns, column)
		}
	}
	data = u.data
	if len(tradable) < len(data.Assets) || bridged != nil {
		data = data.Subset(u.rowsWithAny(tradable), columns)
	}
	if bridged != nil {
		data = data.Bridged(bridged)
	}
	return data, columns
}

// marketOf values each asset of a window at its own newest price.
func (u *universe) marketOf(returns *history.Returns) *market {
	m := &market{
		universe: u, assets: returns.Assets, index: indexOf(returns.Assets), columns: returns.Columns,
		returns: returns, prices: returns.LastPrices,
	}
	for i := range m.prices {
		column := m.columns[i]
		m.prices[i] = u.data.Value(u.lastRow(column, u.row), column)
	}
	m.digest = digestReturns(returns, m.prices)
	m.jumps = sync.OnceValue(m.findJumps)
	return m
}

// rowsWithAny lists the rows up to tonight's in which one of some assets has a value.
func (u *universe) rowsWithAny(columns []int) (rows []int) {
	for row := range u.row + 1 {
		if slices.ContainsFunc(columns, func(column int) bool { return !math.IsNaN(u.data.Value(row, column)) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// frozen reports whether an asset of the market cannot be traded.
func (m *market) frozen(i int) bool { return m.columns != nil && !m.isTradable(m.columns[i]) }

// barredWarnings names the assets that cannot be traded, by cause.
func (m *market) barredWarnings() (warnings warning.List) {
	type cause struct {
		code           warning.Code
		assets, labels []string
	}
	causes := map[string]cause{}
	for column, asset := range m.data.Assets {
		if m.isTradable(column) {
			continue
		}
		code, heading, label := m.describeBarred(column)
		c := causes[heading]
		causes[heading] = cause{code, append(c.assets, asset), append(c.labels, label)}
	}
	for _, heading := range slices.Sorted(maps.Keys(causes)) {
		c := causes[heading]
		warnings = append(warnings, warning.New(c.code, "%s: %s", heading, suggest.List(c.labels)).About(c.assets...))
	}
	return warnings
}

// describeBarred says what becomes of an asset that cannot be traded, and what to call it.
func (m *market) describeBarred(column int) (code warning.Code, heading, label string) {
	label, why := m.data.Assets[column], m.barred[column]
	if label == m.benchmark {
		heading = "the benchmark's missing returns are taken as the assets' average, as it has " + why
		return warning.BenchmarkLate, heading, label
	}
	if _, held := m.index[label]; !held {
		return warning.NotTradable, "left out for having " + why, label
	}
	if last := m.lastRow(column, m.row); last < m.row {
		label += " (valued as on " + m.label(last) + ")"
	}
	return warning.Frozen, "held, but frozen for having " + why, label
}

func indexOf(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}
