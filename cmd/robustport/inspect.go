package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/portfolio/setting"
)

func newInspectCommand(a *app) *cobra.Command {
	var flags jobFlags
	cmd := &cobra.Command{
		Use:   "inspect FILE...",
		Short: "Show how the input is read, without solving",
		Long: `Show every decision made in reading the input (layout, encoding, dates, units),
and each asset's range, gaps, mean and σ. Run it on any new file: if a decision
is wrong, one of the flags below overrides it. Nothing is solved or stored.`,
		Example: `  robustport inspect prices.csv
  robustport inspect downloads/ --from 2020-01-01 --missing drop-assets
  robustport inspect book.xlsx --sheet Returns --input percent`,
		PreRunE: a.needFiles,
	}
	flags.declareScopes(cmd.Flags(), setting.Inspecting)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		inspection, err := runJob(cmd.Context(), a, "reading", a.spec(flags, files), a.session.Inspect)
		if inspection == nil || cmd.Context().Err() != nil {
			return cmp.Or(cmd.Context().Err(), err)
		}
		show := func(p render.Printer) error { return p.Inspection(inspection) }
		return errors.Join(err, a.printWarned(inspection.Warnings, show))
	}
	return cmd
}
