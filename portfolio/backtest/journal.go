package backtest

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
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
	// approaches has the row of each allocation that only came close to the mandate.
	approaches []int
}

// event is something that happened to an asset or a strategy at a row of the walk.
type event struct {
	row  int
	name string
}

// topic is the warnings of the windows that are of one kind.
type topic struct {
	kind     string
	rows     []int
	warnings warning.List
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

	for _, w := range slices.Concat(d.returns.AllWarnings(), warning.Match(d.Warnings, d.WarningDetails)) {
		t := j.topic(kindOf(w))
		t.rows, t.warnings = append(t.rows, d.row), append(t.warnings, w)
	}
}

// topic finds or adds the topic of a kind.
func (j *journal) topic(kind string) *topic {
	for _, t := range j.topics {
		if t.kind == kind {
			return t
		}
	}
	t := &topic{kind: kind}
	j.topics = append(j.topics, t)
	return t
}

// kindOf returns a warning's code. A program's own problems may give texts without
// one, and those are told apart by their first three words, whatever their numbers.
func kindOf(w warning.Warning) string {
	if w.Code != warning.Other {
		return string(w.Code)
	}
	words := strings.FieldsFunc(w.Text, func(r rune) bool { return !unicode.IsLetter(r) })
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
	if a.Status == portfolio.Local {
		j.unproven++
	}
	if a.unmet != nil {
		j.eased, j.unmet = append(j.eased, row), cmp.Or(j.unmet, a.unmet)
	}
	if a.Broken != nil {
		j.approaches = append(j.approaches, row)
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
