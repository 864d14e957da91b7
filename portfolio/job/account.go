package job

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/mandate"
	"github.com/robustport/robustport/portfolio/warning"
)

// chooseAccount reads the range of the cash, and gives the account's settings one spelling each.
func (j *Job) chooseAccount() (err error) {
	s := &j.Settings
	j.cash, err = option.ParseCash(s.Cash)
	if err != nil {
		return fmt.Errorf("--cash: %w", err)
	}
	s.Cash = j.cash.String()
	if err := rowOf("when-infeasible").Set(s, s.WhenInfeasible); err != nil {
		return fmt.Errorf("--when-infeasible: %w", err)
	}
	if s.WhenInfeasible == option.InfeasibleStop {
		s.WhenInfeasible = ""
	}
	s.NoSell, s.NoBuy = sortedNames(s.NoSell), sortedNames(s.NoBuy)
	return nil
}

func sortedNames(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// mayHoldCash reports whether the weights can come to sum to anything but 1.
func (j *Job) mayHoldCash() bool {
	holdsGiven := j.purpose.judgesGiven || len(j.spec.Rivals) > 0
	return j.Settings.Cash != "" || j.Settings.WhenInfeasible != "" || holdsGiven
}

// addAccount gives a mandate its cash and its restrictions.
func (p *Problem) addAccount(m *portfolio.Mandate) warning.List {
	j, s := p.job, &p.job.Settings
	m.MinCash, m.MaxCash, m.RiskFree = j.cash.Min, j.cash.Max, s.RiskFree
	m.Approach = s.WhenInfeasible == option.InfeasibleApproach
	m.NoSell, m.NoBuy = p.restricted(s.NoSell, m.Groups), p.restricted(s.NoBuy, m.Groups)
	return p.cashWarnings()
}

// restricted returns the names of a restriction, less the assets that the window lacks. Those are
// neither held nor bought.
func (p *Problem) restricted(names []string, groups []portfolio.Group) []string {
	var kept []string
	for _, name := range names {
		isGroup := slices.ContainsFunc(groups, func(g portfolio.Group) bool { return g.Name == name })
		inData := slices.Contains(p.job.Data.Assets, name)
		switch {
		case isGroup || slices.Contains(p.basis.assets, name):
			kept = append(kept, name)
		case inData:
		case strings.EqualFold(name, mandate.All):
			kept = append(kept, p.buyableOrAll()...)
		default: // the mandate refuses it, with the nearest name
			kept = append(kept, name)
		}
	}
	return kept
}

// buyableOrAll is the word for every asset, unless an asset bears it.
func (p *Problem) buyableOrAll() []string {
	if slices.Contains(p.basis.assets, mandate.All) {
		return p.basis.assets
	}
	return []string{mandate.All}
}

// cashWarnings finds a fraction that looks like a percentage, and a rate in other units than the means.
func (p *Problem) cashWarnings() (warnings warning.List) {
	const usualCash = 2
	j := p.job
	for _, end := range slices.Compact([]float64{j.cash.Min, j.cash.Max}) {
		if math.Abs(end) >= usualCash {
			warnings = append(warnings, percentHint("cash", end, fmt.Sprintf("means %.6g%%", 100*end)))
		}
	}
	if j.Settings.Cash != "" {
		warnings = append(warnings, p.grossCashWarnings()...)
	}
	return warnings
}

// grossCashWarnings is for a portfolio with cash, if the means look like gross returns and its rate does not.
func (p *Problem) grossCashWarnings() warning.List {
	mean, rate := p.basis.estimate.Mean, p.job.Settings.RiskFree
	if p.job.Data.Kind != history.Moments || !lookGross(mean) || rate >= leastGross {
		return nil
	}
	return oneWarning(warning.UnitsDiffer, "the means look like gross returns, such as 1.05 for five percent, "+
		"and cash earns %g, which would lose it; give --risk-free in the same units", rate)
}

// yieldingWarnings names the assets whose own limits give way to a restriction.
func yieldingWarnings(model portfolio.Model) warning.List {
	assets, _ := model.Yielding() // a solve reports the same error
	const text = "held beyond their own limits, which give way because the trade that would meet them is barred"
	return warnOf(assets, warning.LimitsYield, text)
}

// approachWarnings has one for each limit that an approach leaves broken, at the level that is furthest from it.
func approachWarnings(run *portfolio.Run) (warnings warning.List) {
	var worst []portfolio.Breach
	for _, a := range run.Allocations {
		for _, b := range a.Broken {
			k := slices.IndexFunc(worst, func(known portfolio.Breach) bool { return known.Name == b.Name })
			if k < 0 {
				worst = append(worst, b)
			} else if math.Abs(b.Value-b.Limit) > math.Abs(worst[k].Value-worst[k].Limit) {
				worst[k] = b
			}
		}
	}
	for _, b := range worst {
		const format = "the mandate cannot be met, and is approached: %s is %.6g, and its limit is %.6g"
		w := warning.New(warning.LimitApproached, format, b.Name, b.Value, b.Limit)
		if slices.Contains(run.Assets, b.Name) {
			w = w.About(b.Name)
		}
		warnings = append(warnings, w)
	}
	return warnings
}
