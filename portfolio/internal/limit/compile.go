package limit

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/mandate"
)

// largestShort limits how far a weight may range, since a proof's rounding error grows with that.
const largestShort = 1000

// Held returns a mandate's holdings of n assets, which are zero if it has none.
func Held(m *mandate.Mandate, n int) []float64 {
	if m.Holdings == nil {
		return make([]float64, n)
	}
	return m.Holdings
}

// Compile checks a mandate against the assets, and lists what it demands. The
// market gives the caps their covariance, and the floor its set and θ.
func Compile(m *mandate.Mandate, assets []string, market Curve) ([]Limit, error) {
	names, err := newDirectory(m, assets)
	if err != nil {
		return nil, err
	}
	named, err := names.limits(m.Limits)
	if err != nil {
		return nil, err
	}
	n := len(assets)
	limits := slices.Concat(
		weightLimits(m, named, n),
		named,
		measureLimits(m, market, n),
		discreteLimits(m, named, n),
		cashLimits(m, n),
	)
	limits, err = withPins(limits, m.Pins, names)
	if err != nil {
		return nil, err
	}
	return withRestrictions(limits, m, names)
}

// weightLimits are the flags that bound every weight, unless a named limit takes their place.
func weightLimits(m *mandate.Mandate, named []Limit, n int) []Limit {
	limits := []Limit{withoutOwn(Limit{Name: "min-weight", Flag: true, Bound: m.MinWeight}, named, n)}
	if m.MaxWeight != nil {
		most := Limit{Name: "max-weight", Flag: true, IsMax: true, Bound: *m.MaxWeight}
		limits = append(limits, withoutOwn(most, named, n))
	}
	if m.MaxActive != nil {
		limits = append(limits, Limit{
			Name: "max-active", Flag: true, Form: Band, IsMax: true, Bound: *m.MaxActive,
			Assets: Every(n), Centre: m.Benchmark,
		})
	}
	return limits
}

// measureLimits are the flags that bound a measure of the whole portfolio.
func measureLimits(m *mandate.Mandate, market Curve, n int) []Limit {
	var limits []Limit
	atMost := func(name string, bound float64, measure *Measure) {
		l := Limit{Name: name, Flag: true, Form: OnMeasure, IsMax: true, Bound: bound, Measure: measure}
		limits = append(limits, l)
	}
	if m.MaxLeverage != nil {
		atMost("max-leverage", *m.MaxLeverage, leverage(n))
	}
	if m.MaxTurnover != nil {
		atMost("max-turnover", *m.MaxTurnover, distance("turnover", Turnover, m.Holdings, n))
	}
	if m.MaxVolatility != nil {
		atMost("max-volatility", *m.MaxVolatility, risk("volatility", market.Estimate, nil))
	}
	if m.MaxTrackingError != nil {
		atMost("max-tracking-error", *m.MaxTrackingError, risk("tracking error", market.Estimate, m.Benchmark))
	}
	if m.Floor != nil {
		floor := Limit{Name: "floor", Flag: true, Form: OnMeasure, Bound: *m.Floor, Measure: WorstCase(m, market)}
		limits = append(limits, floor)
	}
	return limits
}

// discreteLimits are the flags on the number and the size of the holdings.
func discreteLimits(m *mandate.Mandate, named []Limit, n int) []Limit {
	var limits []Limit
	if m.MaxHoldings != 0 {
		most := Limit{Name: "max-holdings", Flag: true, Form: Count, IsMax: true, Bound: float64(m.MaxHoldings)}
		limits = append(limits, most)
	}
	if m.MinPosition != 0 {
		least := Limit{Name: "min-position", Flag: true, Form: LeastSize, Bound: m.MinPosition}
		limits = append(limits, withoutOwn(least, named, n))
	}
	return limits
}

// withoutOwn applies a flag to those of n assets that have no named limit of the same form and side.
func withoutOwn(flag Limit, named []Limit, n int) Limit {
	own := make([]bool, n)
	for _, l := range named {
		if l.Form == flag.Form && l.IsMax == flag.IsMax {
			own[l.Assets[0]] = true
		}
	}
	flag.Assets = slices.DeleteFunc(Every(n), func(i int) bool { return own[i] })
	return flag
}

// withPins puts the pins in place of every other limit on their weights.
func withPins(limits []Limit, pins []mandate.Pin, names *directory) ([]Limit, error) {
	if pins == nil {
		return limits, nil
	}
	pinned := make([]bool, len(names.assets))
	var fixed []Limit
	for _, pin := range pins {
		i, ok := names.index[pin.Asset]
		if !ok {
			hint := suggest.Hint(pin.Asset, names.assets)
			return nil, fault.Inputf("%q is pinned, but is not an asset%s", pin.Asset, hint)
		}
		pinned[i] = true
		fixed = append(fixed, Limit{Name: pin.Asset, Form: Pin, Assets: []int{i}, Bound: pin.Weight})
	}
	return append(fixed, exempting(limits, func(_ Limit, i int) bool { return pinned[i] })...), nil
}

// exempting returns the limits with some assets taken out of each. An asset's own limit goes with it.
func exempting(limits []Limit, exempt func(l Limit, i int) bool) []Limit {
	kept := make([]Limit, 0, len(limits))
	for _, l := range limits {
		l.Assets = slices.DeleteFunc(slices.Clone(l.Assets), func(i int) bool { return exempt(l, i) })
		if l.Flag || l.Measure != nil || len(l.Assets) > 0 {
			kept = append(kept, l)
		}
	}
	return kept
}

// Provable refuses the limits under which no answer could be proven.
func Provable(limits []Limit) error {
	leverageCapped := slices.ContainsFunc(limits, func(l Limit) bool {
		return l.On(Leverage) && l.Bound <= largestShort
	})
	for _, l := range limits {
		switch {
		case math.IsNaN(l.Bound) || math.IsInf(l.Bound, 0):
			return fault.Inputf("%v: a limit must be a finite number", l)
		case l.Form == OnWeights && l.Bound < -largestShort && !leverageCapped:
			return fault.Inputf("%v: shorts beyond %d times the capital are too large to prove an answer for; "+
				"raise the limit, or set max-leverage", l, largestShort)
		case l.Form == OnCash && math.Abs(l.Bound) > largestShort:
			return fault.Inputf("%v: cash is a fraction of the capital, and at most %d times it", l, largestShort)
		case l.boundsASize() && l.Bound < 0:
			return fault.Inputf("%v: it cannot be negative", l)
		}
	}
	return nil
}

// boundsASize reports whether the limit is on something that is never negative.
func (l Limit) boundsASize() bool {
	return l.Form == Band || l.Discrete() || l.On(Leverage) || l.On(Turnover) || l.On(Risk)
}
