package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/workbench"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
)

const serveHelp = `Open the workbench: a page on which to move the risk level and the limits, and see
the frontier, the weights and the source of the loss follow. Without a FILE, drop one
on the page or try the sample. The flags are those of sweep, and say where it starts.

The address is printed as the first line. It is for this machine only, and holds a
token that every request needs. Programs use the same server: POST /api/solve takes a
JSON object of config keys, and answers with the JSON of sweep. Nothing is stored
unless you save it. Stop the server with Ctrl-C.`

func newServeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve [FILE...]",
		Short: "Explore risk levels and limits on a live page",
		Long:  serveHelp,
		Example: `  robustport serve
  robustport serve prices.csv --groups sectors.csv --holdings now.csv --port 8050`,
	}
	var flags jobFlags
	flags.declare(cmd.Flags(), option.DefaultThetas)
	flags.declareLabels(cmd.Flags())
	var port int
	var exitWithStdin bool
	countFlag(cmd.Flags(), &port, "port", 0, "listen on port `N` of the loopback address (default a free one)")
	cmd.Flags().BoolVar(&exitWithStdin, "exit-with-stdin", false,
		"stop when standard input is closed, as it is when the program that started this one ends")
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		ctx, stop := context.WithCancel(cmd.Context())
		defer stop()
		if exitWithStdin {
			go func() {
				_, _ = io.Copy(io.Discard, a.stdin) // A failure to read is an end too.
				stop()
			}()
		}
		return a.serve(ctx, a.spec(flags, files), port)
	}
	return cmd
}

func (a *app) serve(ctx context.Context, base job.Spec, port int) error {
	if port > math.MaxUint16 {
		return fault.Inputf("--port %d: the highest port is %d", port, math.MaxUint16)
	}
	if slices.Contains(setting.Files(base.Settings, setting.Trading), setting.Stdin) {
		return fault.Inputf("serve reads its files again when they change, so it cannot take standard input")
	}
	server := workbench.New(workbench.Options{
		Base:          base,
		Read:          a.withExistingStore,
		Write:         a.withStore,
		StoredWeights: a.storedCandidates,
		Redact:        hidePasswords,
	})
	if err := server.Check(ctx); err != nil {
		return err
	}
	listener, url, err := server.Listen(port)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintln(a.stdout, url); err != nil {
		return errors.Join(err, listener.Close())
	}
	if isTerminal(a.stdout) {
		a.notef("Open that address in a browser. Ctrl-C stops the server.")
	}
	return errors.Join(server.Serve(ctx, listener), server.Close())
}
