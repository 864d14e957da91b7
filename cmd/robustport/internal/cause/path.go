package cause

import (
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// waypoint is the model after a cause has been applied.
type waypoint struct {
	cause Cause
	stage
}

// path leads from one model to another, which is its last waypoint. In between, the assets
// that only one of them has are held at 0. The anchor is the second run's setting.
func path(first, second stage, anchor string) []waypoint {
	inFirst, inSecond := setOf(first.Assets), setOf(second.Assets)

	departed := first
	departed.Mandate = without(first.Mandate, first.Assets, inSecond)

	forecast := departed
	forecast.Estimate = withMean(first.Estimate, reorder(second.Estimate.Mean, second.Assets, first.Assets))

	// From here on, the assets are those of the second.
	risk := second
	risk.Mandate = without(moved(first.Mandate, first.Assets, second.Assets), second.Assets, inFirst)
	if anchor == "holdings" {
		risk.Set.Anchor = risk.Mandate.Holdings
	}

	limits := risk
	limits.Mandate = without(second.Mandate, second.Assets, inFirst)
	limits.Mandate.Holdings = risk.Mandate.Holdings

	holdings := second
	holdings.Mandate = without(second.Mandate, second.Assets, inFirst)

	return []waypoint{
		{Departures, departed}, {Forecasts, forecast}, {Risk, risk},
		{Limits, limits}, {Holdings, holdings}, {Arrivals, second},
	}
}

func withMean(e *uncertainty.Estimate, mean []float64) *uncertainty.Estimate {
	changed := *e
	changed.Mean = mean
	return &changed
}

// without holds at 0 the assets of a mandate that are not among some.
func without(m portfolio.Mandate, assets []string, kept map[string]bool) portfolio.Mandate {
	m.Pins = slices.DeleteFunc(slices.Clone(m.Pins), func(p portfolio.Pin) bool { return !kept[p.Asset] })
	for _, asset := range assets {
		if !kept[asset] {
			m.Pins = append(m.Pins, portfolio.Pin{Asset: asset})
		}
	}
	return m
}

// moved restates a mandate for other assets. It drops what it says of those that are gone.
func moved(m portfolio.Mandate, from, to []string) portfolio.Mandate {
	had, has := setOf(from), setOf(to)
	isGone := func(name string) bool { return had[name] && !has[name] }
	staying := func(names []string) []string { return slices.DeleteFunc(slices.Clone(names), isGone) }

	for _, vector := range []*[]float64{&m.Holdings, &m.Costs, &m.Impact, &m.BorrowBps, &m.Benchmark} {
		*vector = reorder(*vector, from, to)
	}
	m.Factors, m.Groups = slices.Clone(m.Factors), slices.Clone(m.Groups)
	for k, factor := range m.Factors {
		m.Factors[k].Exposures = reorder(factor.Exposures, from, to)
	}
	for k, group := range m.Groups {
		m.Groups[k].Assets = staying(group.Assets)
	}
	m.NoSell, m.NoBuy = staying(m.NoSell), staying(m.NoBuy)
	m.Limits = slices.DeleteFunc(slices.Clone(m.Limits), func(l portfolio.Limit) bool { return isGone(l.Name) })
	m.Pins = slices.DeleteFunc(slices.Clone(m.Pins), func(p portfolio.Pin) bool { return isGone(p.Asset) })
	return m
}
