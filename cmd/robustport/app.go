package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/portfolio/job"
)

const rootHelp = `robustport chooses the portfolio weights whose worst case is best.

Forecasts of returns are always wrong. Instead of trusting one, robustport takes
every outcome within a distance θ (theta) of the forecast, and finds the
weights that earn most in the worst of them. At θ = 0 it trusts the forecast and
buys the best asset; as θ grows it gives up expected return for safety.

Every flag can also be set by a ROBUSTPORT_* variable (ROBUSTPORT_MAX_WEIGHT) or
by a key in config.yaml (max-weight). A flag beats a variable, which beats the file.

Exit codes: 0 done, 1 the solver or the database failed, 2 bad input or usage,
3 the mandate is infeasible.`

const rootExample = `  robustport inspect prices.csv             check how a file is read
  robustport sweep prices.csv               see what each risk level costs
  robustport solve prices.csv --theta 1.5   get the weights for one level
  robustport show latest --format csv       print a stored run again`

// app is what every command shares: the streams, and the settings that are not
// about one portfolio. The settings are final by the time a command's RunE starts.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	format     string
	db         string
	noStore    bool
	configPath string
	config     *config
	session    job.Session
	// progress is the latest to have been started.
	progress atomic.Pointer[progress]
	// started is set once the command line has been accepted.
	started bool
}

// run executes a command line and returns the exit code.
func (a *app) run(ctx context.Context, args []string) int {
	root := a.newRootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	a.followLogFormat(cmd) // for errors that came before the settings were complete
	switch {
	case err == nil:
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		a.notef("robustport: interrupted")
		return exitFailed
	case !a.started && !fault.IsInput(err):
		a.printError(err)
		a.notef("Run '%s --help' for usage.", cmd.CommandPath())
		return exitBadInput
	default:
		a.printError(err)
	}
	return exitCode(err)
}

func (a *app) newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:               "robustport",
		Short:             "Choose the portfolio weights whose worst case is best",
		Long:              rootHelp,
		Example:           rootExample,
		Version:           version.String(),
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: a.prepare,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(explainFlagError)
	root.Flags().Bool("version", false, "print the version") // cobra's own would also take -v

	flags := root.PersistentFlags()
	formats := names(render.Table, render.JSON, render.CSV)
	choiceFlag(flags, &a.format, "format", string(render.Table), formats, "how to print results")
	flags.StringVar(&a.db, "db", "robustport.db", "where runs are stored: a postgres:// `URL`, or a SQLite file")
	flags.BoolVar(&a.noStore, "no-store", false, "touch no database, and create none")
	flags.StringVar(&a.configPath, "config", "", "settings `FILE` (default ./config.yaml, if it exists)")
	markPath(flags, "db")

	root.AddCommand(a.commands()...)
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		if !cmd.Runnable() {
			// Only for a command that runs does cobra refuse an unknown argument.
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
		cmd.Flags().SortFlags = false
		registerCompletions(cmd)
	}
	registerCompletions(root)
	groupFlagsInHelp(root)
	return root
}

// prepare fills the flags that were not typed from the environment and the config file.
func (a *app) prepare(cmd *cobra.Command, _ []string) error {
	builtIn := []string{"help", "completion", cobra.ShellCompRequestCmd}
	if !slices.Contains(builtIn, cmd.Name()) && !slices.Contains(builtIn, cmd.Parent().Name()) {
		var err error
		if a.config, err = loadConfig(cmd, a.configPath); err != nil {
			return fault.Input(err)
		}
		if err := a.config.apply(cmd.Flags(), a.config.layers); err != nil {
			return fault.Input(err)
		}
		a.followLogFormat(cmd)
		a.warn(a.config.misspeltVariables())
	}
	// cobra checks these after this hook, where its errors would not count as usage.
	if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
		return err
	}
	a.started = true
	return nil
}

// explainFlagError rewords pflag's complaints, and suggests the nearest flag.
func explainFlagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s: %w", invalid.GetFlag().Name, plainCause(invalid.GetValue(), invalid.Unwrap()))
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	name := unknown.GetSpecifiedName()
	if slices.Contains(settingNames(cmd.Root()), name) {
		return fmt.Errorf("--%s does not apply to %s", name, cmd.Name())
	}
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
	return fmt.Errorf("unknown flag --%s%s", name, suggest.Hint("--"+name, known))
}

// printer writes results to standard output in the chosen format.
func (a *app) printer() render.Printer {
	out := afterProgress{a, a.stdout}
	return render.Printer{Out: out, Format: render.Format(a.format), Width: terminalWidth(a.stdout)}
}

// printWarned prints a result and its warnings. On a terminal they come last, so
// as not to scroll away; elsewhere first, as a closed pipe ends the process.
func (a *app) printWarned(warnings []string, result func(render.Printer) error) error {
	if isTerminal(a.stdout) {
		defer a.warn(warnings)
	} else {
		a.warn(warnings)
	}
	return result(a.printer())
}

// notef writes one line to standard error, with no password or control character.
func (a *app) notef(format string, args ...any) {
	// There is nowhere left to report a failure to write to standard error.
	_, _ = fmt.Fprintln(afterProgress{a, a.stderr}, render.Text(hidePasswords(fmt.Sprintf(format, args...))))
}

func (a *app) warn(warnings []string) {
	for _, warning := range warnings {
		a.notef("warning: %s", warning)
	}
}

// printError indents the later lines of a message, so that none can pass for a message of its own.
func (a *app) printError(err error) {
	prefix := "robustport: "
	for line := range strings.Lines(hidePasswords(err.Error())) {
		a.notef("%s%s", prefix, strings.TrimSuffix(line, "\n"))
		prefix = "  "
	}
}
