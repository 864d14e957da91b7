package job

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// unused is a setting that would have no effect.
type unused struct {
	setting string
	// why completes a sentence about it.
	why string
}

// dropUnused resets settings, and refuses those that were typed. A setting at
// its default passes, so that a config file may spell out every one.
func (j *Job) dropUnused(settings []unused) error {
	for _, u := range settings {
		row := rowOf(u.setting)
		atDefault := !row.IsSet(&j.Settings) && !row.Stored || row.Show(&j.Settings) == row.Default
		row.Reset(&j.Settings)
		switch {
		case atDefault:
		case slices.Contains(j.spec.Strict, u.setting):
			return fmt.Errorf("--%s %s", u.setting, u.why)
		default:
			j.warn(warning.SettingIgnored, "the setting %s is ignored: it %s", u.setting, u.why)
		}
	}
	// A run states these two, whether or not they were given.
	j.Settings.Covariance = cmp.Or(j.Settings.Covariance, string(uncertainty.Shrunk))
	j.Settings.Uncertainty = cmp.Or(j.Settings.Uncertainty, option.UncertainReturns)
	return nil
}

// unusedByModel lists the settings that the other settings leave without effect.
func (j *Job) unusedByModel() []unused {
	s := &j.Settings
	var list []unused
	when := func(idle bool, why string, settings ...string) {
		for _, name := range settings {
			if idle {
				list = append(list, unused{name, why})
			}
		}
	}
	const noHoldings = "needs --holdings, the portfolio to trade from"
	when(!j.knowsHoldings(), noHoldings, "max-turnover", "cost-bps", "impact", "no-sell", "when-infeasible")
	when(!j.knowsHoldings() && s.MinWeight >= 0, noHoldings, "costs") // which may have the fees on shorts
	if !j.purpose.makesOrders && s.Costs == "" && !slices.Contains(j.spec.Strict, "capital") {
		s.Capital = 0 // a config file has it for rebalance
	}
	when(!j.purpose.makesOrders && s.Costs == "", "applies only to rebalance, and to the volumes of --costs", "capital")
	when(j.tableName("mean") == "", "applies only to --mean FILE", "mean-fallback")
	when(j.baseMean() != option.MeanEquilibrium, "applies only to --mean equilibrium", "market-aversion")
	when(!j.usesRiskFree(), "applies only to --max-sharpe, --cash, and --mean equilibrium or tempered", "risk-free")
	when(len(s.BreachRate) == 0, "applies only to --breach-rate", "breach-rule")
	when(!j.searches() && s.Limits == "", idleTimeLimit.why, idleTimeLimit.setting)
	when(s.FactorCovariance != "", "does not apply beside --factor-covariance, which gives the covariance",
		"covariance")
	when(j.ownRisk(), "does not apply beside a covariance of your own, which has its correlations", "correlation")
	when(s.Covariance != string(uncertainty.EWMA), "applies only to --covariance ewma", "half-life")
	when(s.Covariance != string(uncertainty.Factor), "applies only to --covariance factor", "factors")
	return list
}

// unusedByData lists the settings that are for the other kind of data: a history, or a moments table.
func (j *Job) unusedByData() []unused {
	s := &j.Settings
	if j.Data.Kind != history.Moments {
		return []unused{{"correlation", "applies only to a moments table; a history has correlations of its own"}}
	}
	names := []string{"from", "to", "window", "horizon", "missing", "half-life", "factors", "uncertainty"}
	names = append(names, "currency", "instruments", "fx")
	if !j.ownRisk() {
		names = append(names, "covariance")
	}
	if s.Mean != option.MeanZero && s.Mean != option.MeanEquilibrium {
		names = append(names, "mean", "mean-fallback")
	}
	why := fmt.Sprintf("applies only to a history, and %s is a moments table", j.dataName())
	var list []unused
	for _, name := range names {
		list = append(list, unused{name, why})
	}
	return list
}

// dataName is what messages call the data.
func (j *Job) dataName() string {
	names := make([]string, len(j.Settings.Data))
	for i, text := range j.Settings.Data {
		names[i] = setting.Label(text)
	}
	return strings.Join(names, ", ")
}
