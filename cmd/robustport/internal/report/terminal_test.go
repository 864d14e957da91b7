package report

import (
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

var (
	pageRow = regexp.MustCompile(`(?s)<tr>.*?</tr>`)
	tag     = regexp.MustCompile(`<[^>]*>`)
	// terminalTable matches the rows under a rule.
	terminalTable = regexp.MustCompile(`─\n((?:.+\n)+)`)
)

// wantSameRows checks that each row of the terminal's tables starts a row on the
// page, which may add details on the right. Skip is a terminal table to pass over, or -1.
func wantSameRows(t *testing.T, content Content, skip int, write func(render.Printer) error) string {
	t.Helper()
	var terminal strings.Builder
	check(t, write(render.Printer{Out: &terminal, Width: 500}))
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") + " " }

	page := strings.NewReplacer("−", "-", "–", "-").Replace(mustRender(t, content))
	rows := pageRow.FindAllString(page, -1)
	for _, tiles := range regexp.MustCompile(`<dl class="tiles">.*?</dl>`).FindAllString(page, -1) {
		// The tiles of a single level are its row, short of θ.
		rows = append(rows, "0.1 "+regexp.MustCompile(`<dt>.*?</dt>`).ReplaceAllString(tiles, ""))
	}
	for i, row := range rows {
		rows[i] = words(html.UnescapeString(tag.ReplaceAllString(row, " ")))
	}
	tables := terminalTable.FindAllStringSubmatch(terminal.String(), -1)
	if len(tables) == 0 {
		t.Fatalf("no tables in\n%s", &terminal)
	}
	for k, table := range tables {
		for line := range strings.Lines(table[1]) {
			startsAlike := func(row string) bool { return strings.HasPrefix(row, words(line)) }
			if k != skip && !slices.ContainsFunc(rows, startsAlike) {
				t.Errorf("the terminal's row %q is not among the page's:\n%s", words(line), strings.Join(rows, "\n"))
			}
		}
	}
	return terminal.String()
}

// scaledRun makes up a run of some kind of input, whose returns have a scale.
func scaledRun(id int64, kind string, scale float64, thetas ...float64) *portfolio.Run {
	run := sweepOf(id, numbered(4), thetas...)
	run.Input.Kind = kind
	floats.Scale(scale, run.Mean)
	for i := range run.Allocations {
		a := &run.Allocations[i]
		a.WorstCase, a.Expected, a.Risk, a.Cost = -0.32*a.Theta*scale, a.Expected*scale, a.Risk*scale, 0.01*scale
		a.Radius, a.Status = 2*a.Theta, portfolio.Local
		a.Stress = []portfolio.StressResult{{Scenario: "crash", Return: -0.3 * scale, Min: new(-0.4 * scale)}}
		floats.Scale(scale, a.WorstCaseReturns)
	}
	return run
}

func TestTerminalAndPageShowTheSameFigures(t *testing.T) {
	// The page has the weights across levels as the bands of its chart, and the rest a level at a time.
	const weightsAcrossLevels, weightsOfAllLevels = 1, 2
	for name, c := range map[string]struct {
		kind  string
		scale float64
		want  string
	}{
		"a year":          {"prices", 1, " -3.20% "},
		"a day":           {"prices", 0.001, " -0.0032% "},
		"a moments table": {"moments", 0.01, " -0.00032 "},
	} {
		t.Run(name, func(t *testing.T) {
			solve, sweep := scaledRun(1, c.kind, c.scale, 0.1), scaledRun(2, c.kind, c.scale, 0.1, 1, 3)
			level := &solve.Allocations[0]
			level.Binding = []portfolio.Binding{{Name: "S0", Side: "min", Limit: -0.25, Price: 0.37 * c.scale}}
			level.EntryReturns = []portfolio.EntryReturn{{Asset: "S3", Return: 0.25 * c.scale}}
			for i := range sweep.Allocations {
				sweep.Allocations[i].Stress = nil
			}
			both := []*portfolio.Run{solve, sweep}
			text := wantSameRows(t, Content{Runs: both[:1]}, -1, func(p render.Printer) error { return p.Run(solve) })
			if !strings.Contains(text, c.want) {
				t.Errorf("no worst case of %q in\n%s", c.want, text)
			}
			printSweep := func(p render.Printer) error { return p.Run(sweep) }
			wantSameRows(t, Content{Runs: both[1:]}, weightsAcrossLevels, printSweep)
			printBoth := func(p render.Printer) error { return p.Compare(both, nil) }
			wantSameRows(t, Content{Runs: both}, weightsOfAllLevels, printBoth)
		})
	}
}

func TestTerminalAndPageShowTheSameBacktests(t *testing.T) {
	r := backtestOf(1, 40, 1, 2)
	r.Strategies[0].Figures = backtest.Figures{
		FinalWealth: 0.98765, AnnualReturn: -0.012345, AnnualVolatility: 0.23456, Sharpe: new(-0.0526),
		MaxDrawdown: 0.34567, Turnover: 1.234, Costs: 0.00123, Promises: 7, Breaches: 3, Skipped: 2,
	}
	both := []*backtest.Result{r, backtestOf(2, 40, 1, 2)}
	wantSameRows(t, Content{Backtests: both[:1]}, -1, func(p render.Printer) error { return p.Backtest(r) })
	both[1].Strategies[1].Skipped = 1 // A level of the page has that column only if it needs it.
	wantSameRows(t, Content{Backtests: both}, -1, func(p render.Printer) error { return p.Compare(nil, nil, both...) })
}

func TestDailyPromisesKeepTheirDigits(t *testing.T) {
	trade := backtest.Trade{Promised: new(-0.000321), Realised: new(0.000123)}
	s := backtest.Strategy{Wealth: []float64{1, 1}, Trades: []backtest.Trade{trade}}
	years := view.Strategy{Strategy: s, Walk: view.Backtest{Result: backtestOf(1, 2, 1)}}.Years()
	wantRows(t, years.Rows(), "2021|1.000|0.00%|0.10%|0.00%|-0.0321%|0.0123%|0.0% (0/1)")
}
