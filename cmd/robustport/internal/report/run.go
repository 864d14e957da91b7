package report

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// runSection is one run, with what it takes to reproduce it.
type runSection struct {
	section
	portfolio, Subject string
	// Doubts are a backtest's warnings about single values of the data.
	Doubts []string
	// Warned says that the run has warnings, wherever they stand.
	Warned         bool
	Data, Settings []view.Fact
	// Command has the words of a command line, quoted for a shell.
	Command []string
}

func newRunSection(run *portfolio.Run, parts []part) runSection {
	s := runSection{
		section:   section{title(run), []string{"For " + view.Subject(run), view.Input(run.Input, len(run.Assets))}, warningsOf(run), parts},
		portfolio: run.Portfolio, Subject: view.Subject(run),
		Warned: len(run.Warnings) > 0, Settings: view.SettingsInWords(run), Command: command(run),
		Data: []view.Fact{
			{Label: "Files", Value: strings.Join(run.Settings.Data, ", ")},
			{Label: "SHA-256", Value: run.Input.Hash},
			{Label: "Version", Value: "robustport " + run.Version},
		},
	}
	if !run.CreatedAt.IsZero() {
		s.Data = append(s.Data, view.Fact{Label: "Stored", Value: run.CreatedAt.UTC().Format("2006-01-02 15:04 UTC")})
	}
	return s
}

// warningsOf starts with the news that a rebalance no longer stands.
func warningsOf(run *portfolio.Run) []string {
	if run.SupersededBy == 0 {
		return run.Warnings
	}
	news := fmt.Sprintf("this run was superseded by run %d", run.SupersededBy)
	if run.SupersededBy == run.ID {
		news = "this run is void"
	}
	return append([]string{news}, run.Warnings...)
}

// newBacktestSection keeps the warnings from standing before the finding. Every long
// history has moves that might be faults, so those go with the data.
func newBacktestSection(result *backtest.Result) runSection {
	w, s := walk{view.Backtest{Result: result}}, newRunSection(&result.Run, nil)
	var warnings []string
	for _, warning := range s.Warnings {
		if strings.Contains(warning, "possible unadjusted split") || strings.Contains(warning, "possible stale price, unchanged:") {
			s.Doubts = append(s.Doubts, warning)
		} else {
			warnings = append(warnings, warning)
		}
	}
	if s.Doubts != nil {
		warnings = append(warnings, "some values of the data are worth a check; they are listed under “Data and settings”")
	}
	s.Summary, s.Warnings, s.Parts = append(s.Summary, w.Schedule()), nil, w.parts(warnings)
	return s
}

func title(run *portfolio.Run) string {
	kind := "Allocation"
	switch {
	case run.Command == backtest.Command:
		kind = "Backtest"
	case run.Command == rebalance.Command:
		kind = "Rebalance"
	case len(run.Allocations) > 1:
		kind = "Risk sweep"
	}
	if run.ID != 0 {
		kind = fmt.Sprintf("Run %d: %s", run.ID, strings.ToLower(kind))
	}
	return kind
}

func command(run *portfolio.Run) []string {
	words, asOf := []string{"robustport", run.Command}, "--as-of="+view.Date(run.AsOf)
	if run.Command == rebalance.Command {
		// Its settings come from the portfolio's entry in the config file.
		return append(words, quote(run.Portfolio), asOf)
	}
	for _, path := range run.Settings.Data {
		words = append(words, quote(path))
	}
	for _, s := range view.Settings(run) {
		words = append(words, "--"+s.Label+"="+quote(s.Value))
	}
	return append(words, "--portfolio="+quote(run.Portfolio), asOf)
}

// quote makes text one word for a POSIX shell.
func quote(text string) string {
	if plain, _ := regexp.MatchString(`^[\w.,:/+-]+$`, text); plain {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
