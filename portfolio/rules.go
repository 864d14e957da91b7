package portfolio

import (
	"fmt"
	"math"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
)

// largestShort limits how far a weight may range, since a proof's rounding error grows with that.
const largestShort = 1000

// measure is what a rule limits.
type measure int

const (
	eachWeight measure = iota
	totalWeight
	leverage
	turnover
)

// rule is one side of one limit of a mandate.
type rule struct {
	name    string
	flag    bool // the name is a flag's, not an asset's or a group's
	measure measure
	assets  []int // for eachWeight and totalWeight
	isMax   bool
	limit   float64
	room    float64 // added to the limit while it is priced
}

// single reports whether the rule is one asset's own limit.
func (r rule) single() bool { return r.measure == eachWeight && !r.flag }

func (r rule) side() string {
	if r.isMax {
		return "max"
	}
	return "min"
}

func (r rule) String() string {
	if r.flag {
		return fmt.Sprintf("%s %g", r.name, r.limit)
	}
	return fmt.Sprintf("%s %s %g", r.name, r.side(), r.limit)
}

func isFinite(v float64) bool { return v-v == 0 }

// rules checks the mandate against the assets, and lists what it demands. The
// two sides of a limit are adjacent.
func rulesOf(m Mandate, assets []string) ([]rule, error) {
	named, err := namedRules(m, assets)
	if err != nil {
		return nil, err
	}
	ownMin, ownMax := make([]bool, len(assets)), make([]bool, len(assets))
	for _, r := range named {
		if r.measure == eachWeight && r.isMax {
			ownMax[r.assets[0]] = true
		} else if r.measure == eachWeight {
			ownMin[r.assets[0]] = true
		}
	}
	rules := []rule{{name: "min-weight", flag: true, assets: unmarked(ownMin), limit: m.MinWeight}}
	if m.MaxWeight != nil {
		rules = append(rules, rule{name: "max-weight", flag: true, assets: unmarked(ownMax), isMax: true, limit: *m.MaxWeight})
	}
	rules = append(rules, named...)
	if m.MaxLeverage != nil {
		rules = append(rules, rule{name: "max-leverage", flag: true, measure: leverage, isMax: true, limit: *m.MaxLeverage})
	}
	if m.MaxTurnover != nil {
		rules = append(rules, rule{name: "max-turnover", flag: true, measure: turnover, isMax: true, limit: *m.MaxTurnover})
	}
	for _, r := range rules {
		if !isFinite(r.limit) {
			return nil, fault.Inputf("%v: a limit must be a finite number", r)
		}
		if capped := m.MaxLeverage != nil && *m.MaxLeverage <= largestShort; r.measure == eachWeight && r.limit < -largestShort && !capped {
			return nil, fault.Inputf("%v: shorts beyond %d times the capital are too large to prove an answer for; raise the limit, or set max-leverage", r, largestShort)
		}
		if r.measure >= leverage && r.limit < 0 {
			return nil, fault.Inputf("%v: it cannot be negative", r)
		}
	}
	return rules, nil
}

func unmarked(marks []bool) []int {
	at := make([]int, 0, len(marks))
	for i, marked := range marks {
		if !marked {
			at = append(at, i)
		}
	}
	return at
}

// namedRules resolves the limits on single assets and on groups.
func namedRules(m Mandate, assets []string) ([]rule, error) {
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
	var rules []rule
	seen := make(map[string]bool, len(m.Limits))
	for _, limit := range m.Limits {
		asset, isAsset := index[limit.Name]
		group, isGroup := members[limit.Name]
		r := rule{name: limit.Name, measure: totalWeight, assets: group}
		switch {
		case seen[limit.Name]:
			return nil, fault.Inputf("the limits name %q twice", limit.Name)
		case isAsset && isGroup && (len(group) != 1 || group[0] != asset):
			return nil, fault.Inputf("the limit on %q is ambiguous: an asset and a group both have that name", limit.Name)
		case isAsset:
			r.measure, r.assets = eachWeight, []int{asset}
		case !isGroup:
			return nil, fault.Inputf("the limits name %q, which is neither an asset nor a group%s", limit.Name, suggest.Hint(limit.Name, namesOf(m, assets)))
		}
		seen[limit.Name] = true
		for side, value := range []*float64{limit.Min, limit.Max} {
			if value != nil {
				r.isMax, r.limit = side == 1, *value
				rules = append(rules, r)
			}
		}
	}
	return rules, nil
}

// members returns the assets of each group, once each.
func membersOf(m Mandate, assets []string, index map[string]int) (map[string][]int, error) {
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

func namesOf(m Mandate, assets []string) []string {
	names := make([]string, 0, len(m.Groups)+len(assets))
	for _, group := range m.Groups {
		names = append(names, group.Name)
	}
	return append(names, assets...)
}

// distance returns Σ|w - from|. A nil from is zero.
func distance(w, from []float64) float64 {
	sum := 0.0
	for i, v := range w {
		if from != nil {
			v -= from[i]
		}
		sum += math.Abs(v)
	}
	return sum
}
