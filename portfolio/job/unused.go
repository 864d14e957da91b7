package job

import (
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

// unused is a setting that would have no effect.
type unused struct {
	flag string
	// reset restores the default, and reports whether that was a change.
	reset func() bool
	why   string
}

func resetTo[T comparable](field *T, initial T) func() bool {
	return func() bool {
		changed := *field != initial
		*field = initial
		return changed
	}
}

// dropUnused resets settings, and refuses those that were typed. A setting at
// its default passes, so that a config file may spell out every one.
func (j *Job) dropUnused(settings []unused) error {
	for _, u := range settings {
		if !u.reset() {
			continue
		}
		if slices.Contains(j.spec.Strict, u.flag) {
			return fmt.Errorf("--%s %s", u.flag, u.why)
		}
		j.warnings = append(j.warnings, fmt.Sprintf("the setting %s is ignored: it %s", u.flag, u.why))
	}
	return nil
}

func (j *Job) unusedByModel() []unused {
	s := &j.Settings
	var list []unused
	if s.Holdings == "" && !j.tracksHoldings() {
		const why = "needs --holdings, the portfolio to trade from"
		list = append(list, unused{"max-turnover", resetTo(&s.MaxTurnover, nil), why}, unused{"cost-bps", resetTo(&s.CostBps, 0), why},
			unused{"costs", resetTo(&s.Costs, ""), why})
	}
	if s.Mean != option.MeanEquilibrium {
		list = append(list, unused{"market-aversion", resetTo(&s.MarketAversion, nil), "applies only to --mean equilibrium"})
	}
	if !s.MaxSharpe {
		list = append(list, unused{"risk-free", resetTo(&s.RiskFree, 0), "applies only to --max-sharpe"})
	}
	if !j.searches() {
		list = append(list, unused{"time-limit", resetTo(&s.TimeLimit, ""), "applies only to --max-holdings and --min-position"})
	}
	if s.FactorCovariance != "" {
		list = append(list, unused{"covariance", resetTo(&s.Covariance, string(uncertainty.Shrunk)), "does not apply beside --factor-covariance, which gives the covariance"})
	}
	if j.ownRisk() {
		list = append(list, unused{"correlation", resetTo(&s.Correlation, ""), "does not apply beside a covariance of your own, which has its correlations"})
	}
	if s.Covariance != string(uncertainty.EWMA) {
		list = append(list, unused{"half-life", resetTo(&s.HalfLife, 0), "applies only to --covariance ewma"})
	}
	if s.Covariance != string(uncertainty.Factor) {
		list = append(list, unused{"factors", resetTo(&s.Factors, 0), "applies only to --covariance factor"})
	}
	return list
}

func (j *Job) unusedByData() []unused {
	s := &j.Settings
	if j.Data.Kind != history.Moments {
		return []unused{{"correlation", resetTo(&s.Correlation, ""), "applies only to a moments table; a history has correlations of its own"}}
	}
	why := fmt.Sprintf("applies only to a history, and %s is a moments table", strings.Join(s.Data, ", "))
	list := []unused{
		{"from", resetTo(&s.From, ""), why},
		{"to", resetTo(&s.To, ""), why},
		{"window", resetTo(&s.Window, 0), why},
		{"horizon", resetTo(&s.Horizon, 0), why},
		{"missing", resetTo(&s.Missing, option.MissingDropDates), why},
		{"half-life", resetTo(&s.HalfLife, 0), why},
		{"factors", resetTo(&s.Factors, 0), why},
		{"uncertainty", resetTo(&s.Uncertainty, option.UncertainReturns), why},
	}
	if !j.ownRisk() {
		list = append(list, unused{"covariance", resetTo(&s.Covariance, string(uncertainty.Shrunk)), why})
	}
	if s.Mean != option.MeanZero && s.Mean != option.MeanEquilibrium {
		list = append(list, unused{"mean", resetTo(&s.Mean, ""), why})
	}
	return list
}
