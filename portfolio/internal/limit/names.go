package limit

import (
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/mandate"
)

// namedLimits resolves the limits on single assets, groups and factors.
func namedLimits(m *mandate.Mandate, assets []string, index map[string]int) ([]Limit, error) {
	members, err := membersOf(m, assets, index)
	if err != nil {
		return nil, err
	}
	factors := make(map[string][]float64, len(m.Factors))
	for _, f := range m.Factors {
		factors[f.Name] = f.Exposures
	}
	var limits []Limit
	seen := make(map[string]bool, len(m.Limits))
	for _, own := range m.Limits {
		asset, isAsset := index[own.Name]
		group, isGroup := members[own.Name]
		exposures, isFactor := factors[own.Name]
		l := Limit{Name: own.Name, Form: OnMeasure}
		switch {
		case seen[own.Name]:
			return nil, fault.Inputf("the limits name %q twice", own.Name)
		case isAsset && isGroup && (len(group) != 1 || group[0] != asset):
			return nil, fault.Inputf("the limit on %q is ambiguous: an asset and a group both have that name", own.Name)
		case isFactor && (isAsset || isGroup):
			return nil, fault.Inputf("the limit on %q is ambiguous: a factor has that name, and so does an asset or a group", own.Name)
		case isAsset:
			l.Form, l.Assets = OnWeights, []int{asset}
		case isGroup:
			l.Measure = Total(own.Name, group, len(assets))
		case isFactor:
			l.Measure = Exposure(own.Name, exposures)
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

// indexOf finds each asset by its name, if the mandate names any.
func indexOf(m *mandate.Mandate, assets []string) map[string]int {
	if len(m.Limits)+len(m.Groups)+len(m.Pins) == 0 {
		return nil
	}
	index := make(map[string]int, len(assets))
	for i, name := range assets {
		index[name] = i
	}
	return index
}

// Members returns the assets of each group, once each.
func Members(m *mandate.Mandate, assets []string) (map[string][]int, error) {
	return membersOf(m, assets, indexOf(m, assets))
}

func membersOf(m *mandate.Mandate, assets []string, index map[string]int) (map[string][]int, error) {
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

func namesOf(m *mandate.Mandate, assets []string) []string {
	names := make([]string, 0, len(m.Groups)+len(assets))
	for _, group := range m.Groups {
		names = append(names, group.Name)
	}
	for _, factor := range m.Factors {
		names = append(names, factor.Name)
	}
	return append(names, assets...)
}
