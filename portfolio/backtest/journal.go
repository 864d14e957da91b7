package backtest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// journal gathers what the trades have to warn of, so that a hundred of them
// make a few lines.
type journal struct {
	// current and ever mark, by the data's column, the assets on offer at the
	// latest trade and at any.
	current, ever []bool
	entered, left []event
	topics        []*topic
	// skips has the rows on which some strategy's mandate was infeasible, and
	// clash is the first such error.
	skips []int
	clash error
	// overruns has the row of each trade that had to pass the turnover cap.
	overruns []int
	// eased has the row of each allocation for which a floor or a cap gave way, and
	// unmet is the first such clash.
	eased []int
	unmet error
	// unproven counts the allocations that are not proven optimal, out of solves.
	unproven, solves int
	// recordWarnings are those of the record behind the targets.
	recordWarnings []string
}

// event is something said at a row of the walk.
type event struct {
	row  int
	text string
}

// topic is the warnings of the windows that begin with the same words.
type topic struct {
	words  string
	events []event
}

func (j *journal) record(data *history.Data, d *decision) {
	now := make([]bool, len(data.Assets))
	for _, asset := range d.columns {
		now[asset] = true
	}
	if j.ever == nil {
		j.current, j.ever = now, make([]bool, len(now))
	}
	for asset, name := range data.Assets {
		switch {
		case now[asset] && !j.current[asset]:
			j.entered = append(j.entered, event{d.row, name})
		case !now[asset] && j.current[asset]:
			j.left = append(j.left, event{d.row, name})
		}
		j.ever[asset] = j.ever[asset] || now[asset]
	}
	j.current = now

	for _, text := range slices.Concat(d.returns.Warnings, d.Warnings) {
		words := firstWords(text)
		i := slices.IndexFunc(j.topics, func(t *topic) bool { return t.words == words })
		if i < 0 {
			i, j.topics = len(j.topics), append(j.topics, &topic{words: words})
		}
		j.topics[i].events = append(j.topics[i].events, event{d.row, text})
	}
}

// firstWords returns the first three words of a warning, whatever its numbers.
func firstWords(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
	words = words[:min(len(words), 3)]
	for i, word := range words {
		words[i] = strings.TrimSuffix(word, "s")
	}
	return strings.Join(words, " ")
}

func (j *journal) skip(row int, cause error) {
	if j.clash == nil {
		j.clash = cause
	}
	j.skips = slices.Compact(append(j.skips, row))
}

func (j *journal) solved(row int, a answer) {
	j.solves++
	if a.Status != portfolio.Optimal {
		j.unproven++
	}
	if a.unmet != nil {
		j.eased, j.unmet = append(j.eased, row), cmp.Or(j.unmet, a.unmet)
	}
	if a.overCap {
		j.overruns = append(j.overruns, row)
	}
}

// assets names those that were on offer at some trade.
func (j *journal) assets(data *history.Data) []string {
	var names []string
	for asset, name := range data.Assets {
		if j.ever[asset] {
			names = append(names, name)
		}
	}
	return names
}

func (w *walk) warnings(r *Result) []string {
	warnings := w.listingWarnings()
	warnf := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	for _, t := range w.journal.topics {
		warnings = append(warnings, w.digest(t)...)
	}
	if j := w.journal; j.clash != nil {
		warnf("on %d of %d trade dates a strategy could not trade, and kept holdings that may break the mandate; first on %s, when %v",
			len(j.skips), len(w.stops), w.label(j.skips[0]), j.clash)
	}
	if j := w.journal; j.overruns != nil {
		warnf("%d of %d allocations passed --max-turnover, by as little as it took to bring drifted holdings back within the other limits; first on %s",
			len(j.overruns), j.solves, w.label(j.overruns[0]))
	}
	warnings = append(warnings, w.easedWarnings()...)
	if j, m := w.journal, w.opening.Model.Mandate; j.unproven > 0 {
		advice := ""
		if m.MaxHoldings > 0 || m.MinPosition > 0 {
			advice = "; a longer --time-limit may prove them"
		}
		warnf("%d of %d allocations have the status %s: their worst case is exact, but better weights are not ruled out%s",
			j.unproven, j.solves, portfolio.Local, advice)
	}
	warnings = append(warnings, w.journal.recordWarnings...)
	for _, s := range r.Strategies {
		warnings = append(warnings, slices.Concat(r.shortfallWarnings(s), targetWarnings(s))...)
	}
	var ruins []event
	for _, s := range r.Strategies {
		if row := slices.Index(s.Wealth, 0); row >= 0 {
			ruins = append(ruins, event{row, fmt.Sprintf("θ = %.6g", s.Theta)})
		}
	}
	if ruins != nil {
		warnf("lost all their wealth, and stay at 0 from then on: %s", suggest.List(w.dated(ruins)))
	}
	if r.Input.Horizon >= len(r.Dates) {
		warnf("there is no breach rate, as the walk of %d rows is shorter than the horizon of %d; try a shorter --horizon",
			len(r.Dates)-1, r.Input.Horizon)
	}
	if w.Data.Dates == nil {
		warnf("the returns have no dates, so the annual figures take the horizon of %d rows to be a year", r.Input.Horizon)
	}
	return warnings
}

// shortfallWarnings says that a strategy missed its target, if it did.
func (r *Result) shortfallWarnings(s Strategy) []string {
	horizons, _, _ := r.BreachInterval(s)
	if text := Shortfall(s.Target, s.Breaches, s.Promises, horizons); s.Target > 0 && text != "" {
		return []string{fmt.Sprintf("--breach-rate %g was missed: %s", s.Target, text)}
	}
	return nil
}

// targetWarnings counts the trades whose record did not support their target.
func targetWarnings(s Strategy) []string {
	verdicts := map[portfolio.Verdict]int{}
	for _, t := range s.Trades {
		if t.Record != nil {
			verdicts[t.Record.Verdict]++
		}
	}
	var parts []string
	trades := suggest.Count(len(s.Trades), "trade")
	if n := verdicts[portfolio.NoRecord] + verdicts[portfolio.TooShort]; n > 0 {
		parts = append(parts, fmt.Sprintf("%d of %s came before the record had the %d independent horizons that it takes to vouch for that rate",
			n, trades, HorizonsToVouch(s.Target)))
	}
	if n := verdicts[portfolio.Unmet]; n > 0 {
		parts = append(parts, fmt.Sprintf("at %d of %s no θ had met that rate, and the most cautious was used", n, trades))
	}
	if parts == nil {
		return nil
	}
	return []string{fmt.Sprintf("--breach-rate %g: %s", s.Target, strings.Join(parts, "; "))}
}

// listingWarnings tells how the assets came and went.
func (w *walk) listingWarnings() []string {
	const mostNamed = 20
	var warnings, never []string
	for asset, name := range w.Data.Assets {
		if !w.journal.ever[asset] {
			never = append(never, name)
		}
	}
	for _, part := range []struct {
		what  string
		names []string
	}{
		{"left out throughout, for never having a whole window of data at a trade", never},
		{"entered after the first trade, once they had a whole window of data", w.dated(w.journal.entered)},
		{"left for lack of data, and if held were sold at their last value, which may flatter a failed asset", w.dated(w.journal.left)},
	} {
		if len(part.names) > 0 {
			warnings = append(warnings, part.what+": "+suggest.ListUpTo(part.names, mostNamed))
		}
	}
	if w.postponed > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d trades waited, at most %d rows, for assets without a value to resume or leave",
			w.postponed, len(w.stops), w.longestWait))
	}
	// The data may end while a trade is waiting, but not long after.
	lastTrade, lastRow := w.stops[len(w.stops)-1].row, len(w.rows)-1
	if lastRow-lastTrade-history.RecentRows > w.Every || w.end-w.rows[lastRow] > history.RecentRows {
		warnings = append(warnings, fmt.Sprintf("gaps in the data allowed no trade after %s, and the walk ends on %s",
			w.label(lastTrade), w.label(lastRow)))
	}
	return warnings
}

func (w *walk) dated(events []event) []string {
	texts := make([]string, len(events))
	for i, e := range events {
		texts[i] = fmt.Sprintf("%s (%s)", e.text, w.label(e.row))
	}
	return texts
}

// digest quotes a topic's first few warnings that differ and that come from
// windows with no row in common, and says how many trades had one.
func (w *walk) digest(t *topic) []string {
	const most = 3
	var lines []string
	var quoted event
	for i, e := range t.events {
		if i == 0 || len(lines) < most && e.row-quoted.row >= w.Window.Last && e.text != quoted.text {
			lines, quoted = append(lines, fmt.Sprintf("at the trade of %s: %s", w.label(e.row), e.text)), e
		}
	}
	if rest := len(t.events) - len(lines); rest > 0 {
		lines[len(lines)-1] += fmt.Sprintf(" (and %d more like this)", rest)
	}
	return lines
}
