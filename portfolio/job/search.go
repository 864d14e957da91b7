package job

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// searches reports whether the mandate has limits that need a branch and bound.
func (j *Job) searches() bool {
	return j.Settings.MaxHoldings != 0 || j.Settings.MinPosition != 0 || j.ownLeastPositions
}

// idleTimeLimit is the time limit, where nothing needs a search.
var idleTimeLimit = unused{"time-limit", "applies only to --max-holdings and --min-position"}

// noteLeastPositions settles whether the time limit applies, once the limits are read.
func (j *Job) noteLeastPositions(limits []portfolio.Limit) error {
	j.ownLeastPositions = slices.ContainsFunc(limits, func(l portfolio.Limit) bool { return l.MinPosition != nil })
	if j.searches() {
		return nil
	}
	return fault.Input(j.dropUnused([]unused{idleTimeLimit}))
}

// chooseTimeLimit gives each length of time one spelling, and the default none.
func (j *Job) chooseTimeLimit() error {
	limit, err := option.ParseDuration(j.Settings.TimeLimit)
	if err != nil {
		return fmt.Errorf("--time-limit: %w", err)
	}
	j.Settings.TimeLimit = ""
	if limit != 0 && limit != portfolio.DefaultTimeLimit {
		j.Settings.TimeLimit = limit.String()
	}
	return nil
}

func (p *Problem) search() (search portfolio.Search) {
	search.TimeLimit, _ = option.ParseDuration(p.job.Settings.TimeLimit) // it has been checked
	if !p.past {
		search.Progress = p.job.spec.Searching
	}
	return search
}

// unprovenWarnings names the levels that are not optimal, with their largest gap.
func (j *Job) unprovenWarnings(run *portfolio.Run) warning.List {
	var levels []string
	gap := 0.0
	for _, a := range run.Allocations {
		if a.Status == portfolio.Optimal {
			continue
		}
		levels = append(levels, formatTheta(a.Theta))
		if own := run.Gap(a); own != nil {
			gap = max(gap, *own)
		}
	}
	if levels == nil {
		return nil
	}
	objective := "worst case"
	if j.Settings.Floor != nil {
		objective = "expected return less costs"
	} else if j.Settings.Relative {
		objective = "relative worst case"
	}
	text := fmt.Sprintf("at θ = %s the status is %s: the worst case is exact, but better weights are not ruled out; "+
		"the gap in the %s is at most %.2g", suggest.List(levels), portfolio.Local, objective, gap)
	if j.searches() {
		limit := cmp.Or(j.Settings.TimeLimit, portfolio.DefaultTimeLimit.String())
		text += fmt.Sprintf("; a --time-limit above %s narrows it", limit)
	}
	return oneWarning(warning.Unproven, "%s", text)
}
