package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/uncertainty"
)

// jobFlags holds the flags that describe one portfolio's job.
type jobFlags struct {
	portfolio.Settings
	label string
	asOf  string
}

// declare adds the flags of the model, and those of any other scopes.
// defaultTheta is only shown in the help, as the job applies it.
func (j *jobFlags) declare(flags *pflag.FlagSet, defaultTheta string, others ...setting.Scope) {
	j.declareScopes(flags, append(others, setting.Modelling, setting.Inspecting)...)
	flags.Lookup("theta").DefValue = defaultTheta
}

// declareScopes adds a flag for each row of the table of settings that has one of the scopes.
func (j *jobFlags) declareScopes(flags *pflag.FlagSet, scopes ...setting.Scope) {
	for _, subject := range setting.Subjects() {
		for _, row := range subject.Rows {
			if slices.Contains(scopes, row.Scope) {
				row.Reset(&j.Settings)
				flags.AddFlag(newSettingFlag(row, &j.Settings))
			}
		}
	}
}

// declareLabels adds --portfolio and --as-of as labels of a run.
func (j *jobFlags) declareLabels(flags *pflag.FlagSet) {
	flags.StringVar(&j.label, "portfolio", option.DefaultPortfolio, "`NAME` to store the run under")
	dateFlag(flags, &j.asOf, "as-of", "`DATE` to store the run under (default the last date used)")
}

// settingValue is the flag of one row of the table of settings.
type settingValue struct {
	row      setting.Row
	settings *portfolio.Settings
}

func (v settingValue) Set(text string) error { return v.row.Set(v.settings, text) }
func (v settingValue) String() string        { return strings.Join(v.row.Texts(v.settings), ",") }

// Type is what the help calls the value, unless the row's help names it.
func (v settingValue) Type() string {
	if v.row.IsSwitch() {
		return "bool"
	}
	return "WORD"
}

func newSettingFlag(row setting.Row, settings *portfolio.Settings) *pflag.Flag {
	value := settingValue{row, settings}
	flag := &pflag.Flag{Name: row.Name, Usage: row.Help, Value: value, DefValue: cmp.Or(row.Default, value.String())}
	switch {
	case row.IsSwitch():
		flag.NoOptDefVal = "true"
	case row.Words != nil && row.Path == setting.NoPath:
		flag.Usage += ": " + strings.Join(row.Words, ", ")
		flag.Annotations = map[string][]string{choicesKey: row.Words}
	case row.Words != nil:
		flag.Annotations = map[string][]string{wordOrPathKey: row.Words}
	}
	return flag
}

// setHelp lists the sets.
func setHelp() string {
	text := "--set chooses what to guard against:\n\n"
	for _, family := range uncertainty.Families() {
		text += fmt.Sprintf("  %-9s  %s\n", family.Kind, family.Help)
	}
	return text
}

// spec returns the job that the flags describe, on the files in data or else on those of the config file.
func (a *app) spec(flags jobFlags, data []string) job.Spec {
	asOf, _ := option.ParseDate(flags.asOf) // the flag has checked it
	flags.Data = table.ExpandWildcards(data)
	if len(data) == 0 {
		flags.Data = a.config.data
	}
	typed := a.config.typedFlags()
	isTyped := func(flag string) bool { return slices.Contains(typed, flag) }
	return job.Spec{
		Settings: flags.Settings, Strict: typed, SharedLevels: !slices.ContainsFunc(option.LevelSettings, isTyped),
		Portfolio: flags.label, AsOf: asOf, Stdin: a.stdin,
	}.Resolve()
}

// needFiles refuses to run a command that reads data without any.
func (a *app) needFiles(cmd *cobra.Command, args []string) error {
	if len(args) == 0 && a.config.data == nil {
		const format = "%s needs a FILE of prices, returns or moments (a folder will do, and - is standard input)"
		return fault.Inputf(format, cmd.Name())
	}
	return nil
}
