// Package report writes runs and backtests as one self-contained HTML page.
//
// Each section is a view: charts, drawn by gonum/plot as inline SVG, and tables
// of text that is already formatted. The template only arranges and escapes them.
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
	"strings"

	"github.com/robustport/robustport/internal/suggest"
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
	Style          template.CSS
	Script         template.JS
	Comparisons    []comparisonView
	Timelines      []timelineView
	Sections       []section
}

// section is one run. It has either a Sweep or a Backtest.
type section struct {
	Title, Summary string
	Warnings       []string
	Sweep          *sweepView
	Backtest       *backtestView
	Provenance     provenance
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
	layout, err := template.New("page").Parse(pageTemplate)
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
	p := page{
		Version: content.Version,
		Policy:  policy(),
		Style:   template.CSS(styleSheet),
		Script:  template.JS(script),
	}
	colours := palette{}
	var portfolios []string
	addSection := func(run *portfolio.Run, s section) {
		s.Title, s.Summary, s.Warnings, s.Provenance = title(run), summary(run), run.Warnings, newProvenance(run)
		if run.SupersededBy != 0 {
			s.Warnings = append([]string{fmt.Sprintf("this run was superseded by run %d", run.SupersededBy)}, s.Warnings...)
		}
		p.Sections = append(p.Sections, s)
		if !slices.Contains(portfolios, run.Portfolio) {
			portfolios = append(portfolios, run.Portfolio)
		}
	}
	for _, run := range content.Runs {
		addSection(run, section{Sweep: newSweepView(run, colours)})
	}
	for _, result := range content.Backtests {
		addSection(&result.Run, section{Backtest: newBacktestView(result)})
	}
	if len(content.Runs) > 1 {
		p.Comparisons = append(p.Comparisons, compareRuns(content.Runs))
	}
	if len(content.Backtests) > 1 {
		p.Comparisons = append(p.Comparisons, compareBacktests(content.Backtests))
	}
	p.Timelines = newTimelineViews(content.Runs, content.Earlier, colours)

	p.Title = "Robust portfolio report"
	if len(portfolios) == 1 && portfolios[0] != "default" && portfolios[0] != "" {
		p.Title += ": " + portfolios[0]
	}
	return p
}

// policy forbids every request, and every script but the page's own.
func policy() string {
	digest := sha256.Sum256([]byte(script))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src 'unsafe-inline'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
}

func title(run *portfolio.Run) string {
	kind := "Allocation"
	switch {
	case run.Command == backtest.Command:
		kind = "Backtest"
	case run.Command == "rebalance":
		kind = "Rebalance"
	case len(run.Allocations) > 1:
		kind = "Risk sweep"
	}
	if run.ID != 0 {
		kind = fmt.Sprintf("Run %d: %s", run.ID, strings.ToLower(kind))
	}
	return kind + " as of " + date(run.AsOf)
}

func summary(run *portfolio.Run) string {
	parts := []string{suggest.Count(len(run.Assets), "asset"), setName(run.Settings)}
	if run.Input.Horizon > 0 {
		parts = append(parts, "horizon of "+horizon(run.Input))
	}
	return strings.Join(append(parts, "portfolio "+run.Portfolio), " · ")
}

func setName(s portfolio.Settings) string {
	switch {
	case s.Set == "position":
		return "position-dependent set (κ = " + brief(s.Kappa) + ")"
	case s.Set == "budget" && s.Gamma != nil:
		return "budget set (Γ = " + brief(*s.Gamma) + ")"
	}
	return s.Set + " set"
}
