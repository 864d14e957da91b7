package limit

import (
	"math"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/mandate"
)

// withRestrictions adds no-sell and no-buy. Where an asset's own limits would force the trade that
// it may not make, they give way to its holding.
func withRestrictions(limits []Limit, m *mandate.Mandate, names *directory) ([]Limit, error) {
	if len(m.NoSell)+len(m.NoBuy) == 0 {
		return limits, nil
	}
	noSell, err := names.marked("no-sell", m.NoSell)
	if err != nil {
		return nil, err
	}
	noBuy, err := names.marked("no-buy", m.NoBuy)
	if err != nil {
		return nil, err
	}
	held := Point(m.Holdings)
	limits = yieldBounds(limits, held, names.assets, noSell, noBuy)
	limits = yieldLeastSizes(limits, held, names.assets, func(i int) bool { return noSell[i] || noBuy[i] })
	for _, restriction := range []Limit{
		{Name: "no-sell", Flag: true, Form: OneWay, Centre: held, Assets: listed(noSell)},
		{Name: "no-buy", Flag: true, Form: OneWay, Centre: held, Assets: listed(noBuy), IsMax: true},
	} {
		if len(restriction.Assets) > 0 {
			limits = append(limits, restriction)
		}
	}
	return limits, nil
}

// marked marks the assets that a flag names, by themselves or by a group.
func (d *directory) marked(flag string, names []string) ([]bool, error) {
	marks := make([]bool, len(d.assets))
	for _, name := range names {
		asset, isAsset := d.index[name]
		members, isGroup := d.groups[name]
		switch {
		case d.ambiguous(name):
			return nil, fault.Inputf("%s %q is ambiguous: an asset and a group both have that name", flag, name)
		case isAsset:
			members = []int{asset}
		case isGroup:
		case name == mandate.All:
			members = Every(len(d.assets))
		default:
			return nil, fault.Inputf("%s names %q, which is neither an asset nor a group%s", flag, name, d.hint(name))
		}
		for _, i := range members {
			marks[i] = true
		}
	}
	return marks, nil
}

func listed(marks []bool) []int {
	return slices.DeleteFunc(Every(len(marks)), func(i int) bool { return !marks[i] })
}

// yieldBounds moves bounds to the holdings that break them: the upper bounds of the assets that
// may stay above, and the lower bounds of those that may stay below.
func yieldBounds(limits []Limit, held Point, assets []string, mayStayAbove, mayStayBelow []bool) []Limit {
	var yielded []Limit
	limits = exempting(limits, func(l Limit, i int) bool {
		if !l.BoundsWeights() {
			return false
		}
		low, high := l.Edges(i)
		above := mayStayAbove[i] && held.Of(i) > high
		below := mayStayBelow[i] && held.Of(i) < low
		if !above && !below {
			return false
		}
		own := Limit{Name: assets[i], Assets: []int{i}, IsMax: above, Bound: held.Of(i), Yielded: true}
		yielded = append(yielded, own)
		if l.Form == Band { // whose other side stays
			other := Limit{Name: assets[i], Assets: []int{i}, IsMax: below, Bound: low}
			if below {
				other.Bound = high
			}
			yielded = append(yielded, other)
		}
		return true
	})
	return append(limits, yielded...)
}

// yieldLeastSizes lowers the least position of a restricted asset to a holding that is smaller.
func yieldLeastSizes(limits []Limit, held Point, assets []string, restricted func(i int) bool) []Limit {
	var yielded []Limit
	limits = exempting(limits, func(l Limit, i int) bool {
		size := math.Abs(held.Of(i))
		if l.Form != LeastSize || !restricted(i) || size == 0 || size >= l.Bound {
			return false
		}
		yielded = append(yielded, Limit{Name: assets[i], Form: LeastSize, Assets: []int{i}, Bound: size, Yielded: true})
		return true
	})
	return append(limits, yielded...)
}

// YieldToHoldings moves every bound on a single weight that the holdings break to its holding. It also
// measures by how much, in all, weights within the new bounds break the old; that is nil if none is moved.
func YieldToHoldings(limits []Limit, held Point, assets []string) ([]Limit, *Measure) {
	n := len(assets)
	lower, upper, _ := Gather(Only(limits, Limit.BoundsWeights), n)

	// Beyond its edge by d on the holding's side, a weight adds max(d, 0) = (|d| + d) / 2.
	excess := &Measure{Name: "excess weight", Unit: 1}
	excess.Weight = make([]float64, n)
	edges := Kink{At: make(Point, n), Rate: make([]float64, n)}
	for i := range n {
		edges.At[i] = min(max(held.Of(i), lower[i]), upper[i])
		if edges.At[i] == held.Of(i) {
			continue
		}
		edges.Rate[i] = 0.5
		excess.Weight[i] = math.Copysign(0.5, held.Of(i)-edges.At[i])
		excess.Constant -= excess.Weight[i] * edges.At[i]
		excess.Assets = append(excess.Assets, i)
	}
	if excess.Assets == nil {
		return limits, nil
	}
	excess.Kinks = []Kink{edges}
	every := slices.Repeat([]bool{true}, n)
	return yieldBounds(limits, held, assets, every, every), excess
}
