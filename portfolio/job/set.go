package job

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// parameter ties a number of a set to its setting. One without a default is required.
type parameter struct {
	setting  **float64
	field    *float64
	fallback *float64
}

func parameterOf(flag string, s *portfolio.Settings, set *uncertainty.Set) (p parameter, ok bool) {
	switch flag {
	case "gamma":
		p = parameter{&s.Gamma, &set.Gamma, nil}
	case "tail":
		p = parameter{&s.Tail, &set.Tail, new(option.DefaultTail)}
	}
	return p, p.setting != nil
}

// completeSet fills in the parameters of the chosen set, and drops those of the others.
func (j *Job) completeSet() error {
	if j.command == inspectCommand { // it has no set
		return nil
	}
	s := &j.Settings
	j.set = uncertainty.Set{Kind: uncertainty.Kind(s.Set), Kappa: s.Kappa}
	var idle []unused
	for _, family := range uncertainty.Families() {
		for _, about := range family.Parameters {
			p, isNumber := parameterOf(about.Name, s, &j.set)
			switch {
			case family.Kind != j.set.Kind:
				idle = append(idle, unused{about.Name, j.resetter(about.Name, p), "applies only to --set " + string(family.Kind)})
			case !isNumber:
			case *p.setting == nil && p.fallback == nil:
				return fmt.Errorf("--set %s needs --%s: %s", family.Kind, about.Name, strings.ReplaceAll(about.Help, "`", ""))
			default:
				*p.setting = cmp.Or(*p.setting, p.fallback)
				*p.field = **p.setting
			}
		}
	}
	if err := j.dropUnused(idle); err != nil {
		return err
	}
	if j.set.Kind == uncertainty.Position && s.Kappa == 0 {
		j.warnings = append(j.warnings, fmt.Sprintf("kappa is 0, so the position set is the plain ellipsoid; the usual kappa is %g", option.DefaultKappa))
	}
	if s.Anchor == option.AnchorHoldings && s.Holdings == "" && !j.tracksHoldings() {
		return errors.New("--anchor holdings needs --holdings FILE")
	}
	return nil
}

// resetter is the reset of an [unused] parameter. κ and the anchor are stored
// with their defaults whatever the set.
func (j *Job) resetter(flag string, p parameter) func() bool {
	switch flag {
	case "kappa":
		return resetTo(&j.Settings.Kappa, option.DefaultKappa)
	case "anchor":
		return resetTo(&j.Settings.Anchor, option.AnchorEqual)
	}
	return func() bool {
		value := *p.setting
		*p.setting = nil
		return value != nil && (p.fallback == nil || *value != *p.fallback)
	}
}

// setAround returns the job's set, with its anchor for the problem's assets.
func (p *Problem) setAround(holdings []float64) (set uncertainty.Set, warnings []string) {
	set = p.job.set
	if set.Anchor, warnings = p.sides.anchorFor(p.basis.assets); p.job.Settings.Anchor == option.AnchorHoldings {
		set.Anchor = holdings
	}
	if set.Anchor == nil && p.job.column != "" {
		set.Anchor = p.job.equalWeights(p.basis.assets)
	}
	return set, warnings
}

// checkTail judges the number αT of rows in the tail of a cvar set.
func (p *Problem) checkTail() (warnings []string, err error) {
	const few, rounding = 5, 1e-9
	set, rows := p.job.set, p.basis.input.Observations
	inTail := set.Tail * float64(rows)
	if set.Kind != uncertainty.CVaR || inTail <= 0 || inTail >= few-rounding {
		return nil, nil
	}
	text := fmt.Sprintf("the tail holds only %.3g of the %d returns", inTail, rows)
	advice := fmt.Sprintf("for %d, give %.0f returns", few, math.Ceil(few/set.Tail-rounding))
	if rows >= few {
		advice += fmt.Sprintf(" or --tail %.3g", math.Ceil(1000*few/float64(rows))/1000)
	}
	if inTail < 1-rounding {
		return nil, fault.Inputf("--tail %g: %s, so the history says nothing about it; %s", set.Tail, text, advice)
	}
	return []string{text + ", so the weights are fitted to a few bad rows; " + advice}, nil
}
