package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/internal/stress"
	"github.com/robustport/robustport/portfolio/warning"
)

// readScenarios adds the scenarios of one file. A misspelt asset would escape its shock.
func (r sideReader) readScenarios(ctx context.Context, in input) (history.Source, error) {
	scenarios, source, err := history.ReadScenarios(ctx, in.name, r.known, in.options)
	if err != nil {
		return source, err
	}
	shocked := map[string]float64{}
	var shocks []float64
	for _, s := range scenarios {
		if slices.ContainsFunc(r.scenarioNames(), func(name string) bool { return strings.EqualFold(name, s.Name) }) {
			return source, fault.Inputf("%s: a second scenario is named %q", in.name, s.Name)
		}
		r.scenarios = append(r.scenarios, s)
		maps.Copy(shocked, s.Shocks)
		shocks = slices.AppendSeq(shocks, maps.Values(s.Shocks))
	}
	if lookLikePercent(shocks) {
		const format = "%s: the shocks look like percentages, but are taken as fractions; write 0.2 or 20%% for a fifth"
		r.warn(warning.LooksLikePercent, format, in.name)
	}
	ignored, err := checkStrangers(in.name, slices.Sorted(maps.Keys(shocked)), r.known)
	r.warnings = append(r.warnings, ignored...)
	return source, err
}

func (s *sides) scenarioNames() []string {
	var names []string
	for _, scenario := range s.scenarios {
		names = append(names, scenario.Name)
	}
	return names
}

// limitOn returns the limit that names a scenario, if one does.
func (s *sides) limitOn(scenario string) (portfolio.Limit, bool) {
	i := slices.IndexFunc(s.limits, func(l portfolio.Limit) bool { return l.Name == scenario })
	if i < 0 {
		return portfolio.Limit{}, false
	}
	return s.limits[i], true
}

// checkScenarioLimits judges the limits that name scenarios, beside the other names that a limit may have.
func (r sideReader) checkScenarioLimits(table string, others []string) error {
	for _, name := range r.scenarioNames() {
		limit, limited := r.limitOn(name)
		switch {
		case !limited:
		case slices.Contains(others, name):
			const format = "%s: %q is a scenario, and also an asset, a group or a factor; rename the scenario"
			return fault.Inputf(format, table, name)
		case limit.Min != nil && *limit.Min <= -1:
			r.warnings = append(r.warnings, percentHint("the min of "+name, *limit.Min, "allows a loss of everything"))
		case limit.Min == nil && limit.Max != nil && *limit.Max > 0:
			const format = "the max of %s bounds a gain; to lose no more than %g in it, give a min of -%[2]g"
			r.warn(warning.SettingsAtOdds, format, name, *limit.Max)
		}
	}
	return nil
}

// scenario is one that applies to a window.
type scenario struct {
	name string
	// returns has one for each asset of the window.
	returns []float64
	// lacking has the places of the assets that lack part of a period, and follow the others in it.
	lacking []int
}

var errNoAsset = errors.New("none of the assets has a return in it")

// observed returns what each asset is known to earn in a scenario, with NaN for the others.
// An error says why the scenario does not apply.
func (p *Problem) observed(s history.Scenario) ([]float64, error) {
	earned := func(asset string) float64 {
		if shock, named := s.Shocks[asset]; named {
			return shock
		}
		return math.NaN()
	}
	if s.Shocks == nil {
		period, err := stress.FindPeriod(p.job.Data, s.From, s.To, p.basis.input.Last)
		if err != nil {
			return nil, err
		}
		column := indexOf(p.job.Data.Assets)
		earned = func(asset string) float64 { return period.Return(column[asset]) }
	}
	returns := make([]float64, len(p.basis.assets))
	for i, asset := range p.basis.assets {
		returns[i] = earned(asset)
	}
	if !slices.ContainsFunc(returns, func(r float64) bool { return !math.IsNaN(r) }) {
		return nil, errNoAsset
	}
	return returns, nil
}

// stateScenarios finds each asset's return in the scenarios that apply to the window. An earlier
// date shows no stress test, and so needs only those that a limit names.
func (p *Problem) stateScenarios() error {
	p.stress = &stressTests{}
	for _, s := range p.sides.scenarios {
		_, limited := p.sides.limitOn(s.Name)
		if p.past && !limited {
			continue
		}
		returns, why := p.observed(s)
		if why != nil && limited && !p.past {
			return fault.Inputf("a limit names the scenario %s, which does not apply, as %w", s.Name, why)
		}
		if why != nil {
			p.warn(warning.New(warning.ScenarioSkipped, "the scenario %s does not apply, as %v", s.Name, why))
			continue
		}
		if err := p.addScenario(s, returns); err != nil {
			return err
		}
	}
	return nil
}

// stressTests are the scenarios that apply to a window, and what is to be said of them.
type stressTests struct {
	scenarios []scenario
	warnings  warning.List
}

func (p *Problem) stressTests() stressTests {
	if p.stress == nil {
		return stressTests{}
	}
	return *p.stress
}

func (p *Problem) warn(warnings ...warning.Warning) {
	p.stress.warnings = append(p.stress.warnings, warnings...)
}

// addScenario completes the returns that were observed in a scenario.
func (p *Problem) addScenario(s history.Scenario, returns []float64) error {
	// A night's fingerprint has only its window, and a period may lie before that.
	if _, limited := p.sides.limitOn(s.Name); limited && s.Shocks == nil {
		p.ModelHash = chainHash(p.ModelHash, s.Name, fmt.Sprintf("%x", byName(p.basis.assets, returns)))
	}
	stated := scenario{name: s.Name, returns: returns}
	for i, r := range returns {
		if math.IsNaN(r) && s.Shocks == nil {
			stated.lacking = append(stated.lacking, i)
		}
	}
	if err := stress.Infer(returns, p.basis.estimate.ReturnsCovariance()); err != nil {
		return fault.Inputf("the scenario %s: %w", s.Name, err)
	}
	p.stress.scenarios = append(p.stress.scenarios, stated)

	leftOut := except(slices.Sorted(maps.Keys(s.Shocks)), p.basis.assets)
	leftOut = slices.DeleteFunc(leftOut, func(asset string) bool { return !slices.Contains(p.job.Data.Assets, asset) })
	p.warn(warnOf(leftOut, warning.LeftOut, "the shocks of "+s.Name+" to assets that were left out are ignored")...)
	if p.past { // no weights are known yet
		p.warn(warnOf(at(p.basis.assets, stated.lacking), warning.ScenarioInferred, stated.inferredText())...)
	}
	return nil
}

func (s scenario) inferredText() string {
	return "these assets lack part of " + s.name + ", and follow the others in it by regression"
}

// inferredWarnings names the assets that lack part of a scenario, the heaviest first, with the
// largest weight that each has in any of some allocations.
func (s scenario) inferredWarnings(assets []string, lists [][]portfolio.Allocation) warning.List {
	if s.lacking == nil {
		return nil
	}
	largest := make([]float64, len(assets))
	for _, a := range slices.Concat(lists...) {
		for _, i := range s.lacking {
			if math.Abs(a.Weights[i]) > math.Abs(largest[i]) {
				largest[i] = a.Weights[i]
			}
		}
	}
	heavier := func(a, b int) int { return cmp.Compare(math.Abs(largest[b]), math.Abs(largest[a])) }
	lacking := slices.SortedStableFunc(slices.Values(s.lacking), heavier)
	var weighed []string
	for _, i := range lacking {
		weighed = append(weighed, fmt.Sprintf("%s (weight %.4g)", assets[i], largest[i]))
	}
	inferred := warning.New(warning.ScenarioInferred, "%s: %s", s.inferredText(), suggest.List(weighed))
	return warning.List{inferred.About(at(assets, lacking)...)}
}

// limitScenarios has a mandate bound the return in each scenario that a limit names. To the
// solver, that is the exposure to a factor. A limit on one that does not apply is dropped.
func (p *Problem) limitScenarios(m *portfolio.Mandate) {
	for _, s := range p.stressTests().scenarios {
		if limit, limited := p.sides.limitOn(s.name); limited {
			m.Factors = append(m.Factors, portfolio.Factor{Name: s.name, Exposures: s.returns, Scenario: true})
			m.Limits = append(m.Limits, limit)
		}
	}
}

// at returns the names at some places.
func at(names []string, places []int) []string {
	var chosen []string
	for _, i := range places {
		chosen = append(chosen, names[i])
	}
	return chosen
}
