package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/robustport/robustport/portfolio"
)

// comparisonView overlays the curves of several runs.
type comparisonView struct {
	Note   string
	Charts []figure
	Values table
}

func newComparisonView(runs []*portfolio.Run) *comparisonView {
	view := &comparisonView{}
	u := unitOf(runs[0].Input)
	if slices.ContainsFunc(runs, func(r *portfolio.Run) bool { return unitOf(r.Input).span != u.span }) {
		u = plainUnit("in each run's own units")
		view.Note = "These runs differ in horizon or units, so their returns are not like for like."
	}
	worst, expected := newChart("Worst case, after costs", thetaAxis, u.axis), newChart("Expected return", thetaAxis, u.axis)
	for i, run := range runs {
		levels := spread(levelsOf(run), maxLevels)
		label := fmt.Sprintf("Run %d: %s, %s, %s", run.ID, setName(run.Settings), run.Portfolio, date(run.AsOf))
		worst.series(label, curve(levels, worstCaseOf), seriesStroke(i))
		expected.series(label, curve(levels, expectedOf), seriesStroke(i))
	}
	for _, c := range []*chart{worst, expected} {
		c.rule(0)
		c.headroom()
		view.Charts = append(view.Charts, c.figure(halfWidth, tallHeight))
	}
	view.Values = comparisonTable(runs, u)
	return view
}

// comparisonTable has a row for each θ and a column for each run.
func comparisonTable(runs []*portfolio.Run, u unit) table {
	t := table{Caption: "Worst case / expected return " + u.span, Head: []string{"θ"}}
	var thetas []float64
	for _, run := range runs {
		t.Head = append(t.Head, fmt.Sprintf("Run %d", run.ID))
		for _, a := range run.Allocations {
			thetas = append(thetas, a.Theta)
		}
	}
	slices.Sort(thetas)
	for _, theta := range spread(slices.CompactFunc(thetas, sameTheta), maxLevels) {
		row := []string{brief(theta)}
		for _, run := range runs {
			cell := absent
			if a, ok := levelAt(run, theta); ok {
				cell = u.format(a.WorstCase) + " / " + u.format(a.Expected)
			}
			row = append(row, cell)
		}
		t.add(row...)
	}
	return t
}

func sameTheta(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func levelAt(run *portfolio.Run, theta float64) (portfolio.Allocation, bool) {
	a := run.Allocations[nearest(run.Allocations, theta, thetaOf)]
	return a, sameTheta(a.Theta, theta)
}

// maxDates is the most dates that a timeline's table lists.
const maxDates = 40

// timelineView shows one portfolio's weights over its dates.
type timelineView struct {
	Portfolio, Note string
	Chart           figure
	Values          table
}

// dated is the allocation that stands for a run's date.
type dated struct {
	run *portfolio.Run
	portfolio.Allocation
}

// newTimelineViews returns a view for each portfolio that has several dates.
func newTimelineViews(runs, earlier []*portfolio.Run, colours palette) []timelineView {
	var views []timelineView
	seen := map[string]bool{}
	for _, run := range runs {
		if seen[run.Portfolio] {
			continue
		}
		seen[run.Portfolio] = true
		if points := timeline(run.Portfolio, slices.Concat(runs, earlier)); len(points) > 1 {
			views = append(views, newTimelineView(points, colours))
		}
	}
	return views
}

// timeline takes the newest run of each date. A run of one level gives that
// level; a sweep gives the level at which the newest date opens, if it has it.
func timeline(name string, runs []*portfolio.Run) []dated {
	runs = slices.DeleteFunc(runs, func(r *portfolio.Run) bool { return r.Portfolio != name || len(r.Allocations) == 0 })
	slices.SortFunc(runs, func(a, b *portfolio.Run) int { return cmp.Or(b.AsOf.Compare(a.AsOf), cmp.Compare(b.ID, a.ID)) })
	newest, _ := levelAt(runs[0], usualTheta)
	var points []dated
	for _, run := range runs {
		if a, ok := levelAt(run, newest.Theta); ok || len(run.Allocations) == 1 {
			points = append(points, dated{run, a})
		}
	}
	points = slices.CompactFunc(points, func(a, b dated) bool { return a.run.AsOf.Equal(b.run.AsOf) })
	slices.Reverse(points)
	return points
}

func newTimelineView(points []dated, colours palette) timelineView {
	snapshots := make([]snapshot, len(points))
	for k, p := range points {
		snapshots[k] = snapshot{day(p.run.AsOf), p.run.Assets, p.Weights}
	}
	s := newStack(snapshots, colours)
	view := timelineView{
		Portfolio: points[0].run.Portfolio,
		Chart:     s.figure("Weights on each stored date", axis{"As-of date", dateTicks}),
		Values: s.table("Weights", []string{"As of", "Run", "θ"}, func(k int) []string {
			return []string{date(points[k].run.AsOf), strconv.FormatInt(points[k].run.ID, 10), brief(points[k].Theta)}
		}),
	}
	if len(points) > maxDates {
		view.Values.Rows = spread(view.Values.Rows, maxDates)
		view.Note = fmt.Sprintf("The table lists %d of the %d dates, evenly spaced.", maxDates, len(points))
	}
	return view
}
