package job

import (
	"errors"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/option"
)

// expandFollow turns --follow into the benchmark, the relative worst case and the mean of 0
// that it stands for. The best worst case is then the least tracking error, net of costs.
func (j *Job) expandFollow() error {
	s := &j.Settings
	if s.Follow == "" {
		return nil
	}
	if !rowOf("follow").IsTable(s.Follow) {
		return fmt.Errorf("--follow: there is no file %q; give a FILE of asset,weight "+
			"(only rebalance can follow another portfolio by its name)", s.Follow)
	}
	if s.MaxSharpe || s.Floor != nil || slices.Equal(s.Theta, []float64{0}) {
		return errors.New("--follow seeks the least tracking error, " +
			"which --max-sharpe, --floor and --theta 0 would leave out of the objective")
	}
	const why = "does not apply beside --follow, which tracks its model whatever the expected returns"
	overruled := []unused{{"benchmark", why}, {"views", why}}
	if s.Mean != option.MeanZero {
		overruled = append(overruled, unused{"mean", why})
	}
	if err := j.dropUnused(overruled); err != nil {
		return err
	}
	s.Benchmark, s.Relative, s.Mean, s.Follow = s.Follow, true, option.MeanZero, ""
	return nil
}
