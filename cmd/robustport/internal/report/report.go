// Package report writes runs and backtests as one self-contained HTML page or as a
// workbook, and draws the same figures for the workbench.
//
// Each section of a page is a list of parts: the tables and sentences of package view, and
// charts, drawn by gonum/plot as inline SVG. The template only arranges and escapes them.
package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the page's template, style sheet and script
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"slices"
	"sync"

	"github.com/robustport/robustport/cmd/robustport/internal/cause"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
)

var (
	//go:embed page.html
	pageTemplate string
	// StyleSheet is that of a page, and of any fragment of one.
	//go:embed page.css
	StyleSheet string
	// Script makes the menus of a page work. Its enableMenus(element) does so for a fragment.
	//go:embed page.js
	Script string
)

// templates are parsed on first use rather than at start-up, which most commands would pay for nothing.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{"typeset": typeset}).Parse(pageTemplate))
})

// Content is what a page or a workbook shows.
type Content struct {
	// Runs are solves, sweeps and rebalances.
	Runs      []*portfolio.Run
	Backtests []*backtest.Result
	// Evaluation, unless nil, is some given portfolios.
	Evaluation *job.Evaluation
	// Plans has the orders of the rebalances among Runs, by run ID.
	Plans map[int64]rebalance.Plan
	// Causes say why the later of Runs differ from the first.
	Causes []cause.Attribution
	// Earlier holds more runs of the same portfolios. They appear only in the
	// chart of weights over dates.
	Earlier []*portfolio.Run
	// Version is that of the program writing the page.
	Version string
}

func (c Content) check() error {
	if len(c.all()) == 0 {
		return errors.New("a report needs at least one run")
	}
	for _, run := range c.Runs {
		if len(run.Allocations) == 0 {
			return fmt.Errorf("run %d has no risk levels to report", run.ID)
		}
	}
	return nil
}

// all returns the runs, and then the backtests and the evaluation as runs.
func (c Content) all() []*portfolio.Run {
	all := slices.Clone(c.Runs)
	for _, result := range c.Backtests {
		all = append(all, &result.Run)
	}
	if c.Evaluation != nil {
		all = append(all, &c.Evaluation.Run)
	}
	return all
}

// view returns the view of one of the runs, with its orders if it has any.
func (c Content) view(run *portfolio.Run) view.Run {
	if plan, isRebalance := c.Plans[run.ID]; isRebalance {
		return view.OfRebalance(run, plan)
	}
	return view.Of(run)
}

// title names the portfolio, if all the runs are of one that has a name.
func (c Content) title() string {
	const title = "Robust portfolio report"
	all := c.all()
	name := all[0].Portfolio
	isOther := func(run *portfolio.Run) bool { return run.Portfolio != name }
	if name == option.DefaultPortfolio || name == "" || slices.ContainsFunc(all, isOther) {
		return title
	}
	return title + ": " + name
}

type page struct {
	Title, Version string
	Policy         string
	// Primer says what the runs guard against, unless a comparison does.
	Primer []string
	Style  template.CSS
	Script template.JS
	// Overviews draw on several runs, and come before the runs themselves.
	Overviews []section
	Runs      []runSection
}

type section struct {
	Title string
	// Summary is the lines that say what the section is about.
	Summary  []string
	Warnings []string
	Parts    []part
}

// part is a piece of a section. The fields that are set are drawn, in this order.
type part struct {
	// Lead is the paragraphs that say what was found.
	Lead     []string
	Warnings []string
	Text     string
	Tiles    []view.Fact
	// Key is a legend for all the charts that follow.
	Key    []key
	Figure *figure
	// Beside puts Table next to Figure.
	Beside bool
	// Pair is charts of half the page's width.
	Pair []*figure
	// Totalled has a last row in bold, and Folded opens on a click.
	Table, Totalled, Folded view.Table
	Notes                   []string
	// Panels are shown one at a time, under a menu.
	Panels []panel
}

// tableParts has a part for each of the tables that has rows.
func tableParts(tables ...view.Table) []part {
	var parts []part
	for _, t := range tables {
		if t.Len() > 0 {
			parts = append(parts, part{Table: t})
		}
	}
	return parts
}

// panel shows one risk level in detail.
type panel struct {
	Label  string
	Chosen bool
	Parts  []part
}

// Render returns the page.
func Render(content Content) ([]byte, error) {
	if err := content.check(); err != nil {
		return nil, err
	}
	return execute("page", newPage(content))
}

// execute fills one of the templates.
func execute[Data any](name string, data Data) ([]byte, error) {
	var out bytes.Buffer
	if err := templates().ExecuteTemplate(&out, name, data); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func newPage(content Content) page {
	p := page{
		Title:   content.title(),
		Version: content.Version,
		Policy:  policy(),
		Style:   template.CSS(StyleSheet),
		Script:  template.JS(Script),
	}
	colours := palette{}
	for _, run := range content.Runs {
		p.Runs = append(p.Runs, newRunSection(run, sweepParts(content.view(run), colours)))
	}
	for _, result := range content.Backtests {
		p.Runs = append(p.Runs, newBacktestSection(result))
	}
	if content.Evaluation != nil {
		p.Runs = append(p.Runs, newEvaluationSection(content.Evaluation))
	}
	if len(content.Runs) > 1 {
		p.Overviews = append(p.Overviews, compareRuns(content.Runs, content.Causes))
	}
	if len(content.Backtests) > 1 {
		p.Overviews = append(p.Overviews, compareBacktests(content.Backtests))
	}
	if p.Overviews == nil {
		p.Primer = view.SetMeanings(content.all()...)
	}
	p.Overviews = append(p.Overviews, timelines(content.Runs, content.Earlier, colours)...)
	return p
}

// policy forbids every request, and every script but the page's own.
func policy() string {
	digest := sha256.Sum256([]byte(Script))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src 'unsafe-inline'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
}
