package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

// everyRow is the limit on the rows of a table in a workbook, which leaves nothing out.
const everyRow = math.MaxInt

// sheet is a sheet of a workbook: a title, some lines of text, and tables one under another.
// Without a title it is data: one table with its header in the first row, ready to be sorted or read.
type sheet struct {
	name, title string
	lines       []string
	tables      []view.Table
}

func dataSheet(name string, t view.Table) sheet { return sheet{name: name, tables: []view.Table{t}} }

func (s sheet) isEmpty() bool {
	return len(s.lines) == 0 && !slices.ContainsFunc(s.tables, func(t view.Table) bool { return t.Len() > 0 })
}

// sheets returns the sheets of a workbook. Those of one run among several bear its number.
func (c Content) sheets() []sheet {
	var sheets []sheet
	if len(c.Runs) > 1 {
		sheets = append(sheets, comparisonSheet(c))
	}
	if len(c.Backtests) > 1 {
		sheets = append(sheets, walksSheet(c.Backtests))
	}
	add := func(run *portfolio.Run, own []sheet) {
		for _, s := range append(own, settingsSheet(run)) {
			if len(c.all()) > 1 {
				s.name = fmt.Sprintf("Run %d %s", run.ID, s.name)
			}
			sheets = append(sheets, s)
		}
	}
	for _, run := range c.Runs {
		add(run, runSheets(c.view(run)))
	}
	for _, result := range c.Backtests {
		add(&result.Run, backtestSheets(view.Backtest{Result: result}))
	}
	if e := c.Evaluation; e != nil {
		add(&e.Run, evaluationSheets(e))
	}
	return slices.DeleteFunc(sheets, sheet.isEmpty)
}

// summarySheet opens a run with what it is about, and with its warnings.
func summarySheet(run *portfolio.Run, findings []string, tables ...view.Table) sheet {
	lines := append(summary(run), findings...)
	for _, text := range warningsOf(run) {
		lines = append(lines, "Warning: "+text)
	}
	return sheet{name: "Summary", title: title(run), lines: lines, tables: tables}
}

func runSheets(r view.Run) []sheet {
	levels := r.Allocations
	var findings []string
	var orders, holdings view.Table
	if len(levels) == 1 {
		findings = []string{r.Reading(levels[0]), r.Proof(levels[0])}
		held, total := r.Holdings(levels[0])
		holdings = r.HoldingsTable(r.WithCash(held, levels[0]), total)
	}
	if r.Plan != nil {
		findings = append(findings, r.OrderNotes()...)
		orders = r.Orders()
	}
	weights, _ := r.Weights(everyRow, levels...)
	tables := append([]view.Table{r.Figures(levels...), r.Record(levels...)}, r.FollowUp(levels...)...)
	tables = append(tables, r.Details(maxDetails, levels...)...)
	return []sheet{
		summarySheet(r.Run, findings, tables...),
		dataSheet("Orders", orders),
		dataSheet("Holdings", holdings),
		dataSheet("Weights", weights),
		dataSheet("Loss shares", r.LossTable(everyRow, levels...)),
		dataSheet("Worst-case returns", r.WorstCaseReturns(levels...)),
		dataSheet("Entry returns", r.AllEntryReturns(levels...)),
	}
}

func backtestSheets(b view.Backtest) []sheet {
	all := b.Levels()
	var years []view.Table
	for _, s := range all {
		years = append(years, s.Years())
	}
	findings := append([]string{b.Schedule()}, b.Finding()...)
	tables := []view.Table{
		view.Promises(all...), view.Clustering(all...), view.Active(all...), b.Performance(all...),
		view.WalkTotals(all...),
	}
	return []sheet{
		summarySheet(&b.Run, findings, tables...),
		{name: "Years", title: "Year by year", tables: years},
		dataSheet("Wealth", b.Curves(slices.Concat(all, b.Others())...)),
		dataSheet("Trades", b.Trades(all...)),
	}
}

func settingsSheet(run *portfolio.Run) sheet {
	t := view.NewTable("", "Setting", "Value")
	t.Words = []string{"Value"}
	for _, fact := range append(provenance(run), view.SettingsInWords(run)...) {
		t.Add(fact.Label, fact.Value)
	}
	return dataSheet("Settings", t)
}

func comparisonSheet(content Content) sheet {
	c := view.Compare(content.Runs)
	c.Attributions = content.Causes
	levels := c.SideBySide()
	weights, _ := c.Weights(everyRow, levels...)
	return sheet{
		name:  "Runs compared",
		title: "Runs compared",
		lines: append(view.Labels(c.Runs), c.Summary()...),
		tables: append([]view.Table{
			c.Figures(levels...), c.Changes(levels...), c.Records(levels...), weights, c.Totals(levels...),
		}, c.Causes()...),
	}
}

func walksSheet(results []*backtest.Result) sheet {
	w := view.CompareWalks(results)
	all := w.SideBySide()
	return sheet{
		name:   "Backtests compared",
		title:  "Backtests compared",
		lines:  append(view.Labels(w.Runs), w.Summary()...),
		tables: []view.Table{view.Promises(all...), view.Performance(all...), view.Active(all...)},
	}
}
