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
	portfolio, Subject, Input string
	Data, Settings            []view.Fact
	// Command has the words of a command line, quoted for a shell.
	Command []string
}

func newRunSection(run *portfolio.Run, parts []part) runSection {
	s := runSection{
		section:   section{title(run), run.Warnings, parts},
		portfolio: run.Portfolio, Subject: view.Subject(run), Input: view.Input(run.Input, len(run.Assets)),
		Settings: view.Settings(run), Command: command(run),
		Data: []view.Fact{
			{Label: "Files", Value: strings.Join(run.Settings.Data, ", ")},
			{Label: "SHA-256", Value: run.Input.Hash},
			{Label: "Version", Value: "robustport " + run.Version},
		},
	}
	if !run.CreatedAt.IsZero() {
		s.Data = append(s.Data, view.Fact{Label: "Stored", Value: run.CreatedAt.UTC().Format("2006-01-02 15:04 UTC")})
	}
	if run.SupersededBy != 0 && run.SupersededBy == run.ID {
		s.Warnings = append([]string{"this run is void"}, s.Warnings...)
	} else if run.SupersededBy != 0 {
		s.Warnings = append([]string{fmt.Sprintf("this run was superseded by run %d", run.SupersededBy)}, s.Warnings...)
	}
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
