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
func Held(m mandate.Mandate, n int) []float64 {
	if m.Holdings == nil {
		return make([]float64, n)
	}
	return m.Holdings
}

// Compile checks a mandate against the assets, and lists what it demands.
func Compile(m mandate.Mandate, assets []string) ([]Limit, error) {
	named, err := namedLimits(m, assets)
	if err != nil {
		return nil, err
	}
	n := len(assets)
	limits := []Limit{{Name: "min-weight", Flag: true, Assets: withoutOwn(named, false, n), Bound: m.MinWeight}}
	if m.MaxWeight != nil {
		limits = append(limits, Limit{Name: "max-weight", Flag: true, Assets: withoutOwn(named, true, n), IsMax: true, Bound: *m.MaxWeight})
	}
	limits = append(limits, named...)
	add := func(bound float64, measure *Measure) {
		limits = append(limits, Limit{Name: "max-" + measure.Name, Flag: true, Measure: measure, IsMax: true, Bound: bound})
	}
	if m.MaxLeverage != nil {
		add(*m.MaxLeverage, leverage(n))
	}
	if m.MaxTurnover != nil {
		add(*m.MaxTurnover, turnover(Held(m, n)))
	}
	return limits, nil
}

// Provable refuses the limits under which no answer could be proven.
func Provable(limits []Limit) error {
	leverageCapped := slices.ContainsFunc(limits, func(l Limit) bool { return l.Measure != nil && l.Measure.Size != 0 && l.Bound <= largestShort })
	for _, l := range limits {
		switch {
		case math.IsNaN(l.Bound - l.Bound):
			return fault.Inputf("%v: a limit must be a finite number", l)
		case l.Measure == nil && l.Bound < -largestShort && !leverageCapped:
			return fault.Inputf("%v: shorts beyond %d times the capital are too large to prove an answer for; raise the limit, or set max-leverage", l, largestShort)
		case l.Measure != nil && l.Flag && l.Bound < 0:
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

// namedLimits resolves the limits on single assets and on groups.
func namedLimits(m mandate.Mandate, assets []string) ([]Limit, error) {
	if len(m.Limits)+len(m.Groups) == 0 {
		return nil, nil
	}
	index := make(map[string]int, len(assets))
	for i, name := range assets {
		index[name] = i
	}
	members, err := membersOf(m, assets, index)
	if err != nil {
		return nil, err
	}
	var limits []Limit
	seen := make(map[string]bool, len(m.Limits))
	for _, own := range m.Limits {
		asset, isAsset := index[own.Name]
		group, isGroup := members[own.Name]
		l := Limit{Name: own.Name}
		switch {
		case seen[own.Name]:
			return nil, fault.Inputf("the limits name %q twice", own.Name)
		case isAsset && isGroup && (len(group) != 1 || group[0] != asset):
			return nil, fault.Inputf("the limit on %q is ambiguous: an asset and a group both have that name", own.Name)
		case isAsset:
			l.Assets = []int{asset}
		case isGroup:
			l.Measure = Total(own.Name, group, len(assets))
		default:
			return nil, fault.Inputf("the limits name %q, which is neither an asset nor a group%s", own.Name, suggest.Hint(own.Name, namesOf(m, assets)))
		}
		seen[own.Name] = true
		for side, value := range []*float64{own.Min, own.Max} {
			if value != nil {
				l.IsMax, l.Bound = side == 1, *value
				limits = append(limits, l)
			}
		}
	}
	return limits, nil
}

// membersOf returns the assets of each group, once each.
func membersOf(m mandate.Mandate, assets []string, index map[string]int) (map[string][]int, error) {
	type membership struct {
		group string
		asset int
	}
	members, seen := make(map[string][]int, len(m.Groups)), map[membership]bool{}
	for _, group := range m.Groups {
		list := members[group.Name]
		for _, name := range group.Assets {
			i, ok := index[name]
			if !ok {
				return nil, fault.Inputf("group %q lists %q, which is not an asset%s", group.Name, name, suggest.Hint(name, assets))
			}
			if key := (membership{group.Name, i}); !seen[key] {
				seen[key], list = true, append(list, i)
			}
		}
		members[group.Name] = list
	}
	return members, nil
}

func namesOf(m mandate.Mandate, assets []string) []string {
	names := make([]string, 0, len(m.Groups)+len(assets))
	for _, group := range m.Groups {
		names = append(names, group.Name)
	}
	return append(names, assets...)
}
