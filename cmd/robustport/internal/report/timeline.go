package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/robustport/robustport/portfolio"
)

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
