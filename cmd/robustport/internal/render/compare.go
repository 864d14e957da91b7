package render

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// Compare writes what differs between stored runs and what it buys, or for a single
// run how its levels differ. Backtests are set against each other, apart from the rest.
func (p Printer) Compare(runs []*portfolio.Run, backtests ...*backtest.Result) error {
	var c view.Comparison
	if len(runs) > 0 {
		c = view.Compare(runs)
	}
	w := view.CompareWalks(backtests)
	asJSON, asPage := func() error { return p.compareJSON(c, w) }, func(pg *page) { pg.comparison(c); pg.walks(w) }
	switch {
	case len(backtests) == 0:
		return writeLazily(p, asJSON, func() []comparedRow { return comparedRows(c) }, asPage)
	case len(runs) > 0 && p.Format == CSV:
		return fault.Inputf("run %d is a backtest and run %d is not, so one CSV table cannot hold both; compare them apart, or use --format json",
			backtests[0].ID, runs[0].ID)
	}
	return writeLazily(p, asJSON, func() (rows []strategyRow) {
		for _, r := range backtests {
			rows = append(rows, strategyRows(r)...)
		}
		return rows
	}, asPage)
}

type levelKey struct {
	RunID int64   `json:"run_id"`
	Theta float64 `json:"theta"`
}

type comparedFields struct {
	levelKey
	Portfolio     string            `json:"portfolio"`
	AsOf          string            `json:"as_of"`
	Set           string            `json:"set"`
	Status        portfolio.Status  `json:"status"`
	WorstCase     float64           `json:"worst_case"`
	Expected      float64           `json:"expected"`
	Risk          float64           `json:"risk"`
	TrackingError *float64          `json:"tracking_error,omitempty"`
	Record        *portfolio.Record `json:"record,omitempty"`
	LevelShape
	Baseline        *Baseline       `json:"baseline"`
	Against         *levelKey       `json:"against"`
	WorstCaseChange *float64        `json:"worst_case_change"`
	Turnover        *float64        `json:"turnover"`
	Weights         json.RawMessage `json:"weights"`
}

// LevelShape is the volatility and the concentration of a level.
type LevelShape struct {
	Volatility number `json:"volatility" csv:"volatility"`
	Deviations number `json:"deviations" csv:"deviations"`
	Holdings   int    `json:"holdings" csv:"holdings"`
	Effective  number `json:"effective_holdings" csv:"effective_holdings"`
	Largest    number `json:"largest_weight" csv:"largest_weight"`
	TopFive    number `json:"top_five_weight" csv:"top_five_weight"`
}

func newLevelShape(l *view.Compared) LevelShape {
	c := view.ConcentrationOf(l.Weights)
	return LevelShape{number(l.Volatility), number(l.Deviations()), c.Holdings, number(c.Effective), number(c.Largest), number(c.TopFive)}
}

// Baseline is the level that the tables measure another against, and the changes from it.
type Baseline struct {
	RunID      *int64  `json:"run_id" csv:"baseline_run_id"`
	Theta      *number `json:"theta" csv:"baseline_theta"`
	WorstCase  *number `json:"worst_case_change" csv:"baseline_worst_case_change"`
	Expected   *number `json:"expected_change" csv:"baseline_expected_change"`
	Volatility *number `json:"volatility_change" csv:"baseline_volatility_change"`
	Turnover   *number `json:"turnover" csv:"baseline_turnover"`
}

func newBaseline(l *view.Compared) *Baseline {
	if l.Baseline == nil {
		return nil
	}
	d := l.Change()
	return &Baseline{&l.Baseline.Run.ID, new(number(l.Baseline.Theta)), (*number)(d.WorstCase), (*number)(d.Expected), (*number)(d.Volatility), new(number(d.Turnover))}
}

// comparedStrategy is a strategy of a backtest, or as number 0 its benchmark.
type comparedStrategy struct {
	Set string `json:"set"`
	strategyRow
}

func (p Printer) compareJSON(c view.Comparison, w view.Walks) error {
	keys := newAssetKeys(c.Assets)
	result := struct {
		Summary    []string           `json:"summary"`
		Levels     []comparedFields   `json:"levels"`
		Strategies []comparedStrategy `json:"strategies,omitempty"`
	}{Summary: orEmpty(slices.Concat(c.Summary(), w.Summary())), Levels: []comparedFields{}}
	for _, l := range c.Levels {
		fields := comparedFields{
			levelKey: levelKey{l.Run.ID, l.Theta}, Portfolio: l.Run.Portfolio, AsOf: view.Date(l.Run.AsOf), Set: l.Run.Settings.Set,
			Status: l.Status, WorstCase: l.WorstCase, Expected: l.Expected, Risk: l.Risk, TrackingError: l.TrackingError, Record: l.Record,
			LevelShape: newLevelShape(l), Baseline: newBaseline(l), Weights: keys.appendObject(nil, l.Weights),
		}
		if from := l.Against; from != nil {
			fields.Against, fields.WorstCaseChange, fields.Turnover = &levelKey{from.Run.ID, from.Theta}, new(l.WorstCase-from.WorstCase), new(l.Turnover(from))
		}
		result.Levels = append(result.Levels, fields)
	}
	for _, b := range w.Backtests {
		for _, row := range strategyRows(b.Result) {
			result.Strategies = append(result.Strategies, comparedStrategy{b.Settings.Set, row})
		}
	}
	return p.WriteJSON(result)
}

// comparedRow is a row of CSV: one asset at one level.
type comparedRow struct {
	*ComparedLevel
	Asset  name    `csv:"asset"`
	Weight number  `csv:"weight"`
	Move   *number `csv:"weight_change"`
	*LevelShape
	*Baseline
	BaselineMove *number `csv:"baseline_weight_change"`
}

// ComparedLevel opens the rows of one level.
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
		level := &ComparedLevel{LevelHead: newLevelHead(l.Run, l.Allocation), Expected: number(l.Expected), Risk: number(l.Risk)}
		if from := l.Against; from != nil {
			level.AgainstRun, level.AgainstTheta = unlessZero(from.Run.ID), new(number(from.Theta))
			level.Change, level.Turnover = new(number(l.WorstCase-from.WorstCase)), new(number(l.Turnover(from)))
		}
		shape, baseline := new(newLevelShape(l)), cmp.Or(newBaseline(l), &Baseline{})
		for i, asset := range c.Assets {
			move := func(from *view.Compared) *number {
				if from == nil {
					return nil
				}
				return new(number(l.Weights[i] - from.Weights[i]))
			}
			rows = append(rows, comparedRow{level, name(asset), number(l.Weights[i]), move(l.Against), shape, baseline, move(l.Baseline)})
		}
	}
	return rows
}

// opening names some runs, and says how they differ.
func (pg *page) opening(runs []*portfolio.Run, summary []string) {
	pg.skip()
	for _, run := range runs {
		pg.heading(run, "")
	}
	pg.paragraphs(summary)
}

func (pg *page) comparison(c view.Comparison) {
	if len(c.Runs) == 0 {
		return
	}
	levels := c.SideBySide()
	pg.opening(c.Runs, c.Summary())
	pg.table(c.Figures(levels...))
	pg.details([]view.Table{c.Changes(levels...), c.Records(levels...)})
	pg.weights(c.Weights(mostWeights, levels...))
	pg.details([]view.Table{c.Totals(levels...)})
}

func (pg *page) walks(w view.Walks) {
	if len(w.Runs) == 0 {
		return
	}
	all := w.SideBySide()
	pg.opening(w.Runs, w.Summary())
	pg.details([]view.Table{view.Promises(all...), view.Performance(all...), view.Active(all...)})
}
