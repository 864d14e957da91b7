package render

import (
	"encoding/json"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// Compare writes how the worst case and the weights move across the levels of
// stored runs, and from one run to the next.
func (p Printer) Compare(runs []*portfolio.Run) error {
	c := view.Compare(runs)
	return writeLazily(p,
		func() error { return p.compareJSON(c) },
		func() []comparedRow { return comparedRows(c) },
		func(pg *page) { pg.comparison(c) })
}

type levelKey struct {
	RunID int64   `json:"run_id"`
	Theta float64 `json:"theta"`
}

type comparedFields struct {
	levelKey
	Portfolio       string            `json:"portfolio"`
	AsOf            string            `json:"as_of"`
	Set             string            `json:"set"`
	Status          portfolio.Status  `json:"status"`
	WorstCase       float64           `json:"worst_case"`
	Expected        float64           `json:"expected"`
	Risk            float64           `json:"risk"`
	Volatility      float64           `json:"volatility"`
	TrackingError   *float64          `json:"tracking_error,omitempty"`
	Record          *portfolio.Record `json:"record,omitempty"`
	Against         *levelKey         `json:"against"`
	WorstCaseChange *float64          `json:"worst_case_change"`
	Turnover        *float64          `json:"turnover"`
	Weights         json.RawMessage   `json:"weights"`
}

func (p Printer) compareJSON(c view.Comparison) error {
	keys := newAssetKeys(c.Assets)
	var result struct {
		Levels []comparedFields `json:"levels"`
	}
	for _, l := range c.Levels {
		fields := comparedFields{
			levelKey: levelKey{l.Run.ID, l.Theta}, Portfolio: l.Run.Portfolio, AsOf: view.Date(l.Run.AsOf), Set: l.Run.Settings.Set,
			Status: l.Status, WorstCase: l.WorstCase, Expected: l.Expected, Risk: l.Risk, Volatility: l.Volatility, Record: l.Record,
			TrackingError: l.TrackingError, WorstCaseChange: l.Change, Turnover: l.Turnover, Weights: keys.appendObject(nil, l.Weights),
		}
		if l.Against != nil {
			fields.Against = &levelKey{l.Against.Run.ID, l.Against.Theta}
		}
		result.Levels = append(result.Levels, fields)
	}
	return p.WriteJSON(result)
}

// comparedRow is a row of CSV: one asset at one level.
type comparedRow struct {
	*ComparedLevel
	Asset  name    `csv:"asset"`
	Weight number  `csv:"weight"`
	Move   *number `csv:"weight_change"`
}

// ComparedLevel is what the rows of one level share.
type ComparedLevel struct {
	LevelHead
	Expected     number  `csv:"expected"`
	Risk         number  `csv:"risk"`
	AgainstRun   *int64  `csv:"against_run_id"`
	AgainstTheta *number `csv:"against_theta"`
	Change       *number `csv:"worst_case_change"`
	Turnover     *number `csv:"turnover"`
}

func comparedRows(c view.Comparison) (rows []comparedRow) {
	for _, l := range c.Levels {
		level := &ComparedLevel{
			LevelHead: newLevelHead(l.Run, l.Allocation), Expected: number(l.Expected), Risk: number(l.Risk),
			Change: (*number)(l.Change), Turnover: (*number)(l.Turnover),
		}
		if l.Against != nil {
			level.AgainstRun, level.AgainstTheta = unlessZero(l.Against.Run.ID), new(number(l.Against.Theta))
		}
		for i, asset := range c.Assets {
			row := comparedRow{ComparedLevel: level, Asset: name(asset), Weight: number(l.Weights[i])}
			if l.Against != nil {
				row.Move = new(number(l.Weights[i] - l.Against.Weights[i]))
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func (pg *page) comparison(c view.Comparison) {
	for _, run := range c.Runs {
		pg.heading(run, "")
	}
	pg.table(c.Figures())
	pg.weights(c.Weights(mostWeights))
}
