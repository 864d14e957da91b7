package schema

import (
	"io"
	"math"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// RunKey opens the JSON of a run, and each of its rows. A run that was not stored has no ID.
type RunKey struct {
	RunID     *int64 `json:"run_id" csv:"run_id"`
	Portfolio Name   `json:"portfolio" csv:"portfolio"`
	AsOf      string `json:"as_of" csv:"as_of"`
}

// KeyOf returns the key of a run.
func KeyOf(run *portfolio.Run) RunKey {
	return RunKey{RunID: UnlessZero(run.ID), Portfolio: Name(run.Portfolio), AsOf: view.Date(run.AsOf)}
}

// RunHead is a run, short of its allocations.
type RunHead struct {
	RunKey
	Set          string   `json:"set"`
	Observations int      `json:"observations"`
	Horizon      int      `json:"horizon"`
	Luck         *float64 `json:"luck"`
	Warned
	Timing       portfolio.Timing   `json:"timing"`
	SupersededBy int64              `json:"superseded_by,omitempty"`
	Command      string             `json:"command"`
	Version      string             `json:"version"`
	Input        Input              `json:"input"`
	Settings     portfolio.Settings `json:"settings"`
}

func newRunHead(run *portfolio.Run) RunHead {
	return RunHead{
		RunKey:       KeyOf(run),
		Set:          run.Settings.Set,
		Observations: run.Input.Observations,
		Horizon:      run.Input.Horizon,
		Luck:         run.Luck,
		Warned:       NewWarned(run.AllWarnings()),
		Timing:       run.Timing,
		SupersededBy: run.SupersededBy,
		Command:      run.Command,
		Version:      run.Version,
		Input:        newInput(run.Input),
		Settings:     run.Settings,
	}
}

// Input says how the data was read.
type Input struct {
	Kind      string `json:"kind"`
	Frequency string `json:"frequency,omitempty"`
	First     string `json:"first,omitempty"`
	Last      string `json:"last,omitempty"`
	Hash      string `json:"hash"`
}

func newInput(in portfolio.Input) Input {
	return Input{
		Kind:      in.Kind,
		Frequency: in.Frequency,
		First:     view.Date(in.First),
		Last:      view.Date(in.Last),
		Hash:      in.Hash,
	}
}

// Level is an allocation, short of its values by asset.
type Level struct {
	Theta          float64               `json:"theta"`
	Status         portfolio.Status      `json:"status"`
	WorstCase      float64               `json:"worst_case"`
	UpperBound     *float64              `json:"upper_bound"`
	Expected       float64               `json:"expected"`
	Risk           float64               `json:"risk"`
	Volatility     float64               `json:"volatility"`
	TrackingError  *float64              `json:"tracking_error,omitempty"`
	ActiveExpected *float64              `json:"active_expected,omitempty"`
	Radius         float64               `json:"radius"`
	Cost           float64               `json:"cost"`
	Cash           float64               `json:"cash"`
	MaxDrawdown    *float64              `json:"max_drawdown"`
	Stress         Stress                `json:"stress"`
	Record         *portfolio.Record     `json:"record,omitempty"`
	Totals         []portfolio.Total     `json:"totals,omitempty"`
	Binding        []portfolio.Binding   `json:"binding"`
	Broken         []portfolio.Breach    `json:"broken"`
	Diagnostics    portfolio.Diagnostics `json:"diagnostics"`
	FollowUp
}

func newLevel(a portfolio.Allocation) Level {
	return Level{
		Theta:          a.Theta,
		Status:         a.Status,
		WorstCase:      a.WorstCase,
		UpperBound:     a.UpperBound,
		Expected:       a.Expected,
		Risk:           a.Risk,
		Volatility:     a.Volatility,
		TrackingError:  a.TrackingError,
		ActiveExpected: a.ActiveExpected,
		Radius:         a.Radius,
		Cost:           a.Cost,
		Cash:           a.Cash,
		MaxDrawdown:    a.MaxDrawdown,
		Stress:         a.Stress,
		Record:         a.Record,
		Totals:         a.Totals,
		Binding:        orEmpty(a.Binding),
		Broken:         orEmpty(a.Broken),
		Diagnostics:    a.Diagnostics,
		FollowUp:       newFollowUp(a.FollowUp),
	}
}

// levelValues are the fields by asset that follow a [Level].
func levelValues(run *portfolio.Run, a portfolio.Allocation) []byAsset {
	return []byAsset{
		{name: "weights", values: a.Weights},
		{name: "active_weights", values: run.ActiveWeights(a.Weights), optional: true},
		{name: "worst_case_returns", values: a.WorstCaseReturns},
		{name: "loss_shares", values: view.Of(run).LossShares(a)},
		{name: "entry_returns", values: entryReturns(run.Assets, a.EntryReturns), sparse: true},
	}
}

// entryReturns has a value for each asset, which is NaN for one without an entry return.
func entryReturns(assets []string, entries []portfolio.EntryReturn) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(assets))
	for i, asset := range assets { // The entries are in the order of the assets.
		if len(entries) > 0 && entries[0].Asset == asset {
			values[i] = entries[0].Return
			entries = entries[1:]
		}
	}
	return values
}

// Stress is written as an object with the return in each scenario.
type Stress []portfolio.StressResult

// MarshalJSON keeps the scenarios in their order.
func (s Stress) MarshalJSON() ([]byte, error) {
	scenarios, returns := make([]string, len(s)), make([]float64, len(s))
	for k, result := range s {
		scenarios[k], returns[k] = result.Scenario, result.Return
	}
	return newAssetKeys(scenarios).object(returns), nil
}

// WriteRun writes a solve or a sweep.
func WriteRun(w io.Writer, run *portfolio.Run) error {
	return writeRun(w, run, newRunHead(run))
}

// writeRun writes the fields of head, and then streams the run's levels.
func writeRun[Head any](w io.Writer, run *portfolio.Run, head Head) error {
	s := stream{out: w, keys: newAssetKeys(run.Assets)}
	openObject(&s, "", head, byAsset{name: "benchmark_weights", values: run.Benchmark, optional: true})
	s.levels("allocations", run)
	return s.end()
}

// Summary is a run in a list. A backtest has no range of θ.
type Summary struct {
	RunID        int64   `json:"run_id" csv:"run_id"`
	CreatedAt    Instant `json:"created_at" csv:"created_at"`
	Command      Name    `json:"command" csv:"command"`
	Portfolio    Name    `json:"portfolio" csv:"portfolio"`
	AsOf         string  `json:"as_of" csv:"as_of"`
	Set          Name    `json:"set" csv:"set"`
	Assets       int     `json:"assets" csv:"assets"`
	Levels       int     `json:"levels" csv:"levels"`
	MinTheta     *Number `json:"min_theta" csv:"min_theta"`
	MaxTheta     *Number `json:"max_theta" csv:"max_theta"`
	SupersededBy *int64  `json:"superseded_by" csv:"superseded_by"`
	// LiveRecord is that of the portfolio's runs of this kind.
	LiveRecord *portfolio.LiveRecord `json:"live_record,omitempty" csv:"-"`
}

// NewSummaries returns a list of stored runs.
func NewSummaries(runs []portfolio.Summary, records []portfolio.LiveRecord) []Summary {
	recordOf := liveRecordsByRun(records)
	list := make([]Summary, len(runs))
	for i, run := range runs {
		list[i] = Summary{
			RunID:        run.ID,
			CreatedAt:    Instant{run.CreatedAt.UTC()},
			Command:      Name(run.Command),
			Portfolio:    Name(run.Portfolio),
			AsOf:         view.Date(run.AsOf),
			Set:          Name(run.Set),
			Assets:       run.Assets,
			Levels:       run.Levels,
			SupersededBy: UnlessZero(run.SupersededBy),
			LiveRecord:   recordOf(run),
		}
		if run.Levels > 0 {
			list[i].MinTheta = new(Number(run.MinTheta))
			list[i].MaxTheta = new(Number(run.MaxTheta))
		}
	}
	return list
}
