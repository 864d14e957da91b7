package side

import (
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Scenario is a stress test: a past period, or shocks to some assets.
type Scenario struct {
	Name string
	// From and To bound the dates of a period's returns, inclusive. Both are zero for shocks.
	From, To time.Time
	// Shocks has the return of each asset that is named. It is nil for a period.
	Shocks map[string]float64
}

var (
	periodsSchema = newSchema("scenario,from,to", 2, lexicon.Ranked("period start"), lexicon.Ranked("period end"))
	shocksSchema  = newSchema("scenario,asset,return", 2, lexicon.Ranked("shock"), lexicon.Ranked("scenario"))
)

// Scenarios reads scenario,from,to or scenario,asset,return.
func Scenarios(f *sheet.File, known []string) ([]Scenario, error) {
	hasPeriods, hasShocks := periodsSchema.find(f) != nil, shocksSchema.find(f) != nil
	switch {
	case hasPeriods && hasShocks:
		return nil, fmt.Errorf("%s: has both dates and returns; give periods and shocks in separate files", f.Name)
	case hasPeriods:
		return periods(f)
	case hasShocks:
		return shocks(f, known)
	}
	return nil, f.NoHeader("the columns " + periodsSchema.title + " or " + shocksSchema.title)
}

func periods(f *sheet.File) ([]Scenario, error) {
	r, err := periodsSchema.read(f, sheet.NewSpelling(nil))
	if err != nil || len(r.rows) == 0 {
		return nil, err
	}
	if _, err := r.distinct(); err != nil {
		return nil, err
	}
	days, err := r.firstAndLastDays()
	if err != nil {
		return nil, err
	}
	scenarios := make([]Scenario, len(r.rows))
	for i, name := range r.names {
		from, to := days[2*i], days[2*i+1]
		if to < from {
			return nil, r.errorAt(i, 1, "is before the start of the period")
		}
		scenarios[i] = Scenario{Name: name, From: from.Time(), To: to.Time()}
	}
	return scenarios, nil
}

// firstAndLastDays reads both dates of each period in turn. They are read together, as
// either column may show whether the day or the month comes first.
func (r *records) firstAndLastDays() ([]table.Day, error) {
	dates := table.DateColumn{Table: r.Table, Column: r.columns[0], Label: r.Label(r.columns[0])}
	for i, row := range r.rows {
		for field, column := range r.columns {
			// A month is dated at its last day, so a period that started with one would miss it.
			stamp, isDate := table.ParseDate(r.Cell(row, column))
			if !isDate || stamp.IsPeriod() {
				return nil, r.errorAt(i, field, "is not a day; write one as 2020-02-20")
			}
			dates.Add(row, stamp)
		}
	}
	resolved, err := r.ResolveDates(&dates)
	return resolved.Days, err
}

func shocks(f *sheet.File, known []string) ([]Scenario, error) {
	r, err := shocksSchema.read(f, sheet.NewSpelling(known))
	if err != nil {
		return nil, err
	}
	nameColumn := r.columns[1]
	r.columns = r.columns[:1] // the other is not of numbers
	fields, err := r.complete()
	if err != nil {
		return nil, err
	}
	var scenarios []Scenario
	for i, asset := range r.names {
		name, shock := sheet.CleanName(f.Cell(r.rows[i], nameColumn)), fields[0][i]
		label := sheet.FoldLabel(name)
		k := slices.IndexFunc(scenarios, func(s Scenario) bool { return sheet.FoldLabel(s.Name) == label })
		if k < 0 {
			k, scenarios = len(scenarios), append(scenarios, Scenario{Name: name, Shocks: map[string]float64{}})
		}
		switch _, repeated := scenarios[k].Shocks[asset]; {
		case name == "":
			return nil, r.nameError(i, "is in no scenario; name it on every row")
		case repeated:
			return nil, r.nameError(i, "has two returns in "+sheet.Printable(name))
		case shock < -1:
			return nil, r.errorAt(i, 0, "is a loss of more than everything; write -0.2 or -20% for a fifth")
		}
		scenarios[k].Shocks[asset] = shock
	}
	return scenarios, nil
}
