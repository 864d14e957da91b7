package view

import (
	"fmt"
	"strconv"

	"github.com/robustport/robustport/portfolio"
)

// StoredAtLabel heads the column of [StoredRuns] that is the first to go where there is no room.
const StoredAtLabel = "Stored (UTC)"

// StoredRuns has a row for each of some stored runs.
func StoredRuns(runs []portfolio.Summary) Table {
	t := NewTable("Stored runs", "Run", StoredAtLabel, "Command", "Portfolio", "As of", "Set", "Assets", "θ")
	t.Words = []string{StoredAtLabel, "Command", "Portfolio", "As of", "Set", "θ"}
	for _, run := range runs {
		command := run.Command
		if run.SupersededBy != 0 {
			command = Superseded(run.ID, run.SupersededBy)
		}
		storedAt := run.CreatedAt.UTC().Format("2006-01-02 15:04")
		t.Add(fmt.Sprint(run.ID), storedAt, command, run.Portfolio, Date(run.AsOf), run.Set,
			strconv.Itoa(run.Assets), thetaRange(run))
	}
	return t
}

func thetaRange(run portfolio.Summary) string {
	switch run.Levels {
	case 0:
		return ""
	case 1:
		return Short(run.MinTheta)
	}
	return fmt.Sprintf("%s to %s (%d)", Short(run.MinTheta), Short(run.MaxTheta), run.Levels)
}

// Superseded says what became of a rebalance that no longer stands.
func Superseded(id, by int64) string {
	if by == id {
		return "void"
	}
	return fmt.Sprint("superseded by ", by)
}
