package view

import (
	"regexp"
	"strconv"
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

// ConfigEntry returns the lines of a config file that give a run's settings to a portfolio.
func ConfigEntry(run *portfolio.Run) string {
	data, _ := setting.Find("data")
	lines := []string{"portfolios:", "  - name: " + yamlValue(run.Portfolio)}
	for _, row := range append([]setting.Row{data}, SettingRows(run)...) {
		values := each(row.Texts(&run.Settings), yamlValue)
		value := strings.Join(values, ", ")
		if len(values) > 1 || row.Name == data.Name {
			value = "[" + value + "]"
		}
		lines = append(lines, "    "+row.Name+": "+value)
	}
	return strings.Join(lines, "\n") + "\n"
}

// plainValue matches the numbers and the words that YAML needs no quotes for.
var plainValue = regexp.MustCompile(`^(-?(0|[1-9]\d*)(\.\d+)?|[a-zA-Z][\w./-]*)$`)

// yamlValue quotes a text unless it is plain, or an inline table, which as JSON is YAML already.
func yamlValue(text string) string {
	if setting.IsInline(text) || plainValue.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}
