package money

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
)

// Rate is the price of a pair on a day.
type Rate struct {
	Day   table.Day
	Value float64
}

// Rates has the rates of some pairs, each oldest first.
type Rates map[Pair][]Rate

// Merge adds other rates. Two that differ on one day are an error.
func (all Rates) Merge(more Rates) error {
	for _, pair := range more.Pairs() {
		rates := slices.Concat(all[pair], more[pair])
		slices.SortStableFunc(rates, func(a, b Rate) int { return cmp.Compare(a.Day, b.Day) })
		rates = slices.Compact(rates)
		for i := 1; i < len(rates); i++ {
			if a, b := rates[i-1], rates[i]; a.Day == b.Day {
				return fmt.Errorf("%s is both %g and %g on %s; give one rate for a date", pair, a.Value, b.Value, a.Day)
			}
		}
		all[pair] = rates
		if err := all.checkInverse(pair); err != nil {
			return err
		}
	}
	return nil
}

// checkInverse refuses a pair that is given both ways round, at rates too far apart for two fixings of one day.
func (all Rates) checkInverse(pair Pair) error {
	const mostApart = 0.1
	inverse := leg{pair: Pair{Base: pair.Quote, Quote: pair.Base}}
	inverse.rates = all[inverse.pair]
	for _, rate := range all[pair] {
		other, ok := inverse.latest(rate.Day)
		if ok && other.Day == rate.Day && math.Abs(rate.Value*other.Value-1) > mostApart {
			return fmt.Errorf("%s is %g and %s is %g on %s; one of them is named the wrong way round",
				pair, rate.Value, inverse.pair, other.Value, rate.Day)
		}
	}
	return nil
}

// Pairs returns the pairs in the order of their names.
func (all Rates) Pairs() []Pair {
	return slices.SortedFunc(maps.Keys(all), func(a, b Pair) int { return cmp.Compare(a.String(), b.String()) })
}

// leg is a pair, used one way round.
type leg struct {
	pair     Pair
	rates    []Rate
	inverted bool
}

// Converter gives the worth of one unit of a currency in another.
type Converter struct {
	// routes lead from the one to the other, the shortest first. Within a currency there is one, with no legs.
	routes [][]leg
	// scale is the ratio of the units' sizes, where one is a subunit.
	scale  float64
	maxAge table.Day
}

// Converter finds the ways from one currency to another: by their own pair, or through
// common currencies. A rate holds for maxAge days after its date.
func (all Rates) Converter(from, to string, maxAge int) Converter {
	const mostLegs = 3
	from, fromSize := Major(from)
	to, toSize := Major(to)
	c := Converter{scale: fromSize / toSize, maxAge: table.Day(min(maxAge, math.MaxInt32))}
	legsFrom := map[string][]leg{}
	for _, pair := range all.Pairs() {
		legsFrom[pair.Base] = append(legsFrom[pair.Base], leg{pair, all[pair], false})
		legsFrom[pair.Quote] = append(legsFrom[pair.Quote], leg{pair, all[pair], true})
	}
	var explore func(route []leg, visited []string)
	explore = func(route []leg, visited []string) {
		at := visited[len(visited)-1]
		if at == to {
			c.routes = append(c.routes, route)
			return
		}
		for _, l := range legsFrom[at] {
			if len(route) < mostLegs && !slices.Contains(visited, l.end()) {
				explore(append(slices.Clip(route), l), append(slices.Clip(visited), l.end()))
			}
		}
	}
	explore(nil, []string{from})
	slices.SortStableFunc(c.routes, func(a, b []leg) int { return len(a) - len(b) })
	return c
}

func (l leg) end() string {
	if l.inverted {
		return l.pair.Base
	}
	return l.pair.Quote
}

// latest returns the last rate up to a day.
func (l leg) latest(day table.Day) (Rate, bool) {
	n, _ := slices.BinarySearchFunc(l.rates, day+1, func(r Rate, day table.Day) int { return cmp.Compare(r.Day, day) })
	if n == 0 {
		return Rate{}, false
	}
	return l.rates[n-1], true
}

// On returns the rate of a day, or NaN if there is none. It takes the route whose oldest
// rate is newest, so that a day's own rates through a third currency beat an older direct one.
func (c Converter) On(day table.Day) float64 {
	best, bestAge := math.NaN(), table.Day(math.MaxInt32)
	for _, route := range c.routes {
		value, age := along(route, day)
		if age < bestAge && age <= c.maxAge {
			best, bestAge = value*c.scale, age
		}
		if bestAge == 0 {
			break
		}
	}
	return best
}

// along multiplies the latest rates of a route, and returns the age in days of the oldest.
func along(route []leg, day table.Day) (value float64, age table.Day) {
	value = 1
	for _, l := range route {
		rate, ok := l.latest(day)
		if !ok {
			return math.NaN(), math.MaxInt32
		}
		if l.inverted {
			value /= rate.Value
		} else {
			value *= rate.Value
		}
		age = max(age, day-rate.Day)
	}
	return value, age
}

// IsKnown reports whether the rates link the two currencies at all.
func (c Converter) IsKnown() bool { return c.routes != nil }

// Lack says why a day has no rate, if the currencies are linked.
func (c Converter) Lack(day table.Day) string {
	for _, l := range c.routes[0] {
		rate, ok := l.latest(day)
		if !ok {
			return fmt.Sprintf("the rates of %s start on %s; give earlier ones, or use later dates",
				l.pair, l.rates[0].Day)
		}
		if day-rate.Day > c.maxAge {
			return fmt.Sprintf("the last rate of %s is of %s, %s earlier; give newer ones, or raise --max-age from %d",
				l.pair, rate.Day, suggest.Count(int(day-rate.Day), "day"), c.maxAge)
		}
	}
	return ""
}
