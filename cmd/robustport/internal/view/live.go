package view

import (
	"fmt"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
)

const promisedRateNote = "The promised rate is the target, or else the chance of such a fall if returns were normal " +
	"and the estimates right."

// liveVerdict says how a live record stands to its promised rate, in the words of a backtest.
func liveVerdict(r portfolio.LiveRecord) verdict {
	worse := float64(r.Breaches) > r.PromisedRate*float64(r.Promises)
	switch {
	case r.RateLow > r.PromisedRate:
		return missed
	case worse:
		return missedByLuck
	case r.PromisedRate > 0 && r.Horizons < backtest.HorizonsToVouch(r.PromisedRate):
		return keptBriefly
	}
	return kept
}

// liveColumns has the figures of a live record for each item.
func liveColumns[T any](items []T, record func(T) portfolio.LiveRecord) []Column {
	type live = portfolio.LiveRecord
	records := each(items, record)
	return []Column{
		numbers("Promises", asCount, records, func(r live) float64 { return float64(r.Promises) }),
		cells("Broken", records, func(r live) Cell { return countOf(r.Breaches, r.Promises) }),
		numbers("Promised rate", asRoughPercent, records, func(r live) float64 { return r.PromisedRate }),
		numbers("Independent", asCount, records, func(r live) float64 { return float64(r.Horizons) }),
		words("90% interval", records, func(r live) string { return rateInterval(r.RateLow, r.RateHigh) }),
		words("Verdict", records, func(r live) string { return string(liveVerdict(r)) }),
	}
}

func liveTable(caption string, columns []Column) Table {
	t := tableOf(caption, columns...)
	t.Words = []string{"Runs", "Verdict"}
	t.Notes = []string{promisedRateNote + " " + intervalNote}
	return t
}

// LiveRecords has a row for each of some portfolios' live records.
func LiveRecords(records []portfolio.LiveRecord) Table {
	kind := func(r portfolio.LiveRecord) string {
		if r.OfRebalances {
			return "rebalances"
		}
		return "solves and sweeps"
	}
	columns := []Column{
		words("Portfolio", records, func(r portfolio.LiveRecord) string { return r.Portfolio }),
		words("Runs", records, kind),
	}
	itself := func(r portfolio.LiveRecord) portfolio.LiveRecord { return r }
	return liveTable("Live record", append(columns, liveColumns(records, itself)...))
}

// Outcomes has a row for each of some judged promises.
func Outcomes(outcomes []portfolio.Outcome) Table {
	type outcome = portfolio.Outcome
	columns := []Column{
		words("Run", outcomes, func(o outcome) string { return fmt.Sprint(o.RunID) }),
		words("Portfolio", outcomes, func(o outcome) string { return o.Portfolio }),
	}
	t := tableOf("Promises judged", append(columns, outcomeColumns(outcomes)...)...)
	t.Words = []string{"Portfolio", "Outcome"}
	return t
}

func outcomeColumns(outcomes []portfolio.Outcome) []Column {
	type outcome = portfolio.Outcome
	keptOrBroken := func(o outcome) string {
		if o.Broken {
			return "broken"
		}
		return "kept"
	}
	return []Column{
		numbers("θ", asShort, outcomes, func(o outcome) float64 { return o.Theta }),
		cells("From", outcomes, func(o outcome) Cell { return dateCell(o.StartsOn) }),
		cells("To", outcomes, func(o outcome) Cell { return dateCell(o.EndsOn) }),
		numbers("Worst case", asPercent, outcomes, func(o outcome) float64 { return o.Promised }),
		numbers("Earned", asPercent, outcomes, func(o outcome) float64 { return o.Realised }),
		words("Outcome", outcomes, keptOrBroken),
	}
}

// FollowUp has the tables of what is known since some levels were stored: their own
// outcomes, and the live record of the promises like them. Either may have no rows.
func (r Run) FollowUp(levels ...level) []Table {
	levels = only(levels, func(a level) bool { return a.FollowUp != nil })
	judged := only(levels, func(a level) bool { return a.FollowUp.Outcome != nil })
	outcomes := each(judged, func(a level) portfolio.Outcome { return *a.FollowUp.Outcome })
	own := tableOf("What became of the promise", outcomeColumns(outcomes)...)
	own.Words = []string{"Outcome"}

	columns := []Column{numbers("θ", asShort, levels, func(a level) float64 { return a.Theta })}
	columns = append(columns, liveColumns(levels, func(a level) portfolio.LiveRecord { return a.FollowUp.Record })...)
	return []Table{own, liveTable("Live record of this portfolio's promises", columns)}
}
