package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/pflag"

	"github.com/robustport/robustport/internal/job"
	"github.com/robustport/robustport/internal/nightly"
	"github.com/robustport/robustport/internal/render"
)

const (
	textLog = "text"
	jsonLog = "json"
)

// unattendedFlags holds the flags that rebalance and worker share.
type unattendedFlags struct {
	logFormat    string
	retrySeconds int
}

func (f *unattendedFlags) declare(flags *pflag.FlagSet) {
	choiceFlag(flags, &f.logFormat, "log-format", textLog, []string{textLog, jsonLog}, "how to write to standard error")
	countFlag(flags, &f.retrySeconds, "retry-seconds", 30, "wait up to `N` seconds for a database that is not available")
}

func (f unattendedFlags) logsJSON() bool { return f.logFormat == jsonLog }

// unattended sets up the log. If that is JSON, so is every later line on
// standard error, the command's final error included.
func (a *app) unattended(flags unattendedFlags) nightly.Options {
	const longestWait = 365 * 24 * 60 * 60
	options := &slog.HandlerOptions{ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
		if kind := attr.Value.Kind(); kind == slog.KindString || kind == slog.KindAny {
			attr.Value = slog.StringValue(render.Text(hidePasswords(attr.Value.String())))
		}
		return attr
	}}
	var handler slog.Handler = slog.NewTextHandler(a.stderr, options)
	if flags.logsJSON() {
		handler = slog.NewJSONHandler(a.stderr, options)
		a.stderr = slog.NewLogLogger(handler, slog.LevelError).Writer()
	}
	return nightly.Options{
		Database: a.db, NoStore: a.noStore, Log: slog.New(handler),
		Patience: time.Duration(min(flags.retrySeconds, longestWait)) * time.Second,
	}
}

// explain writes the warnings and then the errors. A warning about shared data
// is written once, and an interruption is left to the caller.
func (a *app) explain(results []nightly.Result) {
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
		a.notef("warning: %s: %s", job.List(concerns[warning]), warning)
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
func failure(results []nightly.Result) error {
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
