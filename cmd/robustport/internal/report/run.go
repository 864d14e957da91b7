package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
)

// runSection is one run, with what it takes to reproduce it.
type runSection struct {
	section
	Subject string
	// Doubts are a backtest's warnings about single values of the data.
	Doubts []string
	// Warned says that the run has warnings, wherever they stand.
	Warned         bool
	Data, Settings []view.Fact
	// Command has the words of a command line, quoted for a shell.
	Command []string
}

func newRunSection(run *portfolio.Run, parts []part) runSection {
	return runSection{
		section:  section{Title: title(run), Summary: summary(run), Warnings: warningsOf(run), Parts: parts},
		Subject:  view.Subject(run),
		Warned:   len(run.Warnings) > 0,
		Data:     provenance(run),
		Settings: view.SettingsInWords(run),
		Command:  view.Command(run),
	}
}

func summary(run *portfolio.Run) []string {
	return []string{"For " + view.Subject(run), view.Input(run.Input, len(run.Assets))}
}

// provenance says which data and which program a run came from.
func provenance(run *portfolio.Run) []view.Fact {
	var files []string
	for _, file := range run.Settings.Data {
		files = append(files, setting.Label(file))
	}
	facts := []view.Fact{
		{Label: "Files", Value: strings.Join(files, ", ")},
		{Label: "SHA-256", Value: run.Input.Hash},
		{Label: "Version", Value: "robustport " + run.Version},
	}
	if !run.CreatedAt.IsZero() {
		facts = append(facts, view.Fact{Label: "Stored", Value: run.CreatedAt.UTC().Format("2006-01-02 15:04 UTC")})
	}
	return facts
}

// warningsOf starts with the news that a rebalance no longer stands.
func warningsOf(run *portfolio.Run) []string {
	if run.SupersededBy == 0 {
		return run.Warnings
	}
	news := fmt.Sprintf("this run was superseded by run %d; do not trade its orders", run.SupersededBy)
	if run.SupersededBy == run.ID {
		news = "this run is void; do not trade its orders"
	}
	return append([]string{news}, run.Warnings...)
}

// doubtfulValues are the codes of the warnings that every long history gives, as it has
// real crashes and halts that look like faults.
var doubtfulValues = []warning.Code{warning.PossibleSplit, warning.StalePrice}

// newBacktestSection keeps the warnings from standing before the finding, and puts
// those about doubtful values with the data.
func newBacktestSection(result *backtest.Result) runSection {
	s := newRunSection(&result.Run, nil)
	var warnings []string
	for _, w := range result.AllWarnings() {
		if slices.Contains(doubtfulValues, w.Code) {
			s.Doubts = append(s.Doubts, w.Text)
		} else {
			warnings = append(warnings, w.Text)
		}
	}
	if s.Doubts != nil {
		const pointer = "some values of the data are worth a check; they are listed under “Data and settings”"
		warnings = append(warnings, pointer)
	}
	w := walk{view.Backtest{Result: result}}
	s.Summary = append(s.Summary, w.Schedule())
	s.Warnings = nil
	s.Parts = w.parts(warnings)
	return s
}

func title(run *portfolio.Run) string {
	kind := "Allocation"
	switch {
	case run.Command == backtest.Command:
		kind = "Backtest"
	case run.Command == rebalance.Command:
		kind = "Rebalance"
	case run.Command == "evaluate":
		kind = "Portfolios side by side"
	case len(run.Allocations) > 1:
		kind = "Risk sweep"
	}
	if run.ID != 0 {
		kind = fmt.Sprintf("Run %d: %s", run.ID, strings.ToLower(kind))
	}
	return kind
}
