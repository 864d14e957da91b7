package portfolio

import (
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// Total is the weight of a group, or the exposure to a factor, beside its limits.
type Total struct {
	Name string `json:"name"`
	// Kind is "group" or "factor".
	Kind  string   `json:"kind"`
	Value float64  `json:"value"`
	Min   *float64 `json:"min"`
	Max   *float64 `json:"max"`
	// LossShare is its share of the loss in the worst case, where the allocation has LossShares.
	// What the factors' shares lack of 1 is the assets' own risk.
	LossShare *float64 `json:"loss_share,omitempty"`
}

// Totals measures some weights by each group and then each factor of the mandate.
func (m Model) Totals(weights []float64) ([]Total, error) {
	members, err := limit.Members(&m.Mandate, m.Assets)
	if err != nil {
		return nil, err
	}
	if err := m.checkVector("weights", weights); err != nil {
		return nil, err
	}
	var totals []Total
	add := func(kind, name string, value float64) {
		t := Total{Name: name, Kind: kind, Value: value}
		if k := slices.IndexFunc(m.Mandate.Limits, func(l Limit) bool { return l.Name == t.Name }); k >= 0 {
			t.Min, t.Max = m.Mandate.Limits[k].Min, m.Mandate.Limits[k].Max
		}
		totals = append(totals, t)
	}
	for _, group := range m.Mandate.Groups {
		if assets, first := members[group.Name]; first {
			held := make([]float64, len(assets))
			for k, i := range assets {
				held[k] = weights[i]
			}
			add("group", group.Name, limit.Sum(held))
			delete(members, group.Name)
		}
	}
	for _, factor := range m.Mandate.Factors {
		if err := m.checkVector("exposures to "+factor.Name, factor.Exposures); err != nil {
			return nil, err
		}
		if !factor.Scenario {
			add("factor", factor.Name, limit.Exposure(factor.Name, factor.Exposures).Value(weights))
		}
	}
	return totals, nil
}
