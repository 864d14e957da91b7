// Command thesis repeats the numerical experiments of the thesis that gsipcore's
// method comes from (Kyoto University, 2005): its tables 1 to 7, and the two runs
// that failed there.
//
// Usage:
//
//	go run ./gsipcore/examples/thesis [--json] [--adaptive] [--draw FILE]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"

	"golang.org/x/sync/errgroup"
)

type options struct {
	json, adaptive bool
	picture        string
}

func main() {
	var o options
	flag.BoolVar(&o.json, "json", false, "print a list of {table, value, violation, iterations}")
	flag.BoolVar(&o.adaptive, "adaptive", false, "use the default schedule of τ in place of the thesis's")
	flag.StringVar(&o.picture, "draw", "", "also draw G and the shapes found, to this .svg, .png or .pdf `file`")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "unexpected argument %q\n", flag.Arg(0))
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout, o)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "thesis:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, w io.Writer, o options) error {
	outcomes, err := runAll(ctx, o.adaptive)
	if err != nil {
		return err
	}
	if o.json {
		err = printJSON(w, outcomes)
	} else {
		err = printTables(w, outcomes)
	}
	if o.picture != "" {
		err = errors.Join(err, draw(ctx, o.picture))
	}
	return err
}

func runAll(ctx context.Context, adaptive bool) ([]outcome, error) {
	all := experiments()
	outcomes := make([]outcome, len(all))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, e := range all {
		group.Go(func() (err error) {
			outcomes[k], err = e.run(ctx, adaptive)
			return err
		})
	}
	return outcomes, group.Wait()
}
