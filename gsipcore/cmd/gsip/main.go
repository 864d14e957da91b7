// Command gsip solves a semi-infinite program that is written as formulas, and proves its answer feasible.
//
// Usage:
//
//	gsip FILE [--starts N] [--seed N] [--time-limit DURATION] [--format table|json] [--draw FILE.svg]
//
// docs/formulas.md describes the file and the output.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"github.com/spf13/pflag"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/gsipcore/internal/formula"
)

// The exit codes are those of robustport.
const (
	exitFailed     = 1
	exitBadInput   = 2
	exitInfeasible = 3
)

const maxStarts = 10000

const usage = `gsip solves a semi-infinite program, and proves its answer feasible.

Usage: gsip FILE [flags]      FILE may be - for standard input

FILE has one statement to a line, such as
  var r in [0, 10] start 1
  maximize pi*r^2
  require u + v <= 3 for u in [-9, 9], v in [-9, 9] where u^2 + v^2 <= r^2

Flags:
`

type options struct {
	formula.Options
	path, format, picture string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	code, err := run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "gsip:", err)
	}
	os.Exit(code)
}

// run returns the exit code, and the error that explains it.
func run(ctx context.Context, arguments []string, stdin io.Reader, stdout, stderr io.Writer) (int, error) {
	o, err := parseFlags(arguments, stdout)
	if errors.Is(err, pflag.ErrHelp) {
		return 0, nil
	}
	if err != nil {
		return exitBadInput, fmt.Errorf("%w; see gsip --help", err)
	}
	program, err := read(o.path, stdin)
	if err == nil && o.picture != "" {
		err = checkDrawable(program, o.picture)
	}
	if err != nil {
		return exitBadInput, err
	}

	solution, err := program.Solve(ctx, o.Options)
	if err != nil {
		return exitFailed, err
	}
	r := newReport(program, solution, o.Starts)
	if err := r.print(stdout, o.format); err != nil {
		return exitFailed, err
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(stderr, "gsip: warning:", warning)
	}
	switch {
	case solution.Status == gsipcore.Infeasible:
		return exitInfeasible, fmt.Errorf("%w near where the steps ended; more --starts may find a feasible point",
			solution.Failure)
	case solution.Failure != nil:
		return exitFailed, solution.Failure
	case o.picture != "":
		if err := draw(program, solution, o.picture); err != nil {
			return exitFailed, err
		}
	}
	return 0, nil
}

func parseFlags(arguments []string, help io.Writer) (o options, err error) {
	flags := pflag.NewFlagSet("gsip", pflag.ContinueOnError)
	flags.IntVar(&o.Starts, "starts", 1, "solve from the file's start and `N` - 1 random ones, and keep the best")
	flags.Uint64Var(&o.Seed, "seed", 1, "draw the random starts from the seed `N`")
	flags.DurationVar(&o.ProofTime, "time-limit", 20*time.Second, "the most time to spend on proofs")
	flags.StringVar(&o.format, "format", "table", "print a `table` or json")
	flags.StringVar(&o.picture, "draw", "", "draw a problem whose y is a point of the plane, to this .svg `file`")
	flags.SetOutput(io.Discard)
	flags.Usage = func() { fmt.Fprint(help, usage, flags.FlagUsages()) }
	if err := flags.Parse(arguments); err != nil {
		return o, err
	}
	o.path = flags.Arg(0)
	switch {
	case flags.NArg() != 1:
		return o, fmt.Errorf("expected one file, but got %d", flags.NArg())
	case o.Starts < 1 || o.Starts > maxStarts:
		return o, fmt.Errorf("--starts must be from 1 to %d", maxStarts)
	case o.ProofTime < 0:
		return o, errors.New("--time-limit must not be negative")
	case o.format != "table" && o.format != "json":
		return o, fmt.Errorf("--format must be table or json, not %q", o.format)
	}
	return o, nil
}

func read(path string, stdin io.Reader) (*formula.Program, error) {
	source, name := stdin, "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source, name = file, path
	}
	text, err := io.ReadAll(io.LimitReader(source, formula.MaxSize+1))
	if err != nil {
		return nil, err
	}
	program, err := formula.Parse(string(text))
	if err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	return program, nil
}
