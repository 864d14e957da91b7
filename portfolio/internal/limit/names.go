package limit

import (
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/mandate"
)

// directory finds the assets, groups and factors of a mandate by name.
type directory struct {
	mandate *mandate.Mandate
	assets  []string
	index   map[string]int // nil if the mandate names nothing
	groups  map[string][]int
	factors map[string][]float64
}

func newDirectory(m *mandate.Mandate, assets []string) (*directory, error) {
	d := &directory{mandate: m, assets: assets}
	if len(m.Limits)+len(m.Groups)+len(m.Pins)+len(m.NoSell)+len(m.NoBuy) == 0 {
		return d, nil
	}
	d.index = make(map[string]int, len(assets))
	for i, name := range assets {
		d.index[name] = i
	}
	d.factors = make(map[string][]float64, len(m.Factors))
	for _, f := range m.Factors {
		d.factors[f.Name] = f.Exposures
	}
	return d, d.findMembers()
}

// Members returns the assets of each group, once each.
func Members(m *mandate.Mandate, assets []string) (map[string][]int, error) {
	d, err := newDirectory(m, assets)
	return d.groups, err
}

func (d *directory) findMembers() error {
	type membership struct {
		group string
		asset int
	}
	seen := map[membership]bool{}
	d.groups = make(map[string][]int, len(d.mandate.Groups))
	for _, group := range d.mandate.Groups {
		members := d.groups[group.Name]
		for _, name := range group.Assets {
			i, ok := d.index[name]
			if !ok {
				hint := suggest.Hint(name, d.assets)
				return fault.Inputf("group %q lists %q, which is not an asset%s", group.Name, name, hint)
			}
			if !seen[membership{group.Name, i}] {
				seen[membership{group.Name, i}] = true
				members = append(members, i)
			}
		}
		d.groups[group.Name] = members
	}
	return nil
}

// limits resolves the limits on single assets, groups and factors.
func (d *directory) limits(named []mandate.Limit) ([]Limit, error) {
	var limits []Limit
	seen := make(map[string]bool, len(named))
	for _, own := range named {
		if seen[own.Name] {
			return nil, fault.Inputf("the limits name %q twice", own.Name)
		}
		seen[own.Name] = true
		sides, err := d.sides(own)
		if err != nil {
			return nil, err
		}
		limits = append(limits, sides...)
	}
	return limits, nil
}

// sides returns a limit for each bound that is given for one name.
func (d *directory) sides(own mandate.Limit) ([]Limit, error) {
	l, err := d.subject(own.Name)
	if err != nil {
		return nil, err
	}
	var sides []Limit
	if own.Min != nil {
		l.Bound = *own.Min
		sides = append(sides, l)
	}
	if own.Max != nil {
		l.IsMax, l.Bound = true, *own.Max
		sides = append(sides, l)
	}
	if own.MinPosition == nil {
		return sides, nil
	}
	if l.Form != OnWeights {
		return nil, fault.Inputf("%q has a least position, but is not an asset: give one to each of its assets", l.Name)
	}
	return append(sides, Limit{Name: l.Name, Form: LeastSize, Bound: *own.MinPosition, Assets: l.Assets}), nil
}

// subject returns a limit, without its bound, on what a name stands for.
func (d *directory) subject(name string) (Limit, error) {
	asset, isAsset := d.index[name]
	group, isGroup := d.groups[name]
	exposures, isFactor := d.factors[name]
	switch {
	case d.ambiguous(name):
		return Limit{}, fault.Inputf("the limit on %q is ambiguous: an asset and a group both have that name", name)
	case isFactor && (isAsset || isGroup):
		return Limit{}, fault.Inputf(
			"the limit on %q is ambiguous: a factor has that name, and so does an asset or a group", name)
	case isAsset:
		return Limit{Name: name, Form: OnWeights, Assets: []int{asset}}, nil
	case isGroup:
		return Limit{Name: name, Form: OnMeasure, Measure: Total(name, group, len(d.assets))}, nil
	case isFactor:
		return Limit{Name: name, Form: OnMeasure, Measure: Exposure(name, exposures)}, nil
	}
	return Limit{}, fault.Inputf("the limits name %q, which is neither an asset nor a group%s", name, d.hint(name))
}

// ambiguous reports whether a name is an asset's, and also a group's that is not just that asset.
func (d *directory) ambiguous(name string) bool {
	asset, isAsset := d.index[name]
	group, isGroup := d.groups[name]
	return isAsset && isGroup && (len(group) != 1 || group[0] != asset)
}

// hint suggests the known name that is nearest to an unknown one.
func (d *directory) hint(name string) string {
	var known []string
	for _, group := range d.mandate.Groups {
		known = append(known, group.Name)
	}
	for _, factor := range d.mandate.Factors {
		known = append(known, factor.Name)
	}
	return suggest.Hint(name, append(known, d.assets...))
}
