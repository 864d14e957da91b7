package render

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/robustport/robustport/portfolio"
)

// Compare writes how the worst case and the weights move across the levels of
// stored runs, and from one run to the next.
func (p Printer) Compare(runs []*portfolio.Run) error {
	c := newComparison(runs)
	switch p.Format {
	case JSON:
		return p.compareJSON(c)
	case CSV:
		return p.writeCSV(c.records())
	default:
		return p.writePage(func(pg *page) { pg.comparison(c) })
	}
}

type levelKey struct {
	RunID int64   `json:"run_id"`
	Theta float64 `json:"theta"`
}

type comparedFields struct {
	levelKey
	Portfolio       string           `json:"portfolio"`
	AsOf            string           `json:"as_of"`
	Set             string           `json:"set"`
	Status          portfolio.Status `json:"status"`
	WorstCase       float64          `json:"worst_case"`
	Expected        float64          `json:"expected"`
	Risk            float64          `json:"risk"`
	Against         *levelKey        `json:"against"`
	WorstCaseChange *float64         `json:"worst_case_change"`
	Turnover        *float64         `json:"turnover"`
	Weights         json.RawMessage  `json:"weights"`
}

func (p Printer) compareJSON(c comparison) error {
	keys, err := newAssetKeys(c.assets)
	if err != nil {
		return err
	}
	var result struct {
		Levels []comparedFields `json:"levels"`
	}
	for _, l := range c.levels {
		fields := comparedFields{
			levelKey: levelKey{l.run.ID, l.Theta}, Portfolio: l.run.Portfolio, AsOf: date(l.run.AsOf), Set: l.run.Settings.Set,
			Status: l.Status, WorstCase: l.WorstCase, Expected: l.Expected, Risk: l.Risk,
			WorstCaseChange: l.change(), Turnover: l.turnover(), Weights: keys.appendObject(nil, l.weights),
		}
		if l.against != nil {
			fields.Against = &levelKey{l.against.run.ID, l.against.Theta}
		}
		result.Levels = append(result.Levels, fields)
	}
	return p.WriteJSON(result)
}

func (c comparison) records() [][]string {
	records := [][]string{{
		"run_id", "portfolio", "as_of", "theta", "status", "worst_case", "expected", "risk",
		"against_run_id", "against_theta", "worst_case_change", "turnover", "asset", "weight", "weight_change",
	}}
	for _, l := range c.levels {
		againstRun, againstTheta := "", ""
		if l.against != nil {
			againstRun, againstTheta = runID(l.against.run.ID), exact(l.against.Theta)
		}
		level := []string{
			runID(l.run.ID), cell(l.run.Portfolio), date(l.run.AsOf), exact(l.Theta), string(l.Status), exact(l.WorstCase),
			exact(l.Expected), exact(l.Risk), againstRun, againstTheta, optional(l.change()), optional(l.turnover()),
		}
		for i, asset := range c.assets {
			records = append(records, slices.Concat(level, []string{cell(asset), exact(l.weights[i]), optional(l.move(i))}))
		}
	}
	return records
}

func (pg *page) comparison(c comparison) {
	for _, run := range c.runs {
		pg.line("%s", runTitle(run))
		pg.line("  %s", inputLine(run.Input, len(run.Assets)))
	}
	levels := c.byTheta()
	pg.grid(c.levelsGrid(levels))
	var labels []string
	var columns [][]float64
	for _, l := range levels {
		labels, columns = append(labels, c.label(l)), append(columns, l.weights)
	}
	g, complete := weightsGrid(c.assets, labels, columns)
	if len(levels) == 2 {
		g, complete = movesGrid(c.assets, labels, columns[0], columns[1])
	}
	pg.grid(g)
	if !complete {
		pg.paragraph(allWeightsHint)
	}
}

func (c comparison) levelsGrid(levels []*comparedLevel) grid {
	u := unitsOf(c.runs...)
	g := grid{header: []string{"Level", "Worst case", "Expected", "Risk", "Against", "Change", "Turnover"}, left: []int{4}}
	for _, l := range levels {
		label := c.label(l)
		if l.Status != portfolio.Optimal {
			label += fmt.Sprintf(" (%s)", l.Status)
		}
		row := []string{label, u.format(l.WorstCase), u.format(l.Expected), u.format(l.Risk)}
		if l.against != nil {
			row = append(row, c.label(l.against), signed(*l.change(), u.format), percent(*l.turnover()))
		}
		g.rows = append(g.rows, row)
	}
	return g
}

func (c comparison) label(l *comparedLevel) string {
	if len(c.runs) == 1 {
		return "θ=" + short(l.Theta)
	}
	return fmt.Sprintf("#%d θ=%s", l.run.ID, short(l.Theta))
}

// movesGrid is weightsGrid for two portfolios, with the largest changes first.
func movesGrid(assets, labels []string, before, after []float64) (g grid, complete bool) {
	sizes := prominence(len(assets), [][]float64{before, after})
	for i, size := range sizes {
		if size > 0 {
			// Adding 1 keeps a holding that did not move in the ranking.
			sizes[i] = 1 + max(after[i]-before[i], before[i]-after[i])
		}
	}
	return assetRows(assets, slices.Concat(labels, []string{"Change"}), sizes, func(members []int) []string {
		from, to := sumAt(before, members), sumAt(after, members)
		return []string{weight(from), weight(to), signed(to-from, percent)}
	})
}
