package render

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// summaryFields is the JSON of a run in a list. A backtest has no range of θ.
type summaryFields struct {
	RunID        int64   `json:"run_id" csv:"run_id"`
	CreatedAt    instant `json:"created_at" csv:"created_at"`
	Command      name    `json:"command" csv:"command"`
	Portfolio    name    `json:"portfolio" csv:"portfolio"`
	AsOf         string  `json:"as_of" csv:"as_of"`
	Set          name    `json:"set" csv:"set"`
	Assets       int     `json:"assets" csv:"assets"`
	Levels       int     `json:"levels" csv:"levels"`
	MinTheta     *number `json:"min_theta" csv:"min_theta"`
	MaxTheta     *number `json:"max_theta" csv:"max_theta"`
	SupersededBy *int64  `json:"superseded_by" csv:"superseded_by"`
}

// Runs writes a list of stored runs.
func (p Printer) Runs(runs []portfolio.Summary) error {
	list := make([]summaryFields, len(runs))
	for i, r := range runs {
		list[i] = summaryFields{
			RunID: r.ID, CreatedAt: instant{r.CreatedAt.UTC()}, Command: name(r.Command), Portfolio: name(r.Portfolio), AsOf: view.Date(r.AsOf),
			Set: name(r.Set), Assets: r.Assets, Levels: r.Levels, SupersededBy: unlessZero(r.SupersededBy),
		}
		if r.Levels > 0 {
			list[i].MinTheta, list[i].MaxTheta = new(number(r.MinTheta)), new(number(r.MaxTheta))
		}
	}
	return write(p, list, list, func(pg *page) { pg.runs(runs) })
}

// runs stays in one piece however wide it is, as its rows make no sense in parts.
func (pg *page) runs(runs []portfolio.Summary) {
	t := view.NewTable("", "Run", "Stored (UTC)", "Command", "Portfolio", "As of", "Set", "Assets", "θ")
	t.Words = []string{"Stored (UTC)", "Command", "Portfolio", "As of", "Set", "θ"}
	for _, r := range runs {
		command, thetas := r.Command, ""
		if r.SupersededBy != 0 {
			command = view.Superseded(r.ID, r.SupersededBy)
		}
		if r.Levels == 1 {
			thetas = view.Short(r.MinTheta)
		} else if r.Levels > 1 {
			thetas = fmt.Sprintf("%s to %s (%d)", view.Short(r.MinTheta), view.Short(r.MaxTheta), r.Levels)
		}
		t.Add(fmt.Sprint(r.ID), r.CreatedAt.UTC().Format("2006-01-02 15:04"), command, r.Portfolio, view.Date(r.AsOf), r.Set, fmt.Sprint(r.Assets), thetas)
	}
	if pg.tooWide(t) {
		t.Drop("Stored (UTC)")
	}
	pg.width = math.MaxInt
	pg.table(t)
}
