package render

import (
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// Run writes a solve or a sweep. A run that was not stored has the ID 0.
func (p Printer) Run(run *portfolio.Run) error {
	asJSON, asPage := func() error { return p.runJSON(run, newRunFields(run)) }, func(pg *page) { pg.run(view.Of(run)) }
	if len(run.Allocations) > 0 && run.Allocations[0].Record != nil {
		return writeLazily(p, asJSON, func() []promisedRow { return promisedRows(run) }, asPage)
	}
	return writeLazily(p, asJSON, func() []WeightRow { return weightRows(run) }, asPage)
}

// runFields is the JSON of a run, short of its allocations.
type runFields struct {
	RunKey
	Set          string             `json:"set"`
	Observations int                `json:"observations"`
	Horizon      int                `json:"horizon"`
	Luck         *float64           `json:"luck"`
	Warnings     []string           `json:"warnings"`
	Timing       portfolio.Timing   `json:"timing"`
	SupersededBy int64              `json:"superseded_by,omitempty"`
	Command      string             `json:"command"`
	Version      string             `json:"version"`
	Input        inputFields        `json:"input"`
	Settings     portfolio.Settings `json:"settings"`
}

type inputFields struct {
	Kind      string `json:"kind"`
	Frequency string `json:"frequency,omitempty"`
	First     string `json:"first,omitempty"`
	Last      string `json:"last,omitempty"`
	Hash      string `json:"hash"`
}

// levelFields is the JSON of an allocation, short of its values by asset.
type levelFields struct {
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
	Record         *portfolio.Record     `json:"record,omitempty"`
	Totals         []portfolio.Total     `json:"totals,omitempty"`
	Binding        []portfolio.Binding   `json:"binding"`
	Diagnostics    portfolio.Diagnostics `json:"diagnostics"`
}

func newRunFields(run *portfolio.Run) runFields {
	return runFields{
		RunKey: keyOf(run), Set: run.Settings.Set, Observations: run.Input.Observations, Horizon: run.Input.Horizon,
		Luck: run.Luck, Warnings: orEmpty(run.Warnings), Timing: run.Timing, SupersededBy: run.SupersededBy,
		Command: run.Command, Version: run.Version, Input: newInputFields(run.Input), Settings: run.Settings,
	}
}

func newInputFields(in portfolio.Input) inputFields {
	return inputFields{in.Kind, in.Frequency, view.Date(in.First), view.Date(in.Last), in.Hash}
}

// runJSON streams the levels and writes their values by asset itself. These are
// nearly all of a large result, and encoding/json takes many times as long on them.
// Head is a struct of the fields before them.
func (p Printer) runJSON(run *portfolio.Run, head any) error {
	keys := newAssetKeys(run.Assets)
	b, err := appendOpenObject(nil, head, "")
	if err != nil {
		return err
	}
	if run.Benchmark != nil {
		b = keys.appendObject(append(b, ",\n  \"benchmark_weights\": "...), run.Benchmark)
	}
	b = append(b, ",\n  \"allocations\": ["...)
	for i, a := range run.Allocations {
		if i > 0 {
			b = append(b, ',')
		}
		if b, err = appendLevel(b, a, run.ActiveWeights(a.Weights), keys); err != nil {
			return err
		}
		if _, err := p.Out.Write(b); err != nil {
			return err
		}
		b = b[:0]
	}
	_, err = p.Out.Write(append(b, "\n  ]\n}\n"...))
	return err
}

func newLevelFields(a portfolio.Allocation) levelFields {
	return levelFields{
		Theta: a.Theta, Status: a.Status, WorstCase: a.WorstCase, UpperBound: a.UpperBound,
		Expected: a.Expected, Risk: a.Risk, Volatility: a.Volatility, Radius: a.Radius, Cost: a.Cost, Record: a.Record,
		TrackingError: a.TrackingError, ActiveExpected: a.ActiveExpected, Totals: a.Totals, Binding: orEmpty(a.Binding), Diagnostics: a.Diagnostics,
	}
}

func appendLevel(b []byte, a portfolio.Allocation, active []float64, keys assetKeys) ([]byte, error) {
	b, err := appendOpenObject(append(b, "\n    "...), newLevelFields(a), "    ")
	b = keys.appendObject(append(b, ",\n      \"weights\": "...), a.Weights)
	if active != nil {
		b = keys.appendObject(append(b, ",\n      \"active_weights\": "...), active)
	}
	b = keys.appendObject(append(b, ",\n      \"worst_case_returns\": "...), a.WorstCaseReturns)
	return append(b, "\n    }"...), err
}

// appendOpenObject appends a struct as indented JSON without its closing brace.
func appendOpenObject(b []byte, fields any, prefix string) ([]byte, error) {
	text, err := marshal(fields, prefix)
	return append(b, strings.TrimSuffix(text, "\n"+prefix+"}")...), err
}

// WeightRow is a row of CSV: one asset at one level, held or not.
type WeightRow struct {
	*Level
	Asset           name   `csv:"asset"`
	Weight          number `csv:"weight"`
	WorstCaseReturn number `csv:"worst_case_return"`
	Volatility      string `csv:"volatility"`
	TrackingError   string `csv:"tracking_error"`
}

// promisedRow is a WeightRow of a level that was asked for by its breach rate.
type promisedRow struct {
	WeightRow
	Target   number `csv:"target_breach_rate"`
	Promises int    `csv:"promises"`
	Breaches int    `csv:"breaches"`
	Horizons int    `csv:"independent_horizons"`
	RateLow  number `csv:"rate_low"`
	RateHigh number `csv:"rate_high"`
	Verdict  string `csv:"verdict"`
}

func promisedRows(run *portfolio.Run) (rows []promisedRow) {
	for k, row := range weightRows(run) {
		r := run.Allocations[k/len(run.Assets)].Record
		rows = append(rows, promisedRow{row, number(r.Target), r.Promises, r.Breaches, r.Horizons, number(r.RateLow), number(r.RateHigh), string(r.Verdict)})
	}
	return rows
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

// LevelHead opens the rows of a level, in a run and in a comparison.
type LevelHead struct {
	RunKey
	Theta     string `csv:"theta"`
	Status    string `csv:"status"`
	WorstCase string `csv:"worst_case"`
}

func newLevelHead(run *portfolio.Run, a portfolio.Allocation) LevelHead {
	return LevelHead{keyOf(run), exact(a.Theta), string(a.Status), exact(a.WorstCase)}
}

func weightRows(run *portfolio.Run) []WeightRow {
	rows := make([]WeightRow, 0, len(run.Allocations)*len(run.Assets))
	for _, a := range run.Allocations {
		level := &Level{newLevelHead(run, a), "", exact(a.Expected), exact(a.Risk), exact(a.Radius), exact(a.Cost)}
		if a.UpperBound != nil {
			level.UpperBound = exact(*a.UpperBound)
		}
		volatility, trackingError := exact(a.Volatility), ""
		if a.TrackingError != nil {
			trackingError = exact(*a.TrackingError)
		}
		for i, asset := range run.Assets {
			rows = append(rows, WeightRow{level, name(asset), number(a.Weights[i]), number(a.WorstCaseReturns[i]), volatility, trackingError})
		}
	}
	return rows
}
