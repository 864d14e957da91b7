package backtest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// warnings says all that a finished walk has to.
func (w *walk) warnings(r *Result) warning.List {
	warnings := slices.Concat(w.listingWarnings(), w.gapWarnings())
	for _, t := range w.journal.topics {
		warnings = append(warnings, w.digest(t)...)
	}
	warnings = slices.Concat(warnings, w.mandateWarnings(), w.proofWarnings(), w.recordWarnings)
	for _, s := range r.Strategies {
		warnings = slices.Concat(warnings, r.shortfallWarnings(s), targetWarnings(s))
	}
	warnings = append(warnings, w.ruinWarnings(r)...)
	if r.Input.Horizon >= len(r.Dates) {
		warnings = append(warnings, warning.New(warning.WalkTooShort,
			"there is no breach rate, as the walk of %d rows is shorter than the horizon of %d; "+
				"try a shorter --horizon",
			len(r.Dates)-1, r.Input.Horizon))
	}
	if w.Data.Dates == nil {
		warnings = append(warnings, warning.New(warning.WalkUndated,
			"the returns have no dates, so the annual figures take the horizon of %d rows to be a year",
			r.Input.Horizon))
	}
	return warnings
}

// listingWarnings tells how the assets came and went.
func (w *walk) listingWarnings() warning.List {
	const mostNamed = 20
	var warnings warning.List
	add := func(code warning.Code, what string, assets, labels []string) {
		if len(assets) > 0 {
			text := warning.New(code, "%s: %s", what, suggest.ListUpTo(labels, mostNamed))
			warnings = append(warnings, text.About(assets...))
		}
	}
	var never []string
	for asset, name := range w.Data.Assets {
		if !w.journal.ever[asset] {
			never = append(never, name)
		}
	}
	entered, left := w.journal.entered, w.journal.left
	add(warning.NeverListed, "left out throughout, for never having a whole window of data at a trade", never, never)
	add(warning.EnteredLate, "entered after the first trade, once they had a whole window of data",
		namesOf(entered), w.dated(entered))
	add(warning.LeftEarly,
		"left for lack of data, and if held were sold at their last value, which may flatter a failed asset",
		namesOf(left), w.dated(left))
	return warnings
}

// gapWarnings tells how gaps in the data held up the trades.
func (w *walk) gapWarnings() (warnings warning.List) {
	if w.postponed > 0 {
		warnings = append(warnings, warning.New(warning.TradesPostponed,
			"%d of %d trades waited, at most %d rows, for assets without a value to resume or leave",
			w.postponed, len(w.stops), w.longestWait))
	}
	// The data may end while a trade is waiting, but not long after.
	lastTrade, lastRow := w.stops[len(w.stops)-1].row, len(w.rows)-1
	if lastRow-lastTrade-history.RecentRows > w.Every || w.end-w.rows[lastRow] > history.RecentRows {
		warnings = append(warnings, warning.New(warning.WalkCutShort,
			"gaps in the data allowed no trade after %s, and the walk ends on %s",
			w.label(lastTrade), w.label(lastRow)))
	}
	return warnings
}

// digest quotes a topic's first few warnings that differ and that come from
// windows with no row in common, and says how many trades had one.
func (w *walk) digest(t *topic) warning.List {
	const most = 3
	var lines warning.List
	quoted := 0
	for i, said := range t.warnings {
		isNews := t.rows[i]-t.rows[quoted] >= w.Window.Last && said.Text != t.warnings[quoted].Text
		if i == 0 || isNews && len(lines) < most {
			line := warning.New(said.Code, "at the trade of %s: %s", w.label(t.rows[i]), said.Text)
			lines = append(lines, line.About(said.Assets...))
			quoted = i
		}
	}
	if rest := len(t.warnings) - len(lines); rest > 0 {
		var assets []string
		for _, said := range t.warnings {
			assets = append(assets, said.Assets...)
		}
		slices.Sort(assets)
		last := &lines[len(lines)-1]
		last.Text += fmt.Sprintf(" (and %d more like this)", rest)
		last.Assets = slices.Compact(assets)
	}
	return lines
}

// mandateWarnings counts the trades that could not be made as the mandate asks.
func (w *walk) mandateWarnings() (warnings warning.List) {
	j := &w.journal
	if j.skips != nil {
		warnings = append(warnings, warning.New(warning.TradesSkipped,
			"on %d of %d trade dates a strategy could not trade, and kept holdings that may break the mandate; "+
				"first on %s, when %v", len(j.skips), len(w.stops), w.label(j.skips[0]), j.clash))
	}
	if j.overruns != nil {
		warnings = append(warnings, warning.New(warning.TurnoverPassed,
			"%d of %d allocations passed --max-turnover, by as little as it took to bring drifted holdings "+
				"back within the other limits; first on %s", len(j.overruns), j.solves, w.label(j.overruns[0])))
	}
	if j.eased != nil {
		warnings = append(warnings, warning.New(warning.LimitsEased,
			"%d of %d allocations could not meet a floor, a cap or the risk-free rate, "+
				"and came as close as they could; first on %s, when %v",
			len(j.eased), j.solves, w.label(j.eased[0]), j.unmet))
	}
	if j.approaches != nil {
		warnings = append(warnings, warning.New(warning.LimitsUnmet,
			"%d of %d allocations broke a limit, and came as close to it as the turnover cap and the restrictions "+
				"allow; first on %s", len(j.approaches), j.solves, w.label(j.approaches[0])))
	}
	return warnings
}

// proofWarnings counts the allocations that are not proven to be the best.
func (w *walk) proofWarnings() warning.List {
	j, mandate := &w.journal, &w.opening.Model.Mandate
	if j.unproven == 0 {
		return nil
	}
	advice := ""
	if mandate.MaxHoldings > 0 || mandate.MinPosition > 0 {
		advice = "; a longer --time-limit may prove them"
	}
	return warning.List{warning.New(warning.TradesUnproven,
		"%d of %d allocations have the status %s: their worst case is exact, but better weights are not ruled out%s",
		j.unproven, j.solves, portfolio.Local, advice)}
}

// shortfallWarnings says that a strategy missed its target, if it did.
func (r *Result) shortfallWarnings(s Strategy) warning.List {
	horizons, _, _ := r.BreachInterval(s)
	shortfall := Shortfall(s.Target, s.Breaches, s.Promises, horizons)
	if s.Target == 0 || shortfall == "" {
		return nil
	}
	return warning.List{warning.New(warning.RateMissed, "--breach-rate %g was missed: %s", s.Target, shortfall)}
}

// targetWarnings counts the trades whose record did not support their target.
func targetWarnings(s Strategy) warning.List {
	verdicts := map[portfolio.Verdict]int{}
	for _, t := range s.Trades {
		if t.Record != nil {
			verdicts[t.Record.Verdict]++
		}
	}
	var parts []string
	trades := suggest.Count(len(s.Trades), "trade")
	if n := verdicts[portfolio.NoRecord] + verdicts[portfolio.TooShort]; n > 0 {
		parts = append(parts, fmt.Sprintf(
			"%d of %s came before the record had the %d independent horizons that it takes to vouch for that rate",
			n, trades, HorizonsToVouch(s.Target)))
	}
	if n := verdicts[portfolio.Unmet]; n > 0 {
		parts = append(parts, fmt.Sprintf("at %d of %s no θ had met that rate, and the most cautious was used",
			n, trades))
	}
	if parts == nil {
		return nil
	}
	text := strings.Join(parts, "; ")
	return warning.List{warning.New(warning.RecordShort, "--breach-rate %g: %s", s.Target, text)}
}

// ruinWarnings names the strategies and rivals that lost everything.
func (w *walk) ruinWarnings(r *Result) warning.List {
	var ruins []event
	for _, s := range slices.Concat(r.Strategies, r.Rivals) {
		if row := slices.Index(s.Wealth, 0); row >= 0 {
			ruins = append(ruins, event{row, cmp.Or(s.Name, fmt.Sprintf("θ = %.6g", s.Theta))})
		}
	}
	if ruins == nil {
		return nil
	}
	names := suggest.List(w.dated(ruins))
	return warning.List{warning.New(warning.WealthLost, "lost all their wealth, and stay at 0 from then on: %s", names)}
}

// dated returns the name of each event with its date.
func (w *walk) dated(events []event) []string {
	texts := make([]string, len(events))
	for i, e := range events {
		texts[i] = fmt.Sprintf("%s (%s)", e.name, w.label(e.row))
	}
	return texts
}

// namesOf returns the names of some events, each once.
func namesOf(events []event) []string {
	var names []string
	for _, e := range events {
		names = append(names, e.name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
