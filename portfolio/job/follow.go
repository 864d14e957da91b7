package job

import (
	"errors"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/setting"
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
	if err := j.dropUnused(overruled); err != nil {
		return err
	}
	if isTable {
		s.Benchmark, s.Follow = s.Follow, ""
	}
	s.Relative, s.Mean = true, option.MeanZero
	return nil
}
