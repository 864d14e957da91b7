package queue

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// output is a result as a worker leaves it on the job's row.
type output struct {
	Status outcome.Status `json:"status"`
	RunID  int64          `json:"run_id,omitempty"`
	// Notes are the texts of NoteDetails.
	Notes       []string     `json:"notes,omitempty"`
	NoteDetails warning.List `json:"note_details,omitempty"`
	Error       string       `json:"error,omitempty"`
	// BadInput and Infeasible keep the kind of the error.
	BadInput   bool `json:"bad_input,omitempty"`
	Infeasible bool `json:"infeasible,omitempty"`
}

func newOutput(r outcome.Result) output {
	if r.Err == nil {
		return output{Status: r.Status, RunID: r.Rebalance.Run.ID, Notes: r.Notes.Texts(), NoteDetails: r.Notes}
	}
	_, infeasible := errors.AsType[*portfolio.InfeasibleError](r.Err)
	return output{Status: outcome.Failed, Error: r.Err.Error(), BadInput: fault.IsInput(r.Err), Infeasible: infeasible}
}

func (o output) notes() warning.List { return warning.Match(o.Notes, o.NoteDetails) }

// record leaves an output on a job's row, unless an attempt has left a better one: a new run
// is better than an unchanged one, and that than a failure.
//
// A worker that stalls loses its job to another, and may wake after that has finished.
// River's own way to record an output would then overwrite the other's.
func (q *queue) record(ctx context.Context, jobID int64, out output) error {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	text, err := json.Marshal(out)
	if err != nil {
		return err
	}
	var worse []string
	switch out.Status {
	case outcome.Stored, outcome.Replaced:
		worse = []string{string(outcome.Unchanged), string(outcome.Failed)}
	case outcome.Unchanged:
		worse = []string{string(outcome.Failed)}
	}
	_, err = q.pool.Exec(ctx, `
		UPDATE river_job SET metadata = metadata || jsonb_build_object('output', $2::text::jsonb)
		WHERE id = $1 AND (metadata -> 'output' IS NULL OR metadata -> 'output' ->> 'status' = ANY($3))`,
		jobID, string(text), worse)
	return err
}

// remoteError has the text and the kind of an error in another process.
type remoteError struct{ output }

func (e remoteError) Error() string { return e.output.Error }

func (e remoteError) Unwrap() error {
	switch {
	case e.Infeasible:
		return &portfolio.InfeasibleError{}
	case e.BadInput:
		return fault.Inputf("%s", e.output.Error)
	}
	return nil
}
