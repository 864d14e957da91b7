package main

import "github.com/spf13/cobra"

// commands lists the subcommands, in the order of the help page. Every flag
// that one of them declares is also a config key and a ROBUSTPORT_* variable.
func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		newSolveCommand(a),
		newSweepCommand(a),
		newEvaluateCommand(a),
		newRebalanceCommand(a),
		newVoidCommand(a),
		newWorkerCommand(a),
		newBacktestCommand(a),
		newInspectCommand(a),
		newScoreCommand(a),
		newRunsCommand(a),
		newShowCommand(a),
		newCompareCommand(a),
		newReportCommand(a),
		newServeCommand(a),
		newMigrateCommand(a),
		newCopyCommand(a),
		newVersionCommand(a),
	}
}
