package cause

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
)

// A level is taken to have been stated again if solving it comes this near to what is stored.
// That leaves room for past prices that were adjusted and rounded anew.
const nearTurnover, nearWorstCase = 0.02, 1e-3

// restate states a stored level's model again, and solves it.
//
// A run has its forecasts, and a solve or a sweep its mandate. The rest is read from the
// run's files as they are now, cut at its last date, so the answer is checked against the stored one.
func restate(ctx context.Context, session *job.Session, level Level) (stage, answer, error) {
	if level.Status != portfolio.Optimal {
		return stage{}, answer{}, errors.New("its weights are not proven best, so another search might find others")
	}
	model, err := modelOf(ctx, session, level)
	if err != nil {
		return stage{}, answer{}, err
	}
	s := stage{model, level.Theta}
	again, err := s.solve(ctx)
	if err != nil {
		return stage{}, answer{}, err
	}
	gap := stepBetween(answerOf(level.Run.Assets, level.Allocation), again)
	if gap.Turnover() > nearTurnover || math.Abs(gap.WorstCase) > nearWorstCase {
		return stage{}, answer{}, errors.New("its files, as they are now, give another answer")
	}
	return s, again, nil
}

func modelOf(ctx context.Context, session *job.Session, level Level) (portfolio.Model, error) {
	run := level.Run
	spec, err := specOf(level)
	if err != nil {
		return portfolio.Model{}, err
	}
	j, err := session.Open(ctx, spec)
	if err != nil {
		return portfolio.Model{}, err
	}
	returns, err := returnsOf(j, run.Assets)
	if err != nil {
		return portfolio.Model{}, err
	}
	problem, err := j.Prepare(ctx, returns)
	if err != nil {
		return portfolio.Model{}, err
	}
	held, err := heldBefore(problem, level)
	if err != nil {
		return portfolio.Model{}, err
	}
	model, _, err := problem.State(held)
	if err != nil {
		return portfolio.Model{}, err
	}
	if !slices.Equal(model.Assets, run.Assets) || len(run.Mean) != len(run.Assets) {
		return portfolio.Model{}, errOtherAssets
	}
	model.Estimate = withMean(model.Estimate, run.Mean)
	if run.Mandate != nil {
		model.Mandate = *run.Mandate
	} else if held == nil {
		model.Mandate.MaxTurnover = nil // as for a night's first purchase
	}
	return model, nil
}

var errOtherAssets = errors.New("its files now have other assets")

// specOf returns a run's settings at one level, without the files whose contents are stored.
func specOf(level Level) (spec job.Spec, err error) {
	run := level.Run
	s := run.Settings
	s.Theta, s.Confidence, s.MaxSharpe = []float64{level.Theta}, nil, false
	if level.Record != nil {
		s.Theta, s.BreachRate = nil, []float64{level.Record.Target} // which has a say in the estimate
	}
	s.Views, s.Fills = "", ""
	if row, _ := setting.Find("mean"); row.IsTable(s.Mean) {
		s.Mean = ""
	}
	if run.Mandate != nil {
		s.Groups, s.Limits, s.Costs, s.Stress, s.NoSell, s.NoBuy = "", "", "", nil, nil, nil
	}
	if run.Mandate != nil || level.Held != nil {
		s.Holdings = ""
	}
	if !run.Input.Last.IsZero() {
		s.To = run.Input.Last.Format(time.DateOnly)
	}
	spec.Settings = s
	switch {
	case run.Input.Kind == string(history.Moments) && run.Sigma != nil:
		spec.Inputs.History, err = history.NewMoments(run.Assets, run.Mean, run.Sigma)
	case slices.Contains(s.Data, "-"):
		err = errors.New("its data came from standard input")
	}
	return spec, err
}

// returnsOf selects a job's window for the assets of a run, which a night may have chosen by its own rules.
func returnsOf(j *job.Job, assets []string) (*history.Returns, error) {
	if j.Data.Kind == history.Moments {
		return nil, nil
	}
	if returns, err := j.Data.Select(j.Window); err == nil && slices.Equal(returns.Assets, assets) {
		return returns, nil
	}
	wanted := setOf(assets)
	var rows, columns []int
	var leftOut []string
	for row := range j.Data.Rows() {
		rows = append(rows, row)
	}
	for column, asset := range j.Data.Assets {
		if wanted[asset] {
			columns = append(columns, column)
		} else {
			leftOut = append(leftOut, asset)
		}
	}
	if len(columns) != len(assets) {
		return nil, errOtherAssets
	}
	returns, err := j.Data.Subset(rows, columns).Select(j.Window)
	if err != nil {
		return nil, err
	}
	for i, k := range returns.Columns {
		returns.Columns[i] = columns[k]
	}
	returns.LeftOut = append(returns.LeftOut, leftOut...)
	return returns, nil
}

// heldBefore returns the holdings that a level started from, or nil for all cash.
func heldBefore(problem *job.Problem, level Level) ([]float64, error) {
	switch {
	case level.Run.Mandate != nil:
		return level.Run.Mandate.Holdings, nil
	case level.Held == nil:
		position, err := problem.Position()
		return position.Weights, err
	case slices.ContainsFunc(level.Held, func(weight float64) bool { return weight != 0 }):
		return level.Held, nil
	}
	return nil, nil
}
