// Robustport chooses the portfolio weights with the best worst-case return.
//
// Run "robustport help" for the commands; docs/cli.md is the reference.
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

// Exit codes.
const (
	exitDone       = 0
	exitFailed     = 1
	exitBadInput   = 2
	exitInfeasible = 3
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks the work to stop; a second one kills the process.
	context.AfterFunc(ctx, stop)
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	os.Exit(a.run(ctx, os.Args[1:]))
}

// exitCode maps the outcome of a command to the process's exit code.
func exitCode(err error) int {
	_, infeasible := errors.AsType[*portfolio.InfeasibleError](err)
	switch {
	case err == nil:
		return exitDone
	case infeasible:
		return exitInfeasible
	case fault.IsInput(err):
		return exitBadInput
	default:
		return exitFailed
	}
}
