package view

import (
	"fmt"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// bestName heads the best portfolio within the mandate, beside those that were given.
const bestName = "(best)"

// Evaluation is the view of some given portfolios.
type Evaluation struct {
	Run
	// Level is the index of the risk level that is shown in full.
	Level int
	// rows are the portfolios, and then the best if there is one.
	rows []contender
}

// contender is one portfolio of an evaluation.
type contender struct {
	name   string
	levels []level
	// shown is the level that is shown in full, and shortfall how far it is behind the best.
	shown     level
	shortfall *float64
}

// OfEvaluation returns the view of an evaluation, at the level nearest to the usual θ.
func OfEvaluation(e *job.Evaluation) Evaluation {
	first := e.Portfolios[0].Allocations
	v := Evaluation{Level: Nearest(first, UsualTheta, func(a level) float64 { return a.Theta })}
	for _, p := range e.Portfolios {
		v.rows = append(v.rows, contender{p.Name, p.Allocations, p.Allocations[v.Level], e.Shortfall(p, v.Level)})
	}
	if e.Allocations != nil {
		v.rows = append(v.rows, contender{bestName, e.Allocations, e.Allocations[v.Level], nil})
	}
	// The units suit every portfolio, even where there is no best.
	all := e.Run
	all.Allocations = v.shown()
	v.Run = Run{Run: &e.Run, Units: unitsOf(&all)}
	return v
}

func (e Evaluation) shown() []level { return each(e.rows, func(c contender) level { return c.shown }) }

func (e Evaluation) names() Column {
	return words("Portfolio", e.rows, func(c contender) string { return c.name })
}

// askedFor is a level as it was asked for, which all the portfolios share although their θ may differ.
func (e Evaluation) askedFor(a level) askedLevel {
	switch {
	case e.Settings.MaxSharpe:
		return askedLevel{maxSharpe: true}
	case a.Record != nil:
		return askedLevel{target: a.Record.Target}
	}
	return askedLevel{theta: a.Theta}
}

// Figures has a row for each portfolio, at the level that is shown in full.
func (e Evaluation) Figures() Table {
	levels, format := e.shown(), e.Units.returns()
	returns, at := newReturnColumns(levels, e.Units, e.Run.Run), e.askedFor(levels[0])
	t := tableOf(fmt.Sprintf("At %s, with returns %s", at.phrase(), e.Units.Span),
		e.names(),
		numbers("θ", asShort, levels, func(a level) float64 { return a.Theta }).when(at.maxSharpe || at.target > 0),
		returns.worstCase,
		optionals("Behind the best", format, e.rows, func(c contender) *float64 { return c.shortfall }).
			brief("Behind").unlessEmpty(),
		returns.expected,
		returns.volatility,
		returns.activeReturn,
		returns.trackingError,
		numbers("Cost", format, levels, func(a level) float64 { return a.Cost }).
			when(some(levels, func(a level) bool { return a.Cost > 0 })),
		optionals("Past drawdown", asPercent, levels, func(a level) *float64 { return a.MaxDrawdown }).
			brief("Drawdown").unlessEmpty(),
		returns.cash,
		numbers("Holdings", asCount, levels, heldCount),
		numbers("Limits broken", asCount, levels, func(a level) float64 { return float64(len(a.Broken)) }).
			brief("Broken"),
	)
	if e.Allocations != nil && !at.maxSharpe {
		t.Notes = []string{fmt.Sprintf("%s has the highest %s within the mandate, as estimated from these same data.",
			bestName, e.objective())}
	}
	if at.maxSharpe {
		t.Notes = []string{"θ is the largest at which the worst case is still " + e.Units.Format(e.Settings.RiskFree) +
			", or 0 if the expected return is below that."}
	}
	return t
}

// Details are the tables that follow the figures. Those by asset have about mostRows rows,
// and a column for each of the first mostColumns portfolios and for the best.
func (e Evaluation) Details(mostRows, mostColumns int) []Table {
	side := e.rows[:min(len(e.rows), mostColumns)]
	if last := e.rows[len(e.rows)-1]; len(side) < len(e.rows) && e.Allocations != nil {
		side = append(slices.Clip(side), last)
	}
	tables := []Table{e.worstCases(mostColumns), e.record(), e.scenarios()}
	for _, c := range side {
		tables = append(tables, e.brokenBy(c, mostRows))
	}
	weights := e.byAsset("Weights", side, asWeight, mostRows, func(a level) []float64 { return a.Weights })
	shares := e.byAsset("Share of the loss in the worst case", side, asRoughPercent, mostRows, e.LossShares)
	if len(side) < len(e.rows) {
		const note = "Limits and assets are shown for the first %d portfolios (--format json has them all)."
		weights.Notes = []string{fmt.Sprintf(note, mostColumns)}
	}
	return append(tables, weights, shares, e.totalShares(side))
}

// worstCases has each portfolio's at some of the levels, if there are several.
func (e Evaluation) worstCases(mostLevels int) Table {
	first := e.rows[0].levels
	if len(first) == 1 {
		return Table{}
	}
	indices := make([]int, len(first))
	for k := range indices {
		indices[k] = k
	}
	columns := []Column{e.names()}
	for _, k := range Spread(indices, mostLevels) {
		worstCase := func(c contender) float64 { return c.levels[k].WorstCase }
		columns = append(columns, numbers(e.askedFor(first[k]).name(), e.Units.returns(), e.rows, worstCase))
	}
	return tableOf(WorstCaseLabel(e.Run.Run)+" by risk level", columns...)
}

// record has that of each portfolio's own weights, under a breach rate.
func (e Evaluation) record() Table {
	if none(e.shown(), hasRecord) {
		return Table{}
	}
	return recordTable(e.names(), "For", e.shown())
}

// scenarios has each portfolio's return in each.
func (e Evaluation) scenarios() Table {
	results := e.rows[0].shown.Stress
	if results == nil {
		return Table{}
	}
	columns := []Column{e.names()}
	for k, result := range results {
		earned := func(c contender) float64 { return c.shown.Stress[k].Return }
		columns = append(columns, numbers(result.Scenario, e.Units.returns(), e.rows, earned))
	}
	return tableOf("Return in each stress scenario, before costs", columns...)
}

// brokenBy has the limits that a portfolio breaks most.
func (e Evaluation) brokenBy(c contender, mostRows int) Table {
	a := c.shown
	var rest []portfolio.Breach
	a.Broken, rest = split(a.Broken, mostRows)
	t := e.broken([]level{a})
	t.Caption = "Limits broken by " + c.name
	if len(rest) > 0 {
		t.Notes = []string{fmt.Sprintf("%d others are broken by less (--format json lists them).", len(rest))}
	}
	return t
}

// byAsset has a column for each portfolio that has the values.
func (e Evaluation) byAsset(
	caption string, side []contender, format Format, mostRows int, values func(level) []float64,
) Table {
	var columns []assetColumn
	for _, c := range side {
		if own := values(c.shown); own != nil {
			columns = append(columns, assetColumn{c.name, format, own})
		}
	}
	if columns == nil {
		return Table{}
	}
	t, _ := assetTable(caption, e.Assets, columns, prominence(columns), mostRows)
	return t
}

// totalShares has the share of the loss of each group and factor.
func (e Evaluation) totalShares(side []contender) Table {
	type total = portfolio.Total
	columns := []Column{words("Group or factor", side[0].shown.Totals, func(t total) string { return t.Name })}
	for _, c := range side {
		share := func(t total) *float64 { return t.LossShare }
		columns = append(columns, optionals(c.name, asRoughPercent, c.shown.Totals, share).unlessEmpty())
	}
	t := tableOf("Share of the loss by group and factor", columns...)
	if len(t.Columns) == 1 {
		return Table{}
	}
	return t
}
