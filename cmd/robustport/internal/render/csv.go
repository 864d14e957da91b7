package render

import (
	"cmp"

	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// This file has the rows of CSV that are no part of the JSON. A struct that a row
// embeds has an exported name, as gocsv passes over any other.

// LevelHead opens the rows of a level, in a run and in a comparison.
type LevelHead struct {
	schema.RunKey
	Theta     string `csv:"theta"`
	Status    string `csv:"status"`
	WorstCase string `csv:"worst_case"`
}

func newLevelHead(run *portfolio.Run, a portfolio.Allocation) LevelHead {
	return LevelHead{schema.KeyOf(run), schema.Exact(a.Theta), string(a.Status), schema.Exact(a.WorstCase)}
}

// Level is what the rows of one level share. Its numbers are text, written once for all of them.
type Level struct {
	LevelHead
	UpperBound string `csv:"upper_bound"`
	Expected   string `csv:"expected"`
	Risk       string `csv:"risk"`
	Radius     string `csv:"radius"`
	Cost       string `csv:"cost"`
}

// WeightRow is one asset at one level, held or not.
type WeightRow struct {
	*Level
	Asset           schema.Name   `csv:"asset"`
	Weight          schema.Number `csv:"weight"`
	WorstCaseReturn schema.Number `csv:"worst_case_return"`
	Volatility      string        `csv:"volatility"`
	TrackingError   string        `csv:"tracking_error"`
}

func weightRows(run *portfolio.Run) []WeightRow {
	rows := make([]WeightRow, 0, len(run.Allocations)*len(run.Assets))
	for _, a := range run.Allocations {
		level := &Level{
			LevelHead:  newLevelHead(run, a),
			UpperBound: exactOrEmpty(a.UpperBound),
			Expected:   schema.Exact(a.Expected),
			Risk:       schema.Exact(a.Risk),
			Radius:     schema.Exact(a.Radius),
			Cost:       schema.Exact(a.Cost),
		}
		row := WeightRow{
			Level:         level,
			Volatility:    schema.Exact(a.Volatility),
			TrackingError: exactOrEmpty(a.TrackingError),
		}
		for i, asset := range run.Assets {
			row.Asset = schema.Name(asset)
			row.Weight = schema.Number(a.Weights[i])
			row.WorstCaseReturn = schema.Number(a.WorstCaseReturns[i])
			rows = append(rows, row)
		}
	}
	return rows
}

func exactOrEmpty(v *float64) string {
	if v == nil {
		return ""
	}
	return schema.Exact(*v)
}

// promisedRow is a WeightRow of a level that was asked for by its breach rate.
type promisedRow struct {
	WeightRow
	Target   schema.Number `csv:"target_breach_rate"`
	Promises int           `csv:"promises"`
	Breaches int           `csv:"breaches"`
	Horizons int           `csv:"independent_horizons"`
	RateLow  schema.Number `csv:"rate_low"`
	RateHigh schema.Number `csv:"rate_high"`
	Verdict  string        `csv:"verdict"`
}

func promisedRows(run *portfolio.Run) []promisedRow {
	var rows []promisedRow
	for k, row := range weightRows(run) {
		record := run.Allocations[k/len(run.Assets)].Record
		rows = append(rows, promisedRow{
			WeightRow: row,
			Target:    schema.Number(record.Target),
			Promises:  record.Promises,
			Breaches:  record.Breaches,
			Horizons:  record.Horizons,
			RateLow:   schema.Number(record.RateLow),
			RateHigh:  schema.Number(record.RateHigh),
			Verdict:   string(record.Verdict),
		})
	}
	return rows
}

// comparedRow is one asset at one level of a comparison.
type comparedRow struct {
	*ComparedLevel
	Asset  schema.Name    `csv:"asset"`
	Weight schema.Number  `csv:"weight"`
	Move   *schema.Number `csv:"weight_change"`
	*schema.LevelShape
	*schema.Baseline
	BaselineMove *schema.Number `csv:"baseline_weight_change"`
}

// ComparedLevel opens the rows of one level.
type ComparedLevel struct {
	LevelHead
	Expected     schema.Number  `csv:"expected"`
	Risk         schema.Number  `csv:"risk"`
	AgainstRun   *int64         `csv:"against_run_id"`
	AgainstTheta *schema.Number `csv:"against_theta"`
	Change       *schema.Number `csv:"worst_case_change"`
	Turnover     *schema.Number `csv:"turnover"`
}

func newComparedLevel(l *view.Compared) *ComparedLevel {
	level := &ComparedLevel{
		LevelHead: newLevelHead(l.Run, l.Allocation),
		Expected:  schema.Number(l.Expected),
		Risk:      schema.Number(l.Risk),
	}
	if from := l.Against; from != nil {
		level.AgainstRun = schema.UnlessZero(from.Run.ID)
		level.AgainstTheta = new(schema.Number(from.Theta))
		level.Change = new(schema.Number(l.WorstCase - from.WorstCase))
		level.Turnover = new(schema.Number(l.Turnover(from)))
	}
	return level
}

func comparedRows(c view.Comparison) []comparedRow {
	var rows []comparedRow
	for _, l := range c.Levels {
		row := comparedRow{
			ComparedLevel: newComparedLevel(l),
			LevelShape:    new(schema.NewLevelShape(l)),
			Baseline:      cmp.Or(schema.NewBaseline(l), &schema.Baseline{}),
		}
		for i, asset := range c.Assets {
			row.Asset = schema.Name(asset)
			row.Weight = schema.Number(l.Weights[i])
			row.Move = weightChange(l, l.Against, i)
			row.BaselineMove = weightChange(l, l.Baseline, i)
			rows = append(rows, row)
		}
	}
	return rows
}

// weightChange is an asset's move from another level, or nil if there is no such level.
func weightChange(l, from *view.Compared, asset int) *schema.Number {
	if from == nil {
		return nil
	}
	return new(schema.Number(l.Weights[asset] - from.Weights[asset]))
}

// orderRow has the columns of the orders view, and a status that tells new orders
// from those that are printed again.
type orderRow struct {
	schema.RunKey
	schema.Order
	Status string `csv:"status"`
}

func orderRows(record *rebalance.Record, status string) []orderRow {
	var rows []orderRow
	for _, order := range record.Plan.Orders {
		rows = append(rows, orderRow{schema.KeyOf(record.Run), schema.NewOrder(order), status})
	}
	return rows
}
