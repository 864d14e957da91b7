package view

import (
	"cmp"
	"math"
	"slices"
)

// UsualTheta is the level that is described and shown first, or the one nearest to it.
const UsualTheta = 1.5

// askedLevel is a risk level as it was asked for. One of its fields is set.
type askedLevel struct {
	theta, target, confidence float64
	maxSharpe                 bool
}

func (a askedLevel) name() string {
	switch {
	case a.maxSharpe:
		return "Highest Sharpe"
	case a.target > 0:
		return shortPercent(a.target) + " target"
	case a.confidence > 0:
		return shortPercent(a.confidence) + " confidence"
	}
	return "θ=" + Short(a.theta)
}

// phrase completes "At ...".
func (a askedLevel) phrase() string {
	switch {
	case a.maxSharpe:
		return "the highest Sharpe ratio"
	case a.target > 0:
		return "a target breach rate of " + shortPercent(a.target)
	case a.confidence > 0:
		return "a confidence of " + shortPercent(a.confidence)
	}
	return "θ = " + Short(a.theta)
}

// riskLevel is a level of a run, or a strategy of a backtest.
type riskLevel interface {
	asked() askedLevel
	theta() float64
}

// Match is one level of each of several runs, in the order of the runs.
type Match[Level riskLevel] []Level

// Name says at which level the runs meet.
func (m Match[Level]) Name() string {
	if !m.exact() {
		return "each run's own level"
	}
	return m[0].asked().phrase()
}

func (m Match[Level]) exact() bool {
	return every(m, func(l Level) bool { return l.asked() == m[0].asked() })
}

// match pairs up the levels that every run has. If there are none, there is one
// match, of the levels nearest to that of a run with a single one.
func match[Level riskLevel](runs [][]Level) (matches []Match[Level]) {
	for _, first := range runs[0] {
		var m Match[Level]
		for _, levels := range runs {
			if k := slices.IndexFunc(levels, func(l Level) bool { return l.asked() == first.asked() }); k >= 0 {
				m = append(m, levels[k])
			}
		}
		if len(m) == len(runs) {
			matches = append(matches, m)
		}
	}
	if matches != nil {
		slices.SortStableFunc(matches, func(a, b Match[Level]) int { return byCaution(a[0], b[0]) })
		return matches
	}
	theta := UsualTheta
	if k := slices.IndexFunc(runs, func(levels []Level) bool { return len(levels) == 1 }); k >= 0 {
		theta = runs[k][0].theta()
	}
	nearest := func(levels []Level) Level { return levels[Nearest(levels, theta, Level.theta)] }
	return []Match[Level]{each(runs, nearest)}
}

// byCaution orders levels from the boldest: those given by θ, and then those given by a breach rate.
func byCaution[Level riskLevel](a, b Level) int {
	// The rank is 0 without a target, and rises as the target falls.
	rank := func(l Level) float64 { return math.Mod(1-l.asked().target, 1) }
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.theta(), b.theta()))
}

// sideBySide sorts levels by caution, and keeps those that were asked for alike in their order.
func sideBySide[Level riskLevel](levels []Level) (sorted []Level) {
	for _, a := range distinct(each(slices.SortedStableFunc(slices.Values(levels), byCaution), Level.asked)) {
		sorted = append(sorted, only(levels, func(l Level) bool { return l.asked() == a })...)
	}
	return sorted
}

// Usual returns the index of the match that is described and shown first.
func Usual[Level riskLevel](matches []Match[Level]) int {
	return Nearest(matches, UsualTheta, func(m Match[Level]) float64 { return m[0].theta() })
}
