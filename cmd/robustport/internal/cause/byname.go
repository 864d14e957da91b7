package cause

import (
	"cmp"
	"slices"
)

// byName returns a vector by the names of its assets.
func byName(assets []string, values []float64) map[string]float64 {
	named := make(map[string]float64, len(values))
	for i, value := range values {
		named[assets[i]] = value
	}
	return named
}

// reorder moves a vector from one list of assets to another. An asset that is new to it gets 0.
func reorder(values []float64, from, to []string) []float64 {
	if values == nil {
		return nil
	}
	named, moved := byName(from, values), make([]float64, len(to))
	for i, asset := range to {
		moved[i] = named[asset]
	}
	return moved
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

func add(sum, values map[string]float64, factor float64) {
	for asset, value := range values {
		sum[asset] += factor * value
	}
}

// ranked lists the changes of at least some size, the largest first.
func ranked(changes map[string]float64, size func(Change) float64, least float64) (list []Change) {
	for asset, by := range changes {
		if change := (Change{asset, by}); size(change) >= least {
			list = append(list, change)
		}
	}
	slices.SortFunc(list, func(a, b Change) int {
		return cmp.Or(cmp.Compare(size(b), size(a)), cmp.Compare(a.Asset, b.Asset))
	})
	return list
}
