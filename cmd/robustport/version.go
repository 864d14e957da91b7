package main

import (
	"runtime"

	"github.com/spf13/cobra"

	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/internal/version"
	"github.com/robustport/robustport/store"
)

func newVersionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return a.printer().Build(schema.Build{
				Version: version.String(), Schema: store.SchemaVersion(),
				Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH,
			})
		},
	}
}
