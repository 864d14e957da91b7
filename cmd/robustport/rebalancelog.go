package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/cmd/robustport/internal/nightly"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/internal/suggest"
)

const (
	logFormatFlag = "log-format"
	textLog       = "text"
	jsonLog       = "json"
)

// unattendedFlags holds the flags that rebalance and worker share.
type unattendedFlags struct {
	logFormat    string
	retrySeconds int
}

func (f *unattendedFlags) declare(flags *pflag.FlagSet) {
	formats := []string{textLog, jsonLog}
	choiceFlag(flags, &f.logFormat, logFormatFlag, textLog, formats, "how to write to standard error")
	countFlag(flags, &f.retrySeconds, "retry-seconds", 30,
		"wait up to `N` seconds for a database that is not available")
}

func (f unattendedFlags) logsJSON() bool { return f.logFormat == jsonLog }

// unattended returns the options of a command that runs without a person.
func (a *app) unattended(flags unattendedFlags) nightly.Options {
	const longestWait = 365 * 24 * 60 * 60
	lines, isJSON := a.stderr.(jsonLines)
	if !isJSON {
		lines.log = slog.New(slog.NewTextHandler(a.stderr, logOptions()))
	}
	return nightly.Options{
		Database: a.db, NoStore: a.noStore, Log: lines.log,
		Patience: time.Duration(min(flags.retrySeconds, longestWait)) * time.Second,
	}
}

// logOptions keeps passwords and control characters out of the log.
func logOptions() *slog.HandlerOptions {
	return &slog.HandlerOptions{ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
		if kind := attr.Value.Kind(); kind == slog.KindString || kind == slog.KindAny {
			attr.Value = slog.StringValue(render.Text(hidePasswords(attr.Value.String())))
		}
		return attr
	}}
}

// followLogFormat turns every later line on standard error into a JSON record, if
// the command is to log so. It goes by as much of the settings as could be read.
func (a *app) followLogFormat(cmd *cobra.Command) {
	flag := cmd.Flags().Lookup(logFormatFlag)
	if _, already := a.stderr.(jsonLines); already || flag == nil {
		return
	}
	format := flag.Value.String()
	if !flag.Changed {
		c := cmp.Or(a.config, &config{command: cmd.Flags()})
		format = strings.Join(c.lookup(cmp.Or(c.layers, c.newLayers()), logFormatFlag).texts, "")
	}
	if format == jsonLog {
		a.stderr = jsonLines{slog.New(slog.NewJSONHandler(a.stderr, logOptions()))}
	}
}

// jsonLines logs each line that is written to it, as a warning or an error.
type jsonLines struct{ log *slog.Logger }

func (w jsonLines) Write(line []byte) (int, error) {
	if text, isWarning := strings.CutPrefix(strings.TrimSpace(string(line)), "warning: "); isWarning {
		w.log.Warn("warning", "warning", text)
	} else {
		w.log.Error(text)
	}
	return len(line), nil
}

// explain writes the warnings and then the errors. A warning about shared data
// is written once, and an interruption is left to the caller.
func (a *app) explain(results []outcome.Result) {
	var warnings []string
	concerns := map[string][]string{}
	for _, result := range results {
		for _, warning := range result.Warnings() {
			if concerns[warning] == nil {
				warnings = append(warnings, warning)
			}
			concerns[warning] = append(concerns[warning], result.Portfolio)
		}
	}
	for _, warning := range warnings {
		a.notef("warning: %s: %s", suggest.List(concerns[warning]), warning)
	}
	for _, result := range results {
		if result.Err != nil && !errors.Is(result.Err, context.Canceled) {
			a.printError(fmt.Errorf("%s: %w", result.Portfolio, result.Err))
		}
	}
}

// reworded is an error with another text, and the same exit code.
type reworded struct {
	text  string
	cause error
}

func (e reworded) Error() string { return e.text }
func (e reworded) Unwrap() error { return e.cause }

// failure returns nil if no portfolio failed. Otherwise the lowest exit code
// wins, so that 1 always tells a scheduler that another try may help.
func failure(results []outcome.Result) error {
	var cause error
	for _, result := range results {
		if result.Err != nil && (cause == nil || exitCode(result.Err) < exitCode(cause)) {
			cause = result.Err
		}
	}
	if cause == nil {
		return nil
	}
	return reworded{render.Tally(results), cause}
}
