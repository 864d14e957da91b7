package job

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
)

// State states the problem from holdings, which are weights in the order of its
// assets, or nil for all cash; an anchor of holdings is then equal weights. The
// warnings name what was set for assets that the window lacks.
func (p *Problem) State(holdings []float64) (portfolio.Model, warning.List, error) {
	tailWarnings, err := p.checkTail()
	if err != nil {
		return portfolio.Model{}, nil, err
	}
	mandate, mandateWarnings, err := p.mandate(holdings)
	if err != nil {
		return portfolio.Model{}, nil, err
	}
	estimate, forecastWarnings, err := p.forecast()
	if err != nil {
		return portfolio.Model{}, nil, err
	}
	set, anchorWarnings := p.setAround(holdings)
	model := portfolio.Model{Assets: p.basis.assets, Estimate: estimate, Set: set, Mandate: mandate, Search: p.search()}
	warnings := slices.Concat(p.stressTests().warnings, mandateWarnings, forecastWarnings, anchorWarnings, tailWarnings)
	return model, slices.Concat(warnings, idleLimits(mandate), p.percentLimits()), nil
}

// Model is [Problem.State] with only the texts of the warnings.
func (p *Problem) Model(holdings []float64) (portfolio.Model, []string, error) {
	model, warnings, err := p.State(holdings)
	return model, warnings.Texts(), err
}

// mandate states the limits on the problem's assets.
func (p *Problem) mandate(holdings []float64) (portfolio.Mandate, warning.List, error) {
	j, s, assets := p.job, p.job.Settings, p.basis.assets
	m := portfolio.Mandate{
		MinWeight: s.MinWeight, MaxWeight: s.MaxWeight, MaxLeverage: s.MaxLeverage,
		Groups:   p.sides.groupsFor(assets),
		Factors:  slices.Concat(p.basis.risk.factorsOf(assets), p.sides.splitGroupsFor(assets)),
		Holdings: holdings, MaxTurnover: s.MaxTurnover,
		Relative: s.Relative, MaxActive: s.MaxActive,
		MaxTrackingError: s.MaxTrackingError, MaxVolatility: s.MaxVolatility, Floor: s.Floor,
		MaxHoldings: s.MaxHoldings, MinPosition: s.MinPosition,
	}
	names := slices.Concat(assets, p.sides.factors, p.sides.splitGroupNames())
	limits, warnings, err := p.sides.limitsFor(names, j.purpose.tracksHoldings)
	if err != nil {
		return m, nil, fmt.Errorf("%s: %w", j.tableName("limits"), err)
	}
	m.Limits = limits
	warnings = append(warnings, p.addAccount(&m)...)
	if err := p.addCosts(&m); err != nil {
		return m, nil, err
	}
	p.limitScenarios(&m)
	benchmarkWarnings, err := p.addBenchmark(&m)
	return m, append(warnings, benchmarkWarnings...), err
}

// addBenchmark gives a mandate its benchmark, if there is one. A column is pinned at 0.
func (p *Problem) addBenchmark(m *portfolio.Mandate) (warnings warning.List, err error) {
	if p.job.Settings.Benchmark == "" {
		return nil, nil
	}
	m.Benchmark, warnings, err = p.benchmark()
	column := p.job.column
	if err != nil || column == "" {
		return warnings, err
	}
	m.Pins = []portfolio.Pin{{Asset: column}}
	if m.Holdings != nil && m.Holdings[slices.Index(p.basis.assets, column)] != 0 {
		held := warning.New(warning.BenchmarkHeld, "%s is held, but as the benchmark it has a target of 0; "+
			"to keep it, give the benchmark as a FILE of asset,weight", column)
		warnings = append(warnings, held.About(column))
	}
	return warnings, nil
}

// idleLimits warns of caps that a long-only portfolio cannot reach, which were
// most likely meant as percentages.
func idleLimits(m portfolio.Mandate) warning.List {
	allowsShort := func(l portfolio.Limit) bool { return l.Min != nil && *l.Min < 0 }
	if m.MinWeight < 0 || slices.ContainsFunc(m.Limits, allowsShort) {
		return nil
	}
	var warnings warning.List
	check := func(name string, limit *float64, reach float64) {
		if limit != nil && *limit > reach {
			warnings = append(warnings, percentHint(name, *limit, "restricts nothing"))
		}
	}
	check("max-weight", m.MaxWeight, max(1, 1-m.MinCash))
	check("max-turnover", m.MaxTurnover, max(2, 1-m.MinCash+floats.Norm(m.Holdings, 1)))
	return warnings
}

// percentLimits warns of settings of 100% or more, where that is far from usual.
// A moments table has units of its own, so its returns are judged by its largest σ.
func (p *Problem) percentLimits() (warnings warning.List) {
	s, e := p.job.Settings, p.basis.estimate
	check := func(name string, value *float64, usual float64) {
		if value != nil && math.Abs(*value) >= usual {
			warnings = append(warnings, percentHint(name, *value, fmt.Sprintf("means %.6g%%", 100**value)))
		}
	}
	check("max-active", s.MaxActive, 1)
	check("min-position", &s.MinPosition, 1)
	risk, level := 1.0, 1.0
	for i := 0; p.job.Data.Kind == history.Moments && i < len(e.Mean); i++ {
		sigma := math.Sqrt(e.Covariance.At(i, i))
		risk, level = max(risk, 2*sigma), max(level, math.Abs(e.Mean[i])+3*sigma)
	}
	check("max-tracking-error", s.MaxTrackingError, risk)
	check("max-volatility", s.MaxVolatility, risk)
	check("floor", s.Floor, level)
	check("risk-free", &s.RiskFree, level)
	return warnings
}

func percentHint(name string, value float64, effect string) warning.Warning {
	const format = "%s is %g, which %s; if you meant %[2]g%%, write %.6[4]g"
	return warning.New(warning.LooksLikePercent, format, name, value, effect, value/100)
}

// groupsFor keeps every group, with only those members that are among assets.
func (s *sides) groupsFor(assets []string) []portfolio.Group {
	index := indexOf(assets)
	absent := func(asset string) bool { _, ok := index[asset]; return !ok }
	groups := slices.Clone(s.groups)
	for i, group := range groups {
		groups[i].Assets = slices.DeleteFunc(slices.Clone(group.Assets), absent)
	}
	return groups
}

// limitsFor keeps the limits on groups and on some assets and factors. It drops those
// of other assets, if a weight of 0 meets them. Where assets come and go, the rest
// are waived meanwhile.
func (s *sides) limitsFor(names []string, comeAndGo bool) ([]portfolio.Limit, warning.List, error) {
	present := indexOf(names)
	for _, group := range s.groups {
		present[group.Name] = 0
	}
	var limits []portfolio.Limit
	var dropped, waived []string
	for _, limit := range s.limits {
		switch _, ok := present[limit.Name]; {
		case slices.Contains(s.scenarioNames(), limit.Name): // limitScenarios adds it where it applies
		case ok:
			limits = append(limits, limit)
		case (limit.Min == nil || *limit.Min <= 0) && (limit.Max == nil || *limit.Max >= 0):
			dropped = append(dropped, limit.Name)
		case comeAndGo:
			waived = append(waived, limit.Name)
		default:
			return nil, nil, fault.Inputf("the limit on %s requires a position in it, "+
				"but it was left out for lack of data in the window", limit.Name)
		}
	}
	if comeAndGo {
		const text = "limits that require a position are waived while the asset lacks data"
		return limits, warnOf(waived, warning.LimitsWaived, text), nil
	}
	const text = "limits on assets that were left out are met by not holding them"
	return limits, warnOf(dropped, warning.LeftOut, text), nil
}
