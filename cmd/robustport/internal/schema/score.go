package schema

import (
	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// Scores is the result of judging stored promises.
type Scores struct {
	Outcomes    []Judged               `json:"outcomes"`
	Waiting     int                    `json:"waiting"`
	Unjudged    int                    `json:"unjudged"`
	LiveRecords []portfolio.LiveRecord `json:"live_records"`
	Warned
}

// Judged is a row of the view promise_outcomes.
type Judged struct {
	RunID        int64  `json:"run_id" csv:"run_id"`
	Portfolio    Name   `json:"portfolio" csv:"portfolio"`
	Theta        Number `json:"theta" csv:"theta"`
	StartsOn     string `json:"starts_on" csv:"starts_on"`
	EndsOn       string `json:"ends_on" csv:"ends_on"`
	Promised     Number `json:"promised" csv:"promised"`
	Realised     Number `json:"realised" csv:"realised"`
	Broken       bool   `json:"broken" csv:"broken"`
	PromisedRate Number `json:"promised_rate" csv:"promised_rate"`
}

// NewScores returns the document of a result.
func NewScores(result *score.Result) Scores {
	scores := Scores{
		Outcomes: []Judged{}, Waiting: result.Waiting, Unjudged: result.Unjudged,
		LiveRecords: orEmpty(result.Records), Warned: NewWarned(result.Warnings),
	}
	for _, o := range result.Outcomes {
		scores.Outcomes = append(scores.Outcomes, newJudged(o))
	}
	return scores
}

func newJudged(o portfolio.Outcome) Judged {
	return Judged{
		RunID: o.RunID, Portfolio: Name(o.Portfolio), Theta: Number(o.Theta),
		StartsOn: view.Date(o.StartsOn), EndsOn: view.Date(o.EndsOn),
		Promised: Number(o.Promised), Realised: Number(o.Realised), Broken: o.Broken,
		PromisedRate: Number(o.PromisedRate),
	}
}

// liveRecordsByRun returns a function that finds the record that a stored run counts toward, or nil.
func liveRecordsByRun(records []portfolio.LiveRecord) func(portfolio.Summary) *portfolio.LiveRecord {
	byKind := map[bool]map[string]*portfolio.LiveRecord{true: {}, false: {}}
	for i, r := range records {
		byKind[r.OfRebalances][r.Portfolio] = &records[i]
	}
	return func(run portfolio.Summary) *portfolio.LiveRecord {
		if run.Command == backtest.Command {
			return nil
		}
		return byKind[run.Command == rebalance.Command][run.Portfolio]
	}
}

// FollowUp is what is known since a level was stored. Each field is left out until it is.
type FollowUp struct {
	Outcome    *Judged               `json:"outcome,omitempty"`
	LiveRecord *portfolio.LiveRecord `json:"live_record,omitempty"`
}

func newFollowUp(f *portfolio.FollowUp) FollowUp {
	switch {
	case f == nil:
		return FollowUp{}
	case f.Outcome == nil:
		return FollowUp{LiveRecord: &f.Record}
	}
	return FollowUp{Outcome: new(newJudged(*f.Outcome)), LiveRecord: &f.Record}
}
