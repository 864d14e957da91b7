package job

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
)

// Model states the problem from holdings, which are weights in the order of its
// assets, or nil for all cash; an anchor of holdings is then equal weights. The
// warnings name what was set for assets that the window lacks.
func (p *Problem) Model(holdings []float64) (portfolio.Model, []string, error) {
	s, b, sides := p.job.Settings, p.basis, p.sides
	limits, warnings, err := sides.limitsFor(b.assets, p.job.tracksHoldings())
	if err != nil {
		return portfolio.Model{}, nil, fmt.Errorf("%s: %w", s.Limits, err)
	}
	estimate, forecastWarnings, err := p.forecast()
	if err != nil {
		return portfolio.Model{}, nil, err
	}
	warnings = append(warnings, forecastWarnings...)
	set, anchorWarnings := p.setAround(holdings)
	mandate := portfolio.Mandate{
		MinWeight: s.MinWeight, MaxWeight: s.MaxWeight, MaxLeverage: s.MaxLeverage,
		Groups: sides.groupsFor(b.assets), Limits: limits,
		Holdings: holdings, MaxTurnover: s.MaxTurnover, CostBps: s.CostBps,
	}
	warnings = slices.Concat(warnings, anchorWarnings, idleLimits(mandate))
	return portfolio.Model{Assets: b.assets, Estimate: estimate, Set: set, Mandate: mandate}, warnings, nil
}

// idleLimits warns of caps that a long-only portfolio cannot reach, which were
// most likely meant as percentages.
func idleLimits(m portfolio.Mandate) []string {
	allowsShort := func(l portfolio.Limit) bool { return l.Min != nil && *l.Min < 0 }
	if m.MinWeight < 0 || slices.ContainsFunc(m.Limits, allowsShort) {
		return nil
	}
	var warnings []string
	check := func(name string, limit *float64, reach float64) {
		if limit != nil && *limit > reach {
			warnings = append(warnings, fmt.Sprintf("%s is %g, which restricts nothing; if you meant %[2]g%%, write %.6g", name, *limit, *limit/100))
		}
	}
	check("max-weight", m.MaxWeight, 1)
	check("max-turnover", m.MaxTurnover, max(2, 1+floats.Norm(m.Holdings, 1)))
	return warnings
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

// limitsFor drops the limits of assets that were left out, if a weight of 0 meets
// them. Where assets come and go, the others are waived meanwhile.
func (s *sides) limitsFor(assets []string, comeAndGo bool) (limits []portfolio.Limit, warnings []string, err error) {
	present := indexOf(assets)
	for _, group := range s.groups {
		present[group.Name] = 0
	}
	var dropped, waived []string
	for _, limit := range s.limits {
		switch _, ok := present[limit.Name]; {
		case ok:
			limits = append(limits, limit)
		case (limit.Min == nil || *limit.Min <= 0) && (limit.Max == nil || *limit.Max >= 0):
			dropped = append(dropped, limit.Name)
		case comeAndGo:
			waived = append(waived, limit.Name)
		default:
			return nil, nil, fault.Inputf("the limit on %s requires a position in it, but it was left out for lack of data in the window", limit.Name)
		}
	}
	if waived != nil {
		warnings = []string{"limits that require a position are waived while the asset lacks data: " + suggest.List(waived)}
	} else if dropped != nil && !comeAndGo {
		warnings = []string{"limits on assets that were left out are met by not holding them: " + suggest.List(dropped)}
	}
	return limits, warnings, nil
}

// anchorFor returns the anchor file's weights on assets, or nil without that file.
func (s *sides) anchorFor(assets []string) (anchor []float64, warnings []string) {
	if s.anchor == nil {
		return nil, nil
	}
	for _, asset := range assets {
		anchor = append(anchor, s.anchor[asset])
	}
	var weighted []string
	for asset, w := range s.anchor {
		if w != 0 {
			weighted = append(weighted, asset)
		}
	}
	if dropped := except(weighted, assets); dropped != nil {
		slices.Sort(dropped)
		warnings = []string{"the anchor's weights on assets that were left out are ignored: " + suggest.List(dropped)}
	}
	return anchor, warnings
}
