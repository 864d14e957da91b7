package view

import (
	"regexp"
	"strings"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/setting"
)

// Command returns the words of the command line that gives a run again, quoted for a POSIX shell.
func Command(run *portfolio.Run) []string {
	words := []string{"robustport", run.Command}
	asOf := "--as-of=" + Date(run.AsOf)
	if run.Command == rebalance.Command {
		// Its settings come from the portfolio's entry in the config file.
		return append(words, quote(run.Portfolio), asOf)
	}
	words = append(words, each(run.Settings.Data, quote)...)
	for _, row := range SettingRows(run) {
		values := row.Texts(&run.Settings)
		if row.Path == setting.NoPath { // A path may have commas of its own, so its flag is repeated.
			values = []string{strings.Join(values, ",")}
		}
		for _, value := range values {
			words = append(words, "--"+row.Name+"="+quote(value))
		}
	}
	return append(words, "--portfolio="+quote(run.Portfolio), asOf)
}

// SettingRows returns the rows of the settings that applied to a run.
func SettingRows(run *portfolio.Run) []setting.Row {
	return each(Settings(run), func(f Fact) setting.Row {
		row, _ := setting.Find(f.Label)
		return row
	})
}

var plainWord = regexp.MustCompile(`^[\w.,:/+-]+$`)

// quote makes text one word for a POSIX shell.
func quote(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
