package nightly

import (
	"context"
	"slices"

	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/store"
)

// followUp judges the portfolio's promises that tonight's data have seen to their end, and
// warns in tonight's run if too many were broken. It comes after the data have passed their
// checks. The outcomes are saved with the run.
func (r *Runner) followUp(ctx context.Context, n *night, promises store.Promises, tonight *portfolio.Run) error {
	if r.Store == nil || n.universe.date.IsZero() {
		return nil
	}
	notes, err := r.judgeEnded(ctx, n, promises)
	if err != nil {
		return err
	}
	tonight.Warn(notes.Warnings()...)

	fresh := slices.DeleteFunc(slices.Clone(n.outcomes), func(o portfolio.Outcome) bool { return !o.OfRebalance })
	excess, growing := promises.ExcessBreaches, false
	for _, o := range fresh {
		excess -= o.PromisedRate
		if o.Broken {
			excess, growing = excess+1, true
		}
	}
	if excess <= 0 {
		return nil // which spares most portfolios the reading of their outcomes
	}
	earlier, err := r.Store.Outcomes(ctx, n.portfolio)
	if err != nil {
		return err
	}
	// Another process may have stored some of tonight's by now.
	earlier = slices.DeleteFunc(earlier, func(o portfolio.Outcome) bool {
		isFresh := slices.ContainsFunc(fresh, func(f portfolio.Outcome) bool { return f.RunID == o.RunID })
		return isFresh || !o.OfRebalance || o.EndsOn.After(n.asOf)
	})
	if all := slices.Concat(earlier, fresh); len(all) > 0 {
		tonight.Warn(score.Shortfall(score.RecordOf(all), growing)...)
	}
	return nil
}

// judgeEnded sets the night's outcomes.
func (r *Runner) judgeEnded(ctx context.Context, n *night, promises store.Promises) (notes score.Notes, _ error) {
	n.outcomes = nil
	if len(promises.Open) == 0 {
		return notes, nil
	}
	u := n.universe
	newJudge := func() (*score.Judge, error) { return score.NewJudge(u.data, u.date, true), nil }
	judge, err := n.cache.judges.Get(ctx, u, newJudge)
	if err != nil {
		return notes, err
	}
	due := slices.DeleteFunc(slices.Clone(promises.Open), func(p store.OpenPromise) bool {
		_, mayHaveEnded := judge.EarliestEnd(p)
		return !mayHaveEnded
	})
	runs, err := promises.Load(ctx, r.Store, due)
	for _, run := range runs {
		if run.Settings.Currency != n.Settings.Currency {
			continue // Tonight's values are in another currency, so it is left to the command score.
		}
		verdict, reason := judge.Judge(ctx, run)
		n.outcomes = append(n.outcomes, verdict.Outcomes...)
		// A promise that cannot be judged stays open, and is named only on the night that it falls due.
		end, _ := judge.EarliestEnd(store.OpenPromise{StartsOn: run.Input.Last, Horizon: run.Input.Horizon})
		if reason != nil && (n.previous == nil || end.After(n.previous.PricedOn)) {
			notes.Add(run.ID, verdict, reason)
		}
	}
	return notes, err
}
