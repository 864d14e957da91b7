package render

import (
	"fmt"
	"strconv"
	"time"

	"github.com/robustport/robustport/portfolio"
)

// summaryFields is the JSON of a run in a list. A backtest has no range of θ.
type summaryFields struct {
	RunID        int64     `json:"run_id"`
	CreatedAt    time.Time `json:"created_at"`
	Command      string    `json:"command"`
	Portfolio    string    `json:"portfolio"`
	AsOf         string    `json:"as_of"`
	Set          string    `json:"set"`
	Assets       int       `json:"assets"`
	Levels       int       `json:"levels"`
	MinTheta     *float64  `json:"min_theta"`
	MaxTheta     *float64  `json:"max_theta"`
	SupersededBy *int64    `json:"superseded_by"`
}

// Runs writes a list of stored runs.
func (p Printer) Runs(runs []portfolio.Summary) error {
	switch p.Format {
	case JSON:
		list := make([]summaryFields, len(runs))
		for i, r := range runs {
			list[i] = newSummaryFields(r)
		}
		return p.WriteJSON(list)
	case CSV:
		records := [][]string{{"run_id", "created_at", "command", "portfolio", "as_of", "set", "assets", "levels", "min_theta", "max_theta", "superseded_by"}}
		for _, r := range runs {
			f := newSummaryFields(r)
			records = append(records, []string{
				runID(r.ID), f.CreatedAt.Format(time.RFC3339), cell(r.Command), cell(r.Portfolio), f.AsOf, cell(r.Set),
				strconv.Itoa(r.Assets), strconv.Itoa(r.Levels), optional(f.MinTheta), optional(f.MaxTheta), runID(r.SupersededBy),
			})
		}
		return p.writeCSV(records)
	default:
		return p.writePage(func(pg *page) { pg.runs(runs) })
	}
}

func newSummaryFields(r portfolio.Summary) summaryFields {
	f := summaryFields{
		RunID: r.ID, CreatedAt: r.CreatedAt.UTC(), Command: r.Command, Portfolio: r.Portfolio, AsOf: date(r.AsOf),
		Set: r.Set, Assets: r.Assets, Levels: r.Levels, SupersededBy: nullableID(r.SupersededBy),
	}
	if r.Levels > 0 {
		f.MinTheta, f.MaxTheta = &r.MinTheta, &r.MaxTheta
	}
	return f
}

func (pg *page) runs(runs []portfolio.Summary) {
	if len(runs) == 0 {
		return
	}
	g := grid{header: []string{"Run", "Stored (UTC)", "Command", "Portfolio", "As of", "Set", "Assets", "θ"}, left: []int{1, 2, 3, 4, 5, 7}}
	for _, r := range runs {
		command, thetas := r.Command, ""
		if r.SupersededBy != 0 {
			command = "superseded by " + runID(r.SupersededBy)
		}
		if r.Levels == 1 {
			thetas = short(r.MinTheta)
		} else if r.Levels > 1 {
			thetas = fmt.Sprintf("%s to %s (%d)", short(r.MinTheta), short(r.MaxTheta), r.Levels)
		}
		g.rows = append(g.rows, []string{
			runID(r.ID), r.CreatedAt.UTC().Format("2006-01-02 15:04"), command, r.Portfolio, date(r.AsOf), r.Set, strconv.Itoa(r.Assets), thetas,
		})
	}
	if !pg.fits(g) {
		g.dropColumns(1, 2)
		g.left = []int{1, 2, 3, 4, 6}
	}
	pg.longGrid(g)
}
