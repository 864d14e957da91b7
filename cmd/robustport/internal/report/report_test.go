package report

import (
	"html/template"
	"image/color"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

func wantRows(t *testing.T, got [][]string, want ...string) {
	t.Helper()
	var rows []string
	for _, row := range got {
		rows = append(rows, strings.Join(row, "|"))
	}
	if !slices.Equal(rows, want) {
		t.Errorf("got the rows\n%s\nwant\n%s", strings.Join(rows, "\n"), strings.Join(want, "\n"))
	}
}

func TestLevelSharesOutTheLoss(t *testing.T) {
	run := sweepOf(1, []string{"short", "unheld", "long"}, 1)
	run.Mean = []float64{0.02, 0.5, 0.1}
	a := portfolio.Allocation{
		Theta: 1, Status: portfolio.Local, Weights: []float64{-0.25, 0, 1.25}, UpperBound: new(-0.1),
		Valuation: portfolio.Valuation{
			Expected: 0.12, WorstCase: -0.181, Cost: 0.001, Radius: 1, WorstCaseReturns: []float64{0.22, 0, -0.1},
		},
		Binding: []portfolio.Binding{
			{Name: "tech", Side: "max", Limit: 0.3, Price: 0.02},
			{Name: "short", Side: "min", Limit: -0.25, Price: 0.5},
		},
	}
	parts := levelParts(view.Of(run), a, palette{})
	wantRows(t, parts[1].Totalled.Rows(),
		"long|125.00%|10.00%|-10.00%|83.3%|25.00%",
		"short|-25.00%|2.00%|22.00%|16.7%|5.00%",
		"Portfolio|100.00%|12.00%|-18.00%|100.0%|30.00%")
	wantRows(t, parts[2].Table.Rows(), "short ≥ -25%|0.5000%", "tech ≤ 30%|0.0200%")
	bound := view.Fact{Label: "Upper bound", Value: "-10.00%"}
	if !slices.Contains(parts[0].Tiles, bound) || !strings.Contains(parts[0].Notes[0], "above -10.00%") {
		t.Errorf("an open gap reads %v: %s", parts[0].Tiles, parts[0].Notes[0])
	}
}

func TestMomentsKeepTheirUnits(t *testing.T) {
	run := sweepOf(1, []string{"A"}, 0)
	run.Input = portfolio.Input{Kind: "moments"}
	holdings := levelParts(view.Of(run), run.Allocations[0], palette{})[1]
	wantRows(t, holdings.Totalled.Rows()[:1], "A|100.00%|0.2000|0.2000|0.0000")
}

func TestEveryHoldingIsListedOrSummed(t *testing.T) {
	run := sweepOf(1, numbered(600), 1)
	holdings := levelParts(view.Of(run), run.Allocations[0], palette{})[1]
	main, smaller := holdings.Totalled.Rows(), holdings.Folded.Rows()
	if len(main) != mainHoldings+2 || main[mainHoldings][0] != "(585 others)" || main[mainHoldings][1] != "48.75%" ||
		len(smaller) != maxHoldings-mainHoldings+1 || smaller[len(smaller)-1][0] != "(100 others)" {
		t.Errorf("600 holdings are listed as %v and %d more rows", main, len(smaller))
	}
}

func TestStackGroupsSmallHoldingsAndLosesNoWeight(t *testing.T) {
	assets := numbered(21)
	big := slices.Repeat([]float64{0.1}, 9)
	first := slices.Concat(big, slices.Repeat([]float64{0.02}, 5), make([]float64, 7))
	last := slices.Concat(big, make([]float64, 4), []float64{-0.02}, slices.Repeat([]float64{0.02}, 6), []float64{0})
	s := newStack(assets, []snapshot{{0, nil, first}, {1, nil, last}}, palette{})
	values := s.table(2)
	labels := []string{values.Columns[8].Label, values.Columns[9].Label, values.Columns[10].Label}
	wantRows(t, [][]string{labels, values.Rows()[0][8:], values.Rows()[1][8:]},
		"S8|6 others, rising|5 others, falling", "10.00%|-|10.00%", "10.00%|12.00%|-2.00%")
}

func TestColoursAreDistinctAndStable(t *testing.T) {
	colours, assets := palette{}, numbered(len(assetColours))
	for _, asset := range assets {
		colours.assign(asset)
	}
	for _, c := range assetColours {
		if !slices.ContainsFunc(assets, func(asset string) bool { return colours.of(asset) == c }) {
			t.Errorf("nine assets leave %v unused, so two share a colour", c)
		}
	}
	before := colours.of("S5")
	if colours.assign("X") == before || colours.assign("S5") != before {
		t.Error("in a second chart, an asset changed or shared its colour")
	}
	if (palette{}).assign("S0") != colours.of("S0") {
		t.Error("the largest holding has another colour on another page")
	}
}

func TestNoTwoAssetsOfAPageShareAColour(t *testing.T) {
	colours, assets := palette{}, numbered(60)
	for _, asset := range assets {
		colours.assign(asset)
	}
	owners := map[color.RGBA]string{otherColour: "the small holdings"}
	for _, asset := range assets {
		if owner, taken := owners[colours.of(asset)]; taken {
			t.Errorf("%s has the colour of %s", asset, owner)
		}
		owners[colours.of(asset)] = asset
	}
}

func TestTimelineTakesTheNewestRunOfEachDate(t *testing.T) {
	on := func(id int64, days int, thetas ...float64) *portfolio.Run {
		run := sweepOf(id, numbered(2), thetas...)
		run.AsOf = start.AddDate(0, 0, days)
		return run
	}
	stranger := on(7, 5, 1)
	stranger.Portfolio = "other"
	views := timelines([]*portfolio.Run{on(6, 9, 0, 1), stranger},
		[]*portfolio.Run{on(1, 0, 1, 2), on(2, 1, 1), on(3, 1, 3), on(4, 2, 2, 3)}, palette{})
	if len(views) != 1 {
		t.Fatalf("%d timelines, want one for the portfolio with several dates", len(views))
	}
	wantRows(t, views[0].Parts[0].Table.Rows(),
		"2021-12-30|1|1|75.00%|25.00%", "2021-12-31|3|3|62.50%|37.50%", "2022-01-08|6|1|75.00%|25.00%")
}

func TestTimelineMatchesAssetsByName(t *testing.T) {
	before, after := sweepOf(1, []string{"A", "B"}, 1), sweepOf(2, []string{"C", "A"}, 3)
	after.AsOf = start.AddDate(0, 0, 1)
	weights := timelines([]*portfolio.Run{after}, []*portfolio.Run{before}, palette{})[0].Parts[0].Table
	wantRows(t, weights.Rows(), "2021-12-30|1|1|75.00%|-|25.00%", "2021-12-31|2|3|37.50%|62.50%|-")
}

func titles(figures []*figure) (texts []string) {
	for _, f := range figures {
		texts = append(texts, f.Title)
	}
	return texts
}

func TestComparisonChartsOnlyWhatIsComparable(t *testing.T) {
	a, b := sweepOf(1, numbered(2), 0, 2), sweepOf(2, numbered(2), 2, 3)
	charts := func() []string { return titles(compareRuns([]*portfolio.Run{a, b}, nil).Parts[0].Pair) }
	b.Settings.MaxWeight = new(0.9)
	sameSet := charts()
	b.Settings.Set, b.Settings.Anchor = "position", "equal"
	otherSet := charts()
	b.Input.Horizon = 21
	wantRows(t, [][]string{sameSet, otherSet, charts()},
		"Expected return against volatility|Expected return against diversification|Worst case",
		"Expected return against volatility|Expected return against diversification",
		"Diversification")
}

func TestBacktestChartsKeepEveryLevel(t *testing.T) {
	r := backtestOf(1, 30, 3, 2.5, 2, 1.75, 1.5, 1.25, 1, 0.75, 0.5, 0)
	r.Rivals = []backtest.Strategy{{Name: "mine", Wealth: r.Benchmark.Wealth}}
	parts := newBacktestSection(r).Parts
	for _, s := range (view.Backtest{Result: r}).Levels() {
		if !strings.Contains(string(parts[0].Figure.SVG), ">"+s.Name+"<") {
			t.Errorf("the chart of breach rates lacks %s", s.Name)
		}
	}
	charted := slices.DeleteFunc(parts, func(p part) bool { return p.Figure == nil })
	for _, f := range []*figure{charted[1].Figure, charted[2].Figure} {
		samples := map[template.HTML]bool{}
		for _, k := range f.Legend {
			samples[k.Sample] = true
		}
		if len(samples) != 12 {
			t.Errorf("%s has %d distinct lines, want ten levels, a rival and the benchmark", f.Title, len(samples))
		}
	}
}

func TestBacktestYearByYear(t *testing.T) {
	r := backtestOf(1, 4, 1) // 30 December to 2 January
	r.Benchmark.Wealth = []float64{1, 1.5, 1, 3}
	s := backtest.Strategy{Wealth: []float64{1, 2, 1, 1.5}, Trades: []backtest.Trade{
		{Row: 0, Promised: new(0.1), Realised: new(1.0)},
		{Row: 1, Promised: new(0.2), Realised: new(-0.5)},
		{Row: 2, Promised: new(0.3)},
	}}
	wantRows(t, view.Strategy{Strategy: s, Walk: view.Backtest{Result: r}}.Years().Rows(),
		"2021|2.000|100.00%|50.00%|0.00%|15.00%|25.00%|50.0% (1/2)", "2022|1.500|-25.00%|100.00%|50.00%|-|-|-")
}

func TestCommandReproducesTheSettings(t *testing.T) {
	run := sweepOf(1, numbered(1), 0.5, 1)
	run.Portfolio, run.Settings.Data = "Ann's fund", []string{"my prices.csv"}
	run.Settings.Set, run.Settings.Kappa, run.Settings.Anchor = "position", 0, "equal"
	run.Settings.MinWeight, run.Settings.MaxTurnover = -0.1, new(0.0)
	s := &portfolio.Run{Settings: portfolio.Settings{Capital: 2.5e6}}
	if !slices.Equal(view.Settings(s), []view.Fact{{Label: "capital", Value: "2500000"}}) {
		t.Errorf("the capital reads %v", view.Settings(s))
	}
	const want = `robustport sweep 'my prices.csv' --set=position --theta=0.5,1 --kappa=0 --anchor=equal ` +
		`--min-weight=-0.1 --max-turnover=0 --portfolio='Ann'\''s fund' --as-of=2021-12-30`
	if got := strings.Join(view.Command(run), " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestPageSpeaksInWordsAndOneUnit(t *testing.T) {
	run := relativeTo(sweepOf(1, numbered(2), 1), 0.5, 0.5)
	run.Luck, run.Settings.MaxTrackingError = new(0.5), new(0.04)
	run.Allocations[0].Binding = []portfolio.Binding{{Name: "max-tracking-error", Side: "max", Limit: 0.04, Price: 1}}
	page := mustRender(t, Content{Runs: []*portfolio.Run{run}})
	_, body, _ := strings.Cut(page, "<body>")
	prose, _, _ := strings.Cut(body, "<pre>") // The command that reproduces the run has its flags.
	wanted := []string{"Tracking error ≤ 4%", "<dt>Cap on tracking error</dt><dd>4%</dd>", "looks like luck"}
	for _, want := range wanted {
		if !strings.Contains(prose, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for _, unwanted := range []string{"--", "max-tracking-error", "e-09"} {
		if strings.Contains(tag.ReplaceAllString(prose, ""), unwanted) {
			t.Errorf("the page has %q", unwanted)
		}
	}
}

func TestAwkwardResultsAreDrawn(t *testing.T) {
	ruined, undated, unjudged := backtestOf(1, 50, 5), backtestOf(2, 50, 1), backtestOf(3, 2, 1)
	clear(ruined.Strategies[0].Wealth[20:])
	clear(undated.Dates)
	unjudged.Strategies[0].Promises, unjudged.Strategies[0].Trades = 0, []backtest.Trade{{Promised: new(0.0)}}
	indexed := relativeTo(sweepOf(1, numbered(2), 1), 0.75, 0.25)
	var many []float64
	for i := range 500 {
		many = append(many, float64(500-i)/100)
	}
	for name, content := range map[string]Content{
		"one asset":           {Runs: []*portfolio.Run{sweepOf(0, numbered(1), 0, 1e-12)}},
		"a repeated θ":        {Runs: []*portfolio.Run{sweepOf(1, numbered(2), 1, 1), sweepOf(2, numbered(2), 1)}},
		"a huge θ":            {Runs: []*portfolio.Run{sweepOf(1, numbered(2), 0, 1e15)}},
		"many falling levels": {Runs: []*portfolio.Run{sweepOf(1, numbered(3), many...)}},
		"ruin and no dates":   {Backtests: []*backtest.Result{ruined, undated}},
		"nothing to judge":    {Backtests: []*backtest.Result{unjudged, unjudged}},
		"the benchmark held":  {Runs: []*portfolio.Run{indexed, indexed}},
		"all in cash":         {Runs: []*portfolio.Run{allInCash(1), allInCash(2)}},
		"vast growth":         {Backtests: []*backtest.Result{backtestOf(1, 3000, 20)}},
	} {
		page := mustRender(t, content)
		for _, fault := range []string{"NaN", "Inf", "%!", "ZgotmplZ"} {
			if strings.Contains(page, fault) {
				t.Errorf("%s: the page has %s", name, fault)
			}
		}
		if !strings.Contains(page, "<svg") || len(page) > 2<<20 {
			t.Errorf("%s: the page has no chart, or is too large at %d bytes", name, len(page))
		}
	}
	if _, err := Render(Content{}); err == nil {
		t.Error("a page of nothing is not refused")
	}
}

func TestTicksAreRound(t *testing.T) {
	labels := func(ticks []plot.Tick) (texts []string) {
		for _, tick := range ticks {
			texts = append(texts, tick.Label)
		}
		return texts
	}
	after := func(days int) []string {
		return labels(dateTicks(day(start), day(start.Add(time.Duration(days)*24*time.Hour))))
	}
	percent, logarithmic := labels(percentTicks(-0.21, 0.3)), labels(logTicks(0.4, 60))
	wantRows(t, [][]string{percent, logarithmic, after(2), after(100), after(5000)},
		"−20%|−10%|0%|10%|20%|30%", "0.5|1|2|5|10|20|50",
		"2021-12-30|2021-12-31|2022-01-01", "Jan 2022|Feb 2022|Mar 2022|Apr 2022",
		"2022|2024|2026|2028|2030|2032|2034")
}

func TestThinningKeepsEndsAndExtremes(t *testing.T) {
	points := make(plotter.XYs, 10_000)
	for i := range points {
		points[i] = plotter.XY{X: float64(i), Y: math.Sin(float64(i))}
	}
	points[1234].Y, points[8765].Y = -5, 5
	kept := thin(points, maxPoints)
	landmarks := slices.DeleteFunc(slices.Clone(kept), func(p plotter.XY) bool {
		return math.Abs(p.Y) < 5 && p.X != 0 && p.X != 9999
	})
	want := plotter.XYs{points[0], points[1234], points[8765], points[9999]}
	if len(kept) > maxPoints+2 || !reflect.DeepEqual(landmarks, want) {
		t.Errorf("%d points are kept, with the landmarks %v", len(kept), landmarks)
	}
}
