package job

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// roundedSum is how far from 1 rounding may take a sum of weights.
	roundedSum = 0.005
	// driftedSum is how far prices, or a small overdraft, may take it beyond what the mandate allows.
	driftedSum = 0.05
)

// Position is a holdings file, valued at a window's last prices and in the order of its assets.
type Position struct {
	// Weights is nil without a holdings file. What it lacks of 1 is cash.
	Weights []float64
	// Shares is nil unless the file is in shares. Then Cash is its CASH row.
	Shares []float64
	Cash   float64
	// Warnings are the texts of WarningDetails.
	Warnings       []string
	WarningDetails warning.List
}

// Held names the assets of the holdings file, so that a window can be chosen to have them.
func (j *Job) Held(context.Context) (assets []string, err error) {
	if j.statement == nil {
		return nil, nil
	}
	positions := j.statement.Positions()
	for k, asset := range positions.Assets {
		if positions.Amounts[k] != 0 {
			assets = append(assets, asset)
		}
	}
	return assets, nil
}

// Fills returns the trades of the file of fills, or nil without one.
func (j *Job) Fills(ctx context.Context) (fills []history.Fill, err error) {
	read := func(ctx context.Context, in input) (source history.Source, err error) {
		in.options.Layout = history.Layout{} // that of the holdings is not for this file
		fills, source, err = history.ReadFills(ctx, in.name, j.Data.Assets, in.options)
		if unread, found := source.AllWarnings().Find(warning.ColumnPassedOver); found {
			j.warnings = append(j.warnings, unread)
		}
		return source, err
	}
	_, err = j.readTables(ctx, tableReader{"fills", read})
	return fills, err
}

// readHoldings reads the file only once.
func (j *Job) readHoldings(ctx context.Context, in input) (_ history.Source, err error) {
	if j.statement == nil {
		j.statement, j.holdingsSource, err = j.readStatement(ctx, in)
	}
	return j.holdingsSource, err
}

// readStatement reads a table of holdings, which must add up.
func (j *Job) readStatement(ctx context.Context, in input) (*history.Statement, history.Source, error) {
	in.options.Currency = strings.ToUpper(j.Settings.Currency)
	statement, source, err := history.ReadStatement(ctx, in.name, j.valuation.quoted, in.options)
	if err != nil {
		return nil, source, err
	}
	return statement, source, j.doubtStatement(statement.Doubts()...)
}

// Position values the holdings file. A held asset that the window lacks is an error.
func (p *Problem) Position() (Position, error) { return p.sides.position(p.basis.universe) }

func (s *sides) position(u universe) (Position, error) {
	if s.holdings == nil {
		return Position{}, nil
	}
	holdings, err := s.holdings(u.last)
	if err != nil {
		return Position{}, err
	}
	return u.value(s.holdingsName, holdings, s.cash)
}

// value turns the holdings of a table into weights on the assets.
func (u universe) value(table string, holdings *history.Holdings, allowed option.Cash) (Position, error) {
	amounts, index := make([]float64, len(u.assets)), indexOf(u.assets)
	for k, asset := range holdings.Assets {
		i, present := index[asset]
		switch amount := holdings.Amounts[k]; {
		case present:
			amounts[i] += amount
		case amount == 0:
		case slices.Contains(u.leftOut, asset):
			return Position{}, fault.Inputf("%s: %s is held, but was left out for lack of data in the window; "+
				"supply its data, or record its sale in the holdings", table, asset)
		default:
			return Position{}, fault.Inputf("%s: %q is held, but is not an asset of the data%s",
				table, asset, suggest.Hint(asset, u.assets))
		}
	}
	if holdings.InShares {
		return fromShares(table, rebalance.Account{Shares: amounts, Prices: u.lastPrices, Cash: holdings.Cash})
	}
	return fromWeights(table, amounts, holdings.Cash, allowed)
}

func fromShares(table string, account rebalance.Account) (Position, error) {
	if account.Prices == nil {
		const format = "%s is in shares, but the data has no prices to value them; give asset,weight instead"
		return Position{}, fault.Inputf(format, table)
	}
	weights, err := account.Weights()
	if err != nil || math.IsInf(account.Value(), 0) {
		const format = "%s: the shares and cash are worth %g, so they have no weights"
		return Position{}, fault.Inputf(format, table, account.Value())
	}
	return Position{Weights: weights, Shares: account.Shares, Cash: account.Cash}, nil
}

func fromWeights(table string, weights []float64, cash float64, allowed option.Cash) (Position, error) {
	sum := floats.Sum(weights) + cash
	if err := checkWeightSum(table, sum, allowed); err != nil {
		return Position{}, err
	}
	var warnings warning.List
	switch {
	case allowed != option.Cash{} && 1-sum >= allowed.Min-driftedSum && 1-sum <= allowed.Max+driftedSum:
	case sum < 1-roundedSum:
		const format = "%s: the weights sum to %.4g; the other %.4g is taken as cash to invest"
		warnings = oneWarning(warning.WeightsSum, format, table, sum, 1-sum)
	case sum > 1+roundedSum:
		const format = "%s: the weights sum to %.4g; the excess is taken as an overdraft to repay"
		warnings = oneWarning(warning.WeightsSum, format, table, sum)
	}
	return Position{Weights: weights, Warnings: warnings.Texts(), WarningDetails: warnings}, nil
}

// checkWeightSum refuses numbers that cannot be fractions of one portfolio.
func checkWeightSum(table string, sum float64, allowed option.Cash) error {
	least, most := min(-roundedSum, 1-allowed.Max-driftedSum), max(1, 1-allowed.Min)+driftedSum
	if sum > most || sum < least {
		return fault.Inputf("%s: the weights sum to %.6g; "+
			"as fractions of the portfolio they must sum to 1, or to less if the rest is cash", table, sum)
	}
	return nil
}
