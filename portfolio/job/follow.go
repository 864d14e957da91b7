package job

import (
	"errors"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
)

// expandFollow turns --follow into the benchmark, the relative worst case and the mean of 0
// that it stands for. The best worst case is then the least tracking error, net of costs.
//
// A rebalance may follow a portfolio by its name, which then stays in the settings. Its caller
// gives that portfolio's target as the benchmark, in an inline table.
func (j *Job) expandFollow() error {
	s := &j.Settings
	if s.Follow == "" {
		return nil
	}
	isTable := rowOf("follow").IsTable(s.Follow)
	hasTarget := j.purpose.makesOrders && setting.IsInline(s.Benchmark)
	if !isTable && !hasTarget {
		return fmt.Errorf("--follow: there is no file %q; give a FILE of asset,weight "+
			"(only rebalance can follow another portfolio by its name)", s.Follow)
	}
	if s.MaxSharpe || s.Floor != nil || slices.Equal(s.Theta, []float64{0}) {
		return errors.New("--follow seeks the least tracking error, " +
			"which --max-sharpe, --floor and --theta 0 would leave out of the objective")
	}
	const why = "does not apply beside --follow, which tracks its model whatever the expected returns"
	overruled := []unused{{"views", why}}
	if isTable {
		overruled = append(overruled, unused{"benchmark", why})
	}
	if s.Mean != option.MeanZero {
		overruled = append(overruled, unused{"mean", why})
	}
	// Against assets that expect 0, any rate would make cash the best holding.
	if cash, err := option.ParseCash(s.Cash); err == nil && cash.Min < cash.Max {
		const luring = "would draw an account with a range of --cash away from the model of --follow"
		overruled = append(overruled, unused{"risk-free", luring})
	}
	if err := j.dropUnused(overruled); err != nil {
		return err
	}
	if isTable {
		s.Benchmark, s.Follow = s.Follow, ""
	}
	s.Relative, s.Mean = true, option.MeanZero
	return nil
}

// modelCashWarnings tells of an account that must invest what its model keeps in cash.
func (j *Job) modelCashWarnings(modelCash float64) warning.List {
	const notable = 0.05
	if modelCash-j.cash.Max < notable {
		return nil
	}
	const format = "the model %s has %.4g in cash, and this account may have only %g, so it invests the rest; " +
		"set cash to a range such as 0:1 to follow that too"
	return oneWarning(warning.SettingsAtOdds, format, j.Settings.Follow, modelCash, j.cash.Max)
}
