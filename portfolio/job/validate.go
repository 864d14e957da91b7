package job

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// allCost is the cost, in basis points, that takes the whole of a trade.
const allCost = 10_000

// complete fills in the defaults, and catches what is wrong whatever the data.
func (j *Job) complete() error {
	j.fillDefaults()
	if err := j.expandFollow(); err != nil {
		return err
	}
	if err := cmp.Or(j.chooseForecast(), j.chooseWords(), j.chooseTimeLimit(), j.chooseAccount()); err != nil {
		return err
	}
	if err := cmp.Or(j.completeSet(), j.dropUnused(j.unusedByModel())); err != nil {
		return err
	}
	return cmp.Or(j.validateNumbers(), j.validateLevels(), j.validateRiskModel(), j.validateBenchmark(),
		j.validateStdin(), j.readWindow())
}

// chooseWords checks each setting that is one of a few words.
func (j *Job) chooseWords() error {
	for _, name := range []string{"set", "uncertainty", "missing"} {
		row := rowOf(name)
		if err := row.Set(&j.Settings, cmp.Or(row.Show(&j.Settings), row.Default)); err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
	}
	return nil
}

func (j *Job) fillDefaults() {
	s := &j.Settings
	s.Anchor = cmp.Or(s.Anchor, option.AnchorEqual)
	if !strings.EqualFold(s.Set, string(uncertainty.Position)) && !slices.Contains(j.spec.Strict, "kappa") {
		s.Kappa = cmp.Or(s.Kappa, option.DefaultKappa)
	}
	s.Theta, s.Confidence = except(s.Theta, nil), except(s.Confidence, nil) // two ranges may share an end
	s.BreachRate = except(s.BreachRate, nil)
	j.dropSweepLevels()
	if j.levels() == 0 {
		levels := option.DefaultThetas
		if j.purpose.oneLevel {
			levels = option.DefaultTheta
		}
		s.Theta, _ = option.ParseLevels(levels) // both constants parse
	}
}

// dropSweepLevels lets solve share a config file that lists levels for sweep.
// A rebalance leads to trades, so it never falls back on the default.
func (j *Job) dropSweepLevels() {
	s := &j.Settings
	mayDrop := j.purpose.oneLevel && !j.purpose.makesOrders && j.spec.SharedLevels && !s.MaxSharpe
	if mayDrop && max(len(s.Theta), len(s.Confidence), len(s.BreachRate)) > 1 {
		j.warn(warning.SettingIgnored, "the %d risk levels in the settings are ignored: solve takes one, "+
			"and uses θ = %s; choose it with --theta", j.levels(), option.DefaultTheta)
		s.Theta, s.Confidence, s.BreachRate = nil, nil, nil
	}
}

// levels is the number of risk levels to solve.
func (j *Job) levels() int {
	n := len(j.Settings.Theta) + len(j.Settings.Confidence) + len(j.Settings.BreachRate)
	if j.Settings.MaxSharpe {
		n++
	}
	return n
}

func (j *Job) readWindow() error {
	from, fromErr := option.ParseDate(j.Settings.From)
	to, toErr := option.ParseDate(j.Settings.To)
	dropAssets := j.Settings.Missing == option.MissingDropAssets
	j.Window = history.Window{From: from, To: to, Last: j.Settings.Window, DropAssets: dropAssets}
	return cmp.Or(fromErr, toErr)
}

func (j *Job) validateLevels() error {
	s := j.Settings
	switch {
	case s.MaxSharpe && j.levels() > 1:
		return errors.New("--max-sharpe chooses the risk level, in place of --theta, --confidence and --breach-rate; " +
			"give only one of them")
	case s.MaxSharpe && s.Floor != nil:
		return errors.New("--max-sharpe and --floor both say what to maximise; give only one of them")
	case len(s.Confidence) > 0 && j.set.Kind == uncertainty.CVaR:
		return errors.New("--confidence sizes an ellipsoid, and does not apply to --set cvar; " +
			"for the worst 5% of the rows give --tail 0.05 --theta 1, or use --breach-rate")
	case len(s.Theta) > 0 && len(s.Confidence) > 0:
		return errors.New("--theta and --confidence both set the risk level; give only one of them")
	case len(s.BreachRate) > 0 && j.levels() > len(s.BreachRate):
		return errors.New("--breach-rate chooses the risk level, in place of --theta and --confidence; " +
			"give only one of them")
	case j.levels() > option.MaxLevels:
		return option.ErrTooManyLevels
	case j.purpose.oneLevel && j.levels() > 1:
		return fmt.Errorf("%s takes one risk level, and %d are set; "+
			"give one with --theta, --confidence or --breach-rate, or use sweep", j.purpose.label, j.levels())
	}
	return validateEachLevel(s)
}

func validateEachLevel(s portfolio.Settings) error {
	for _, theta := range s.Theta {
		if theta < 0 {
			return fmt.Errorf("--theta is %g; it is the size of the set, and cannot be negative", theta)
		}
	}
	for _, rate := range s.BreachRate {
		if err := backtest.CheckBreachRate(rate); err != nil {
			return err
		}
	}
	for _, p := range s.Confidence {
		if _, err := uncertainty.ConfidenceTheta(p, 1); err != nil {
			return err
		}
	}
	return nil
}

// validateNumbers refuses meaningless ones. Limits that no portfolio meets are
// for the solver to find, as an infeasible mandate.
func (j *Job) validateNumbers() error {
	s := j.Settings
	if err := setting.Validate(s); err != nil {
		return err
	}
	if s.CostBps < 0 || s.CostBps >= allCost {
		return fmt.Errorf("--cost-bps is %g; it must be at least 0 and below %d (10 means 0.1%%)", s.CostBps, allCost)
	}
	return nil
}

var errStdinTwice = errors.New("standard input (-) can stand for only one file")

func (j *Job) validateStdin() error {
	paths := setting.Files(j.Settings, setting.Trading)
	if first := slices.Index(paths, setting.Stdin); first >= 0 && slices.Contains(paths[first+1:], setting.Stdin) {
		return errStdinTwice
	}
	return nil
}

func (j *Job) validateEstimator() error {
	switch s := j.Settings; {
	case s.Covariance == string(uncertainty.EWMA) && s.HalfLife == 0:
		return errors.New("--covariance ewma needs --half-life: the number of rows over which a return's weight halves")
	case s.Covariance == string(uncertainty.Factor) && s.Factors == 0:
		return errors.New("--covariance factor needs --factors: the number of principal components")
	}
	return nil
}
