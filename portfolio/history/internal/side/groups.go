package side

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/portfolio/warning"
)

var groupsSchema = newSchema("asset,group,weight", 1, lexicon.Ranked("group"), lexicon.Weights)

// Classification is the groups of a file.
type Classification struct {
	Groups []mandate.Group
	// Shares has, for each group that holds only a part of some asset, the share of each
	// member. Such a group is not in Groups.
	Shares []SharedGroup
}

// SharedGroup is a group whose members belong to it each by a share.
type SharedGroup struct {
	Name   string
	Shares map[string]float64
}

// Groups reads asset,group. Groups whose names differ only in case are one. A column of
// weights gives shares of membership, if those of each asset sum to 1.
func Groups(f *sheet.File, known []string) (*Classification, error) {
	r, err := groupsSchema.read(f, sheet.NewSpelling(known))
	if err != nil {
		return nil, err
	}
	if r.columns[0] < 0 {
		return nil, f.NoHeader("the columns asset,group")
	}
	groups, records := r.groups()
	shares, err := r.memberships(records)
	if err != nil {
		return nil, err
	}
	all := new(Classification)
	for g, group := range groups {
		if shares == nil || sheet.All(records[g], func(i int) bool { return shares[i] == 1 }) {
			all.Groups = append(all.Groups, group)
			continue
		}
		shared := SharedGroup{group.Name, map[string]float64{}}
		for _, i := range records[g] {
			shared.Shares[r.names[i]] += shares[i]
		}
		all.Shares = append(all.Shares, shared)
	}
	return all, nil
}

// groups returns the groups in order of appearance, and the records of each.
func (r *records) groups() (groups []mandate.Group, records [][]int) {
	type membership struct {
		group int
		asset string
	}
	position, members := map[string]int{}, map[membership]bool{}
	for i, asset := range r.names {
		name := sheet.CleanName(r.Cell(r.rows[i], r.columns[0]))
		if name == "" {
			continue
		}
		g, ok := position[sheet.Fold(name)]
		if !ok {
			g = len(groups)
			position[sheet.Fold(name)] = g
			groups, records = append(groups, mandate.Group{Name: name}), append(records, nil)
		}
		records[g] = append(records[g], i)
		if !members[membership{g, asset}] {
			members[membership{g, asset}] = true
			groups[g].Assets = append(groups[g].Assets, asset)
		}
	}
	return groups, records
}

// memberships returns each record's share of its asset, or nil if the file gives none. An
// index's file has weights too, but there each asset has one, and it is far from 1.
func (r *records) memberships(records [][]int) ([]float64, error) {
	const rounding = 0.011
	if r.columns[1] < 0 {
		return nil, nil
	}
	shares, grouped := r.shares(), slices.Concat(records...)
	if sheet.All(shares, func(share float64) bool { return share == 1 }) {
		return nil, nil
	}
	sums := map[string]float64{}
	for _, i := range grouped {
		sums[r.names[i]] += shares[i]
	}
	isWhole := func(i int) bool { return shares[i] >= 0 && math.Abs(sums[r.names[i]]-1) <= rounding }
	switch whole := sheet.Count(grouped, isWhole); {
	case whole == len(grouped):
		return shares, nil
	case 2*whole >= len(grouped):
		i := grouped[slices.IndexFunc(grouped, func(i int) bool { return !isWhole(i) })]
		return nil, r.errorAt(i, 1, fmt.Sprintf("makes its shares sum to %.6g, where those of other assets sum to 1",
			sums[r.names[i]]))
	}
	r.Warnf(warning.ColumnPassedOver, r.headerRow, "passed over the column %s, as each asset's weights do not sum "+
		"to 1; every asset counts in full toward each of its groups", r.Label(r.columns[1]))
	return nil, nil
}

// shares reads the weights as fractions, whether or not percentages have their signs. An empty cell is the whole.
func (r *records) shares() []float64 {
	column := r.columns[1]
	style, _ := r.VoteStyle(r.rows, r.columns[1:], cmp.Or(r.GivenStyle(), table.Point))
	shares, sums := make([]float64, len(r.rows)), map[string]float64{}
	for i, row := range r.rows {
		v, form := table.ParseNumber(r.Cell(row, column), style)
		switch {
		case form == table.Missing:
			v = 1
		case form == table.PercentSign, lexicon.SaysPercent(r.Header[column]) && !r.ShownAsPercent(row, column):
			v /= 100
		}
		shares[i] = v
		sums[r.names[i]] += v
	}
	for i, name := range r.names {
		if math.Abs(sums[name]-100) < 1 {
			shares[i] /= 100
		}
	}
	return shares
}
