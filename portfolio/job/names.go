package job

import (
	"maps"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/warning"
)

// mostTypos is how many unknown names in a side file can still be slips,
// rather than a wider universe than the data's.
const mostTypos = 3

// checkStrangers judges the names of a table that the data lack. The table may cover a wider
// universe, but it is refused if they all look like assets that it omits, or if it has no known asset.
func checkStrangers(table string, listed, known []string) (warning.List, error) {
	strangers, omitted := except(listed, known), except(known, listed)
	if strangers == nil {
		return nil, nil
	}
	farFromOmitted := func(name string) bool { return suggest.Nearest(name, omitted) == "" }
	misspelt := len(strangers) <= mostTypos && !slices.ContainsFunc(strangers, farFromOmitted)
	if misspelt || len(omitted) == len(known) {
		hint := suggest.Hint(strangers[0], omitted)
		return nil, fault.Inputf("%s: %q is not an asset of the data%s", table, strangers[0], hint)
	}
	return warnOf(strangers, warning.NotInData, table+": not in the data, and so ignored"), nil
}

// warnOf returns a warning that ends by listing some assets, or none if there are none.
func warnOf(assets []string, code warning.Code, text string) warning.List {
	if len(assets) == 0 {
		return nil
	}
	return warning.List{warning.New(code, "%s: %s", text, suggest.List(assets)).About(assets...)}
}

// oneWarning returns a list of one warning.
func oneWarning(code warning.Code, format string, args ...any) warning.List {
	return warning.List{warning.New(code, format, args...)}
}

// pick returns the weights on some assets, and names the others that have one.
func pick(byAsset map[string]float64, assets []string) (weights []float64, dropped []string) {
	for _, asset := range assets {
		weights = append(weights, byAsset[asset])
	}
	weightless := func(asset string) bool { return byAsset[asset] == 0 }
	weighted := slices.DeleteFunc(slices.Sorted(maps.Keys(byAsset)), weightless)
	return weights, except(weighted, assets)
}

func byName(names []string, values []float64) map[string]float64 {
	m := make(map[string]float64, len(names))
	for i, name := range names {
		m[name] = values[i]
	}
	return m
}

func indexOf[T comparable](names []T) map[T]int {
	index := make(map[T]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

// except returns the distinct names that are not among others, in their order.
func except[T comparable](names, others []T) (rest []T) {
	seen := indexOf(others)
	for _, name := range names {
		if _, ok := seen[name]; !ok {
			seen[name] = 0
			rest = append(rest, name)
		}
	}
	return rest
}
