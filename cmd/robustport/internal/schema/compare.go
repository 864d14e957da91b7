package schema

import (
	"encoding/json"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// Comparison is some stored runs side by side.
type Comparison struct {
	Summary      []string           `json:"summary"`
	Levels       []ComparedLevel    `json:"levels"`
	Strategies   []ComparedStrategy `json:"strategies,omitempty"`
	Attributions []Attribution      `json:"attributions,omitempty"`
}

// NewComparison returns the document of some runs and some backtests, each compared among themselves.
func NewComparison(runs view.Comparison, walks view.Walks) Comparison {
	document := Comparison{Summary: orEmpty(slices.Concat(runs.Summary(), walks.Summary())), Levels: []ComparedLevel{}}
	keys := newAssetKeys(runs.Assets)
	for _, level := range runs.Levels {
		document.Levels = append(document.Levels, newComparedLevel(level, keys))
	}
	for _, attribution := range runs.Attributions {
		document.Attributions = append(document.Attributions, newAttribution(attribution))
	}
	for _, walk := range walks.Backtests {
		for _, row := range StrategyRows(walk.Result) {
			document.Strategies = append(document.Strategies, ComparedStrategy{walk.Settings.Set, row})
		}
	}
	return document
}

// LevelKey identifies a stored level.
type LevelKey struct {
	RunID int64   `json:"run_id"`
	Theta float64 `json:"theta"`
}

// ComparedLevel is one level of a comparison.
type ComparedLevel struct {
	LevelKey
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
	Against         *LevelKey       `json:"against"`
	WorstCaseChange *float64        `json:"worst_case_change"`
	Turnover        *float64        `json:"turnover"`
	Weights         json.RawMessage `json:"weights"`
}

func newComparedLevel(l *view.Compared, keys assetKeys) ComparedLevel {
	level := ComparedLevel{
		LevelKey:      LevelKey{l.Run.ID, l.Theta},
		Portfolio:     l.Run.Portfolio,
		AsOf:          view.Date(l.Run.AsOf),
		Set:           l.Run.Settings.Set,
		Status:        l.Status,
		WorstCase:     l.WorstCase,
		Expected:      l.Expected,
		Risk:          l.Risk,
		TrackingError: l.TrackingError,
		Record:        l.Record,
		LevelShape:    NewLevelShape(l),
		Baseline:      NewBaseline(l),
		Weights:       keys.object(l.Weights),
	}
	if from := l.Against; from != nil {
		level.Against = &LevelKey{from.Run.ID, from.Theta}
		level.WorstCaseChange = new(l.WorstCase - from.WorstCase)
		level.Turnover = new(l.Turnover(from))
	}
	return level
}

// LevelShape is the volatility and the concentration of a level.
type LevelShape struct {
	Volatility Number `json:"volatility" csv:"volatility"`
	Deviations Number `json:"deviations" csv:"deviations"`
	Holdings   int    `json:"holdings" csv:"holdings"`
	Effective  Number `json:"effective_holdings" csv:"effective_holdings"`
	Largest    Number `json:"largest_weight" csv:"largest_weight"`
	TopFive    Number `json:"top_five_weight" csv:"top_five_weight"`
}

// NewLevelShape measures a level.
func NewLevelShape(l *view.Compared) LevelShape {
	concentration := view.ConcentrationOf(l.Weights)
	return LevelShape{
		Volatility: Number(l.Volatility),
		Deviations: Number(l.Deviations()),
		Holdings:   concentration.Holdings,
		Effective:  Number(concentration.Effective),
		Largest:    Number(concentration.Largest),
		TopFive:    Number(concentration.TopFive),
	}
}

// Baseline is the level that the tables measure another against, and the changes from it.
type Baseline struct {
	RunID      *int64  `json:"run_id" csv:"baseline_run_id"`
	Theta      *Number `json:"theta" csv:"baseline_theta"`
	WorstCase  *Number `json:"worst_case_change" csv:"baseline_worst_case_change"`
	Expected   *Number `json:"expected_change" csv:"baseline_expected_change"`
	Volatility *Number `json:"volatility_change" csv:"baseline_volatility_change"`
	Turnover   *Number `json:"turnover" csv:"baseline_turnover"`
}

// NewBaseline returns a level's baseline, or nil if it has none.
func NewBaseline(l *view.Compared) *Baseline {
	if l.Baseline == nil {
		return nil
	}
	change := l.Change()
	return &Baseline{
		RunID:      &l.Baseline.Run.ID,
		Theta:      new(Number(l.Baseline.Theta)),
		WorstCase:  (*Number)(change.WorstCase),
		Expected:   (*Number)(change.Expected),
		Volatility: (*Number)(change.Volatility),
		Turnover:   new(Number(change.Turnover)),
	}
}

// ComparedStrategy is a strategy of a backtest, or as number 0 its benchmark.
type ComparedStrategy struct {
	Set string `json:"set"`
	StrategyRow
}
