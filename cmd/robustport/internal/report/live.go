package report

import (
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
)

// The workbench draws its lists again at every move of a slider, so it keeps them short.
const (
	liveHoldings = 60
	liveDetails  = 10
)

// Live is the answer that the workbench shows: a sweep, of which one level is chosen.
type Live struct {
	Run *portfolio.Run
	// Level indexes the run's allocations, and Chosen is the run with that level alone.
	Level  int
	Chosen *portfolio.Run
	Marks  []Mark
	// Pinned, unless nil, is an earlier answer of one level to compare with.
	Pinned *portfolio.Run
	// Colours are those of the picture before, so that an asset keeps its own while a slider moves.
	Colours Colours
	// Warnings follow those of the run.
	Warnings []string
}

// card is a box of the workbench's grid.
type card struct {
	Title string
	// Wide takes a whole row.
	Wide  bool
	Parts []part
}

type livePage struct {
	// WarningCount heads the Warnings, which are folded.
	WarningCount string
	Warnings     []string
	Cards        []card
}

// Fragment returns the answer as HTML to put in a page, and the colours that it gave the assets.
func (l Live) Fragment() ([]byte, Colours, error) {
	r := view.Of(l.Run)
	colours := l.keptColours(r)
	a := l.Run.Allocations[l.Level]
	marks := l.Marks
	if l.Pinned != nil && slices.Equal(l.Pinned.Assets, l.Run.Assets) && view.SameHorizon(l.Pinned, l.Run) {
		marks = append(slices.Clip(marks), Mark{PinnedMark, l.Pinned.Allocations[0]})
	}

	figures := figuresPart(r, a)
	// The worst case leads, and the control shows the rate that was asked for.
	tiles := slices.DeleteFunc(figures.Tiles, func(tile view.Fact) bool { return tile.Label == view.TargetLabel })
	cards := []card{{Wide: true, Parts: []part{{Tiles: tiles}, {Text: typeset(r.Reading(a))}}}}
	for _, f := range slices.Concat(l.acrossFigures(r, colours, marks), levelCharts(r, a, colours, marks)) {
		cards = append(cards, card{Parts: []part{{Figure: f}}})
	}
	if l.Pinned != nil {
		cards = append(cards, l.pinnedCard())
	}
	if record := figures.Table; record.Len() > 0 {
		cards = append(cards, card{Wide: true, Parts: tableParts(record)})
	}
	for _, p := range detailParts(r, a, liveDetails) {
		cards = append(cards, card{Parts: []part{p}})
	}
	holdings := holdingsPart(r, a, liveHoldings)
	holdings.Notes = append(holdings.Notes, figures.Notes...)
	cards = append(cards, card{Wide: true, Parts: []part{holdings}})

	warnings := slices.Concat(l.Run.Warnings, l.Warnings)
	html, err := execute("live", livePage{suggest.Count(len(warnings), "warning"), warnings, cards})
	return html, colours, err
}

// keptColours returns the earlier colours of the assets that are still large enough to have one.
func (l Live) keptColours(r view.Run) palette {
	coloured, kept := palette{}, palette{}
	levelStack(r, view.Spread(levelsOf(l.Run), maxLevels), coloured)
	for asset := range coloured {
		if colour, had := l.Colours[asset]; had {
			kept[asset] = colour
		}
	}
	return kept
}

// acrossFigures draws the frontier, on which a level can be picked, and the allocation along it.
func (l Live) acrossFigures(r view.Run, colours palette, marks []Mark) []*figure {
	levels, chosen := view.Spread(levelsOf(l.Run), maxLevels), l.Run.Allocations[l.Level]
	f := newFrontier(r, levels)
	f.note = "Each point is a risk level. Choose one to see it."
	if len(l.Marks) > 0 {
		f.note = "Choose a point. Marks are valued at its θ."
	}
	f.series("", plotter.XYs{f.point(chosen)}, seriesStroke(0)) // It may be among the levels that are left out.
	f.label(f.point(chosen), "θ = "+view.Fixed(chosen.Theta, 2), belowRight)
	for _, mark := range marks {
		if f.canShow(mark.Allocation) {
			f.series(mark.Kind.name(), plotter.XYs{f.point(mark.Allocation)}, mark.Kind.stroke(4.5))
		}
	}
	f.roundOut()
	frontier := f.figure(halfWidth, liveHeight)
	frontier.Spots = f.spots(f.points(l.Run.Allocations), halfWidth, liveHeight)
	for k, a := range l.Run.Allocations {
		spot := &frontier.Spots[k]
		spot.Level, spot.Chosen = k, k == l.Level
		spot.Label = "At " + r.LevelName(a) + ": worst case " + r.Units.Format(a.WorstCase) +
			", expected " + r.Units.Format(a.Expected)
	}
	s := levelStack(r, levels, colours)
	if len(levels) < 2 {
		return []*figure{frontier}
	}
	s.cursor = &chosen.Theta
	return []*figure{frontier, s.figure(allocationTitle, thetaAxis(r.Run), halfWidth, liveHeight)}
}

func (l Live) pinnedCard() card {
	c := view.CompareWithPinned(l.Pinned, l.Chosen)
	figures := c.Figures(c.Levels...)
	figures.Notes = nil
	weights, _ := c.Weights(liveDetails, c.Levels...)
	weights.Caption = "The weights that differ most"
	parts := []part{{Lead: []string{c.AgainstPinned()}, Table: figures}, {Table: weights}}
	return card{Title: "Against the pinned answer", Wide: true, Parts: parts}
}

// Fragment returns the sections of the content's page, to put in another page.
func (c Content) Fragment() ([]byte, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	return execute("sections", newPage(c))
}

// InspectionFragment says how the input was read, as HTML to put in a page.
func InspectionFragment(in view.Inspection) ([]byte, error) {
	var parts []part
	for _, file := range in.Files() {
		parts = append(parts, part{Text: file.Name, Notes: file.Decisions})
	}
	parts = append(parts, part{Table: in.Table()})
	return execute("body", section{Summary: in.Summary(), Warnings: in.Warnings, Parts: parts})
}

// ListFragment returns a line, a list, its warnings and any more tables, as HTML to put in a page.
func ListFragment(summary string, list view.Table, warnings []string, more ...view.Table) ([]byte, error) {
	parts := append([]part{{Table: list}, {Warnings: warnings}}, tableParts(more...)...)
	return execute("body", section{Summary: []string{summary}, Parts: parts})
}
