// Package report writes runs and backtests as one self-contained HTML page.
//
// Each section is a list of parts: the tables and sentences of package view, and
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

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	styleSheet string
	//go:embed page.js
	script string
)

// Content is what a page shows.
type Content struct {
	// Runs are solves, sweeps and rebalances.
	Runs      []*portfolio.Run
	Backtests []*backtest.Result
	// Earlier holds more runs of the same portfolios. They appear only in the
	// chart of weights over dates.
	Earlier []*portfolio.Run
	// Version is that of the program writing the page.
	Version string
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
	// Panels are shown one at a time, under a selector.
	Panels []panel
}

// panel shows one risk level in detail.
type panel struct {
	Label  string
	Chosen bool
	Parts  []part
}

// Render returns the page.
func Render(content Content) ([]byte, error) {
	if len(content.Runs)+len(content.Backtests) == 0 {
		return nil, errors.New("a report needs at least one run")
	}
	for _, run := range content.Runs {
		if len(run.Allocations) == 0 {
			return nil, fmt.Errorf("run %d has no risk levels to report", run.ID)
		}
	}
	// Parsed here rather than at start-up, which most commands would pay for nothing.
	layout, err := template.New("page").Funcs(template.FuncMap{"typeset": typeset}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if err := layout.Execute(&out, newPage(content)); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func newPage(content Content) page {
	p := page{Title: "Robust portfolio report", Version: content.Version, Policy: policy(), Style: template.CSS(styleSheet), Script: template.JS(script)}
	colours, all := palette{}, slices.Clone(content.Runs)
	for _, run := range content.Runs {
		p.Runs = append(p.Runs, newRunSection(run, sweepParts(view.Of(run), colours)))
	}
	for _, result := range content.Backtests {
		p.Runs = append(p.Runs, newBacktestSection(result))
		all = append(all, &result.Run)
	}
	if len(content.Runs) > 1 {
		p.Overviews = append(p.Overviews, compareRuns(content.Runs))
	}
	if len(content.Backtests) > 1 {
		p.Overviews = append(p.Overviews, compareBacktests(content.Backtests))
	}
	if p.Overviews == nil {
		p.Primer = view.SetMeanings(all...)
	}
	p.Overviews = append(p.Overviews, timelines(content.Runs, content.Earlier, colours)...)

	name := p.Runs[0].portfolio
	if name != option.DefaultPortfolio && name != "" && !slices.ContainsFunc(p.Runs, func(s runSection) bool { return s.portfolio != name }) {
		p.Title += ": " + name
	}
	return p
}

// policy forbids every request, and every script but the page's own.
func policy() string {
	digest := sha256.Sum256([]byte(script))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src 'unsafe-inline'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
}
