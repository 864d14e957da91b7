package side

import (
	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/mandate"
)

var groupsSchema = newSchema("asset,group", 1, lexicon.Ranked("group"))

// Groups reads asset,group. Groups whose names differ only in case are one.
func Groups(f *sheet.File, known []string) ([]mandate.Group, error) {
	r, err := groupsSchema.read(f, sheet.NewSpelling(known))
	if err != nil {
		return nil, err
	}
	type membership struct {
		group int
		asset string
	}
	var groups []mandate.Group
	position, members := map[string]int{}, map[membership]bool{}
	for i, asset := range r.names {
		name := sheet.CleanName(f.Cell(r.rows[i], r.columns[0]))
		if name == "" {
			continue
		}
		g, ok := position[sheet.Fold(name)]
		if !ok {
			g, groups = len(groups), append(groups, mandate.Group{Name: name})
			position[sheet.Fold(name)] = g
		}
		if !members[membership{g, asset}] {
			members[membership{g, asset}] = true
			groups[g].Assets = append(groups[g].Assets, asset)
		}
	}
	return groups, nil
}
