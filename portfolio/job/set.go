package job

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// completeSet gives the chosen set its parameters, and drops those of the others.
func (j *Job) completeSet() error {
	if j.purpose.onlyDescribes {
		return nil
	}
	s := &j.Settings
	kind := uncertainty.Kind(s.Set)
	if err := cmp.Or(j.requireParameters(kind), j.dropUnused(unusedBySet(kind))); err != nil {
		return err
	}
	j.set = uncertainty.Set{Kind: kind, Kappa: s.Kappa, Gamma: valueOf(s.Gamma), Tail: valueOf(s.Tail)}
	j.set.CovarianceError, j.set.Ambiguity = s.CovarianceError, s.Ambiguity
	if kind == uncertainty.Position && s.Kappa == 0 {
		const format = "kappa is 0, so the position set is the plain ellipsoid; the usual kappa is %g"
		j.warn(warning.SettingsAtOdds, format, option.DefaultKappa)
	}
	if s.Anchor == option.AnchorHoldings && s.Holdings == "" && !j.purpose.tracksHoldings {
		return errors.New("--anchor holdings needs --holdings FILE")
	}
	return nil
}

func valueOf(optional *float64) float64 {
	if optional == nil {
		return 0
	}
	return *optional
}

// requireParameters fills in the defaults of a set's parameters. One without a default must be given.
func (j *Job) requireParameters(kind uncertainty.Kind) error {
	family, err := kind.Family()
	if err != nil {
		return err
	}
	for _, parameter := range family.Parameters {
		switch row := rowOf(parameter.Name); {
		case row.Stored || row.IsSet(&j.Settings):
		case row.Default == "":
			return fmt.Errorf("--set %s needs --%s: %s", kind, row.Name, strings.ReplaceAll(parameter.Help, "`", ""))
		default:
			if err := row.Set(&j.Settings, row.Default); err != nil {
				return err
			}
		}
	}
	return nil
}

// unusedBySet lists the parameters of the other kinds of set.
func unusedBySet(kind uncertainty.Kind) []unused {
	var list []unused
	for _, family := range uncertainty.Families() {
		for _, parameter := range family.Parameters {
			if family.Kind != kind {
				list = append(list, unused{parameter.Name, "applies only to --set " + string(family.Kind)})
			}
		}
	}
	return list
}

// setAround returns the job's set, with its anchor for the problem's assets.
func (p *Problem) setAround(holdings []float64) (set uncertainty.Set, warnings warning.List) {
	set = p.job.set
	switch {
	case p.job.Settings.Anchor == option.AnchorHoldings:
		set.Anchor = holdings
	case p.sides.anchor != nil:
		var dropped []string
		set.Anchor, dropped = pick(p.sides.anchor, p.basis.assets)
		warnings = warnOf(dropped, warning.LeftOut, "the anchor's weights on assets that were left out are ignored")
	}
	if set.Anchor == nil && p.job.column != "" {
		set.Anchor = p.job.equalWeights(p.basis.assets)
	}
	return set, warnings
}

// checkTail judges the number αT of rows in the tail of a cvar set.
func (p *Problem) checkTail() (warning.List, error) {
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
	return oneWarning(warning.ThinTail, "%s, so the weights are fitted to a few bad rows; %s", text, advice), nil
}
