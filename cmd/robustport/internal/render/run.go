package render

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/robustport/robustport/portfolio"
)

// Run writes a solve or a sweep. A run that was not stored has the ID 0.
func (p Printer) Run(run *portfolio.Run) error {
	switch p.Format {
	case JSON:
		return p.runJSON(run, newRunFields(run))
	case CSV:
		return p.runCSV(run)
	default:
		return p.writePage(func(pg *page) { pg.run(run) })
	}
}

// runFields is the JSON of a run, short of its allocations.
type runFields struct {
	RunID        *int64             `json:"run_id"`
	Portfolio    string             `json:"portfolio"`
	AsOf         string             `json:"as_of"`
	Set          string             `json:"set"`
	Observations int                `json:"observations"`
	Horizon      int                `json:"horizon"`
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
	Theta       float64               `json:"theta"`
	Status      portfolio.Status      `json:"status"`
	WorstCase   float64               `json:"worst_case"`
	UpperBound  *float64              `json:"upper_bound"`
	Expected    float64               `json:"expected"`
	Risk        float64               `json:"risk"`
	Radius      float64               `json:"radius"`
	Cost        float64               `json:"cost"`
	Binding     []portfolio.Binding   `json:"binding"`
	Diagnostics portfolio.Diagnostics `json:"diagnostics"`
}

func newRunFields(run *portfolio.Run) runFields {
	return runFields{
		RunID: nullableID(run.ID), Portfolio: run.Portfolio, AsOf: date(run.AsOf), Set: run.Settings.Set,
		Observations: run.Input.Observations, Horizon: run.Input.Horizon,
		Warnings: orEmpty(run.Warnings), Timing: run.Timing, SupersededBy: run.SupersededBy,
		Command: run.Command, Version: run.Version, Input: newInputFields(run.Input), Settings: run.Settings,
	}
}

func newInputFields(in portfolio.Input) inputFields {
	return inputFields{in.Kind, in.Frequency, date(in.First), date(in.Last), in.Hash}
}

func nullableID(id int64) *int64 {
	if id == 0 {
		return nil
	}
	return &id
}

// runJSON streams the levels and writes their values by asset itself. These are
// nearly all of a large result, and encoding/json takes many times as long on them.
// Head is a struct of the fields before them.
func (p Printer) runJSON(run *portfolio.Run, head any) error {
	keys, err := newAssetKeys(run.Assets)
	if err != nil {
		return err
	}
	b, err := appendOpenObject(nil, head, "")
	if err != nil {
		return err
	}
	b = append(b, ",\n  \"allocations\": ["...)
	for i, a := range run.Allocations {
		if i > 0 {
			b = append(b, ',')
		}
		if b, err = appendLevel(b, a, keys); err != nil {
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
		Expected: a.Expected, Risk: a.Risk, Radius: a.Radius, Cost: a.Cost,
		Binding: orEmpty(a.Binding), Diagnostics: a.Diagnostics,
	}
}

func appendLevel(b []byte, a portfolio.Allocation, keys assetKeys) ([]byte, error) {
	b, err := appendOpenObject(append(b, "\n    "...), newLevelFields(a), "    ")
	if err != nil {
		return nil, err
	}
	b = keys.appendObject(append(b, ",\n      \"weights\": "...), a.Weights)
	b = keys.appendObject(append(b, ",\n      \"worst_case_returns\": "...), a.WorstCaseReturns)
	return append(b, "\n    }"...), nil
}

// appendOpenObject appends a struct as indented JSON without its closing brace.
func appendOpenObject(b []byte, fields any, prefix string) ([]byte, error) {
	text, err := marshal(fields)
	if err != nil {
		return nil, err
	}
	buffer := bytes.NewBuffer(b)
	if err := json.Indent(buffer, text, prefix, "  "); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"+prefix+"}")), nil
}

// runCSV writes one row for each level and asset, held or not.
func (p Printer) runCSV(run *portfolio.Run) error {
	w := csv.NewWriter(p.Out)
	header := []string{
		"run_id", "portfolio", "as_of", "theta", "status", "worst_case", "upper_bound",
		"expected", "risk", "radius", "cost", "asset", "weight", "worst_case_return",
	}
	if err := w.Write(header); err != nil {
		return err
	}
	for _, a := range run.Allocations {
		level := slices.Grow([]string{
			runID(run.ID), cell(run.Portfolio), date(run.AsOf), exact(a.Theta), string(a.Status), exact(a.WorstCase),
			optional(a.UpperBound), exact(a.Expected), exact(a.Risk), exact(a.Radius), exact(a.Cost),
		}, 3)
		for i, asset := range run.Assets {
			if err := w.Write(append(level, cell(asset), exact(a.Weights[i]), exact(a.WorstCaseReturns[i]))); err != nil {
				return err
			}
		}
	}
	w.Flush()
	return w.Error()
}

// runID writes the ID of a stored run, or nothing.
func runID(id int64) string {
	if id == 0 {
		return ""
	}
	return strconv.FormatInt(id, 10)
}

// optional writes a number exactly, or nothing.
func optional(v *float64) string {
	if v == nil {
		return ""
	}
	return exact(*v)
}
