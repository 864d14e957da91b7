package job

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

// allCost is the cost, in basis points, that takes the whole of a trade.
const allCost = 10_000

func (j *Job) fillDefaults() {
	s := &j.Settings
	j.Portfolio = cmp.Or(j.Portfolio, DefaultPortfolio)
	s.Set = cmp.Or(s.Set, string(uncertainty.Ellipsoid))
	s.Covariance = cmp.Or(s.Covariance, string(uncertainty.Shrunk))
	s.Uncertainty = cmp.Or(s.Uncertainty, UncertainReturns)
	s.Missing = cmp.Or(s.Missing, MissingDropDates)
	s.Anchor = cmp.Or(s.Anchor, AnchorEqual)
	s.Theta, s.Confidence = distinct(s.Theta), distinct(s.Confidence)
	j.dropSweepLevels()
	if j.Levels() == 0 {
		levels := DefaultThetas
		if j.oneLevel() {
			levels = DefaultTheta
		}
		s.Theta, _ = ParseLevels(levels) // both constants parse
	}
}

// dropSweepLevels lets solve share a config file that lists levels for sweep.
// A rebalance leads to trades, so it never falls back on the default.
func (j *Job) dropSweepLevels() {
	s := &j.Settings
	typed := slices.Contains(j.Typed, "theta") || slices.Contains(j.Typed, "confidence")
	if j.Command == Solve && !typed && max(len(s.Theta), len(s.Confidence)) > 1 {
		j.Warnings = append(j.Warnings, fmt.Sprintf(
			"the %d risk levels in the settings are ignored: solve takes one, and uses θ = %s; choose it with --theta", j.Levels(), DefaultTheta))
		s.Theta, s.Confidence = nil, nil
	}
}

func (j *Job) oneLevel() bool { return j.Command == Solve || j.Command == Rebalance }

// tracksHoldings reports whether the command knows the holdings without a file.
func (j *Job) tracksHoldings() bool { return j.Command == Rebalance || j.Command == Backtest }

// Levels is the number of risk levels to solve.
func (j *Job) Levels() int { return len(j.Settings.Theta) + len(j.Settings.Confidence) }

// validate catches, before any file is read, what is wrong whatever the data.
func (j *Job) validate() error {
	_, windowErr := j.Window()
	return cmp.Or(j.validateLevels(), j.validateSet(), j.validateMandate(), j.validateStdin(), windowErr)
}

func (j *Job) validateLevels() error {
	s := j.Settings
	switch {
	case len(s.Theta) > 0 && len(s.Confidence) > 0:
		return errors.New("--theta and --confidence both set the risk level; give only one of them")
	case j.Levels() > MaxLevels:
		return errTooManyLevels
	case j.oneLevel() && j.Levels() > 1:
		return fmt.Errorf("%s takes one risk level, and %d are set; give one with --theta or --confidence, or use sweep", j.Command, j.Levels())
	}
	for _, theta := range s.Theta {
		if theta < 0 {
			return fmt.Errorf("--theta is %g; it counts standard deviations, and cannot be negative", theta)
		}
	}
	for _, p := range s.Confidence {
		if _, err := uncertainty.ConfidenceTheta(p, 1); err != nil {
			return err
		}
	}
	return nil
}

func (j *Job) validateSet() error {
	switch s := j.Settings; {
	case s.Kappa < 0:
		return fmt.Errorf("--kappa is %g, and cannot be negative", s.Kappa)
	case s.Set == string(uncertainty.Budget) && s.Gamma == nil:
		return errors.New("--set budget needs --gamma: how many assets may take their worst return at once")
	case s.Gamma != nil && *s.Gamma < 0:
		return fmt.Errorf("--gamma is %g, and cannot be negative", *s.Gamma)
	case s.Anchor == AnchorHoldings && s.Holdings == "" && !j.tracksHoldings():
		return errors.New("--anchor holdings needs --holdings FILE")
	}
	return nil
}

// validateMandate refuses meaningless limits. Those that no portfolio meets are
// for the solver to find, as an infeasible mandate.
func (j *Job) validateMandate() error {
	switch s := j.Settings; {
	case s.CostBps < 0 || s.CostBps >= allCost:
		return fmt.Errorf("--cost-bps is %g; it must be at least 0 and below %d (10 means 0.1%%)", s.CostBps, allCost)
	case s.MaxTurnover != nil && *s.MaxTurnover < 0:
		return fmt.Errorf("--max-turnover is %g, and cannot be negative", *s.MaxTurnover)
	case s.MaxLeverage != nil && *s.MaxLeverage < 0:
		return fmt.Errorf("--max-leverage is %g, and cannot be negative", *s.MaxLeverage)
	}
	return nil
}

func (j *Job) validateStdin() error {
	s := j.Settings
	paths := slices.Concat(s.Data, []string{s.Correlation, s.Mean, s.Anchor, s.Groups, s.Limits, s.Holdings})
	if first := slices.Index(paths, "-"); first >= 0 && slices.Contains(paths[first+1:], "-") {
		return errors.New("standard input (-) can stand for only one file")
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
		if slices.Contains(j.Typed, u.flag) {
			return fault.Inputf("--%s %s", u.flag, u.why)
		}
		j.Warnings = append(j.Warnings, fmt.Sprintf("the setting %s is ignored: it %s", u.flag, u.why))
	}
	return nil
}

func (j *Job) unusedByModel() []unused {
	s := &j.Settings
	var list []unused
	if s.Set != string(uncertainty.Position) && j.Command != Inspect {
		const why = "applies only to --set position"
		list = append(list, unused{"kappa", resetTo(&s.Kappa, DefaultKappa), why}, unused{"anchor", resetTo(&s.Anchor, AnchorEqual), why})
	}
	if s.Set != string(uncertainty.Budget) {
		list = append(list, unused{"gamma", resetTo(&s.Gamma, nil), "applies only to --set budget"})
	}
	if s.Holdings == "" && !j.tracksHoldings() {
		const why = "needs --holdings, the portfolio to trade from"
		list = append(list, unused{"max-turnover", resetTo(&s.MaxTurnover, nil), why}, unused{"cost-bps", resetTo(&s.CostBps, 0), why})
	}
	if s.Covariance != string(uncertainty.EWMA) {
		list = append(list, unused{"half-life", resetTo(&s.HalfLife, 0), "applies only to --covariance ewma"})
	}
	if s.Covariance != string(uncertainty.Factor) {
		list = append(list, unused{"factors", resetTo(&s.Factors, 0), "applies only to --covariance factor"})
	}
	return list
}

func (j *Job) unusedByData(kind history.Kind) []unused {
	s := &j.Settings
	if kind != history.Moments {
		return []unused{{"correlation", resetTo(&s.Correlation, ""), "applies only to a moments table; a history has correlations of its own"}}
	}
	why := fmt.Sprintf("applies only to a history, and %s is a moments table", strings.Join(s.Data, ", "))
	return []unused{
		{"from", resetTo(&s.From, ""), why},
		{"to", resetTo(&s.To, ""), why},
		{"window", resetTo(&s.Window, 0), why},
		{"horizon", resetTo(&s.Horizon, 0), why},
		{"missing", resetTo(&s.Missing, MissingDropDates), why},
		{"covariance", resetTo(&s.Covariance, string(uncertainty.Shrunk)), why},
		{"half-life", resetTo(&s.HalfLife, 0), why},
		{"factors", resetTo(&s.Factors, 0), why},
		{"uncertainty", resetTo(&s.Uncertainty, UncertainReturns), why},
		{"mean", resetTo(&s.Mean, ""), why},
	}
}
