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
			if k != skip && !slices.ContainsFunc(rows, func(row string) bool { return strings.HasPrefix(row, words(line)) }) {
				t.Errorf("the terminal's row %q is not among the page's:\n%s", words(line), strings.Join(rows, "\n"))
			}
		}
	}
	return terminal.String()
}

func TestTerminalAndPageShowTheSameFigures(t *testing.T) {
	// The page has the weights across levels as the bands of its chart, not asset by asset.
	const weightsAcrossLevels = 1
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
			run := func(id int64, thetas ...float64) *portfolio.Run {
				r := sweepOf(id, numbered(4), thetas...)
				r.Input.Kind = c.kind
				floats.Scale(c.scale, r.Mean)
				for i := range r.Allocations {
					a := &r.Allocations[i]
					a.WorstCase, a.Expected, a.Risk, a.Cost = -0.32*a.Theta*c.scale, a.Expected*c.scale, a.Risk*c.scale, 0.01*c.scale
					a.Radius, a.Status = 2*a.Theta, portfolio.Local
					floats.Scale(c.scale, a.WorstCaseReturns)
				}
				return r
			}
			solve, sweep := run(1, 0.1), run(2, 0.1, 1, 3)
			solve.Allocations[0].Binding = []portfolio.Binding{{Name: "S0", Side: "min", Limit: -0.25, Price: 0.37 * c.scale}}
			text := wantSameRows(t, Content{Runs: []*portfolio.Run{solve}}, -1, func(p render.Printer) error { return p.Run(solve) })
			if !strings.Contains(text, c.want) {
				t.Errorf("no worst case of %q in\n%s", c.want, text)
			}
			wantSameRows(t, Content{Runs: []*portfolio.Run{sweep}}, weightsAcrossLevels, func(p render.Printer) error { return p.Run(sweep) })
			both := []*portfolio.Run{solve, sweep}
			const weightsOfAllLevels = 2 // The page has them a level at a time.
			wantSameRows(t, Content{Runs: both}, weightsOfAllLevels, func(p render.Printer) error { return p.Compare(both) })
		})
	}

	t.Run("a backtest", func(t *testing.T) {
		r := backtestOf(1, 40, 1, 2)
		r.Strategies[0].Figures = backtest.Figures{
			FinalWealth: 0.98765, AnnualReturn: -0.012345, AnnualVolatility: 0.23456, Sharpe: new(-0.0526), MaxDrawdown: 0.34567,
			Turnover: 1.234, Costs: 0.00123, Promises: 7, Breaches: 3, Skipped: 2,
		}
		wantSameRows(t, Content{Backtests: []*backtest.Result{r}}, -1, func(p render.Printer) error { return p.Backtest(r) })
		both := []*backtest.Result{r, backtestOf(2, 40, 1, 2)}
		both[1].Strategies[1].Skipped = 1 // A level of the page has that column only if it needs it.
		wantSameRows(t, Content{Backtests: both}, -1, func(p render.Printer) error { return p.Compare(nil, both...) })
	})
}

func TestDailyPromisesKeepTheirDigits(t *testing.T) {
	r := backtestOf(1, 2, 1)
	s := backtest.Strategy{Wealth: []float64{1, 1}, Trades: []backtest.Trade{{Promised: new(-0.000321), Realised: new(0.000123)}}}
	wantRows(t, view.Strategy{Strategy: s, Walk: view.Backtest{Result: r}}.Years().Rows(), "2021|1.000|0.00%|0.10%|0.00%|-0.0321%|0.0123%|0.0% (0/1)")
}
