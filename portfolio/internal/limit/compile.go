package limit

import (
	"math"
	"slices"
	"strings"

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
	index, n := indexOf(m, assets), len(assets)
	named, err := namedLimits(m, assets, index)
	if err != nil {
		return nil, err
	}
	limits := []Limit{{Name: "min-weight", Flag: true, Assets: withoutOwn(named, false, n), Bound: m.MinWeight}}
	add := func(bound *float64, l func() Limit) {
		if bound != nil {
			made := l()
			made.Flag, made.IsMax, made.Bound = true, strings.HasPrefix(made.Name, "max-"), *bound
			limits = append(limits, made)
		}
	}
	on := func(name string, measure *Measure) Limit { return Limit{Name: name, Form: OnMeasure, Measure: measure} }
	add(m.MaxWeight, func() Limit { return Limit{Name: "max-weight", Assets: withoutOwn(named, true, n)} })
	add(m.MaxActive, func() Limit { return Limit{Name: "max-active", Form: Band, Assets: Every(n), Centre: m.Benchmark} })
	limits = append(limits, named...)
	add(m.MaxLeverage, func() Limit { return on("max-leverage", leverage(n)) })
	add(m.MaxTurnover, func() Limit { return on("max-turnover", turnover(Held(m, n))) })
	add(m.MaxVolatility, func() Limit { return on("max-volatility", deviation("volatility", market.Estimate, nil)) })
	add(m.MaxTrackingError, func() Limit {
		return on("max-tracking-error", deviation("tracking error", market.Estimate, m.Benchmark))
	})
	add(m.Floor, func() Limit { return on("floor", WorstCase(m, market)) })
	add(unlessZero(float64(m.MaxHoldings)), func() Limit { return Limit{Name: "max-holdings", Form: Count} })
	add(unlessZero(m.MinPosition), func() Limit { return Limit{Name: "min-position", Form: LeastSize, Assets: Every(n)} })
	return withPins(limits, m.Pins, assets, index)
}

func unlessZero(v float64) *float64 {
	if v == 0 {
		return nil
	}
	return &v
}

// withPins puts the pins in place of every other limit on their weights.
func withPins(limits []Limit, pins []mandate.Pin, assets []string, index map[string]int) ([]Limit, error) {
	if pins == nil {
		return limits, nil
	}
	pinned, fixed := map[int]bool{}, make([]Limit, len(pins))
	for k, pin := range pins {
		i, ok := index[pin.Asset]
		if !ok {
			return nil, fault.Inputf("%q is pinned, but is not an asset%s", pin.Asset, suggest.Hint(pin.Asset, assets))
		}
		pinned[i], fixed[k] = true, Limit{Name: pin.Asset, Form: Pin, Assets: []int{i}, Bound: pin.Weight}
	}
	for k := range limits {
		limits[k].Assets = slices.DeleteFunc(slices.Clone(limits[k].Assets), func(i int) bool { return pinned[i] })
	}
	return append(fixed, slices.DeleteFunc(limits, func(l Limit) bool { return l.Single() && len(l.Assets) == 0 })...), nil
}

// Provable refuses the limits under which no answer could be proven.
func Provable(limits []Limit) error {
	leverageCapped := slices.ContainsFunc(limits, func(l Limit) bool { return l.Measure != nil && l.Measure.Size != 0 && l.Bound <= largestShort })
	for _, l := range limits {
		switch {
		case math.IsNaN(l.Bound - l.Bound):
			return fault.Inputf("%v: a limit must be a finite number", l)
		case l.Form == OnWeights && l.Bound < -largestShort && !leverageCapped:
			return fault.Inputf("%v: shorts beyond %d times the capital are too large to prove an answer for; raise the limit, or set max-leverage", l, largestShort)
		case l.Form != OnWeights && l.Flag && l.Name != "floor" && l.Bound < 0:
			return fault.Inputf("%v: it cannot be negative", l)
		}
	}
	return nil
}

// withoutOwn lists the assets that have no limit of their own on one side.
func withoutOwn(named []Limit, isMax bool, n int) []int {
	own := make([]bool, n)
	for _, l := range named {
		if l.Single() && l.IsMax == isMax {
			own[l.Assets[0]] = true
		}
	}
	return slices.DeleteFunc(Every(n), func(i int) bool { return own[i] })
}
