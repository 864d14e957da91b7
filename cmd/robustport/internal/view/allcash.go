package view

import (
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/option"
)

const (
	// An asset is nearly cash if its σ is below this share of the median asset's.
	nearlyCashShare = 0.05
	// A portfolio is almost wholly in cash from this weight on.
	almostWholly = 0.9
)

// allCashNotes says what to run instead, if a plain solve has taken almost no risk without
// being asked for the least.
func (r Run) allCashNotes(levels []level) []string {
	s := r.Settings
	askedForSafety := s.Floor != nil || s.MaxVolatility != nil || s.Relative || s.Mean == option.MeanZero
	if len(levels) != 1 || r.Plan != nil || r.Sigma == nil || s.MaxSharpe || askedForSafety {
		return nil
	}
	a, typical := levels[0], slices.Sorted(slices.Values(r.Sigma))[len(r.Sigma)/2]
	safe := a.Cash
	for i, w := range a.Weights {
		if r.Sigma[i] < nearlyCashShare*typical {
			safe += w
		}
	}
	if safe < almostWholly || slices.Min(a.Weights) < 0 {
		return nil
	}
	floor := "=-0.1"
	if IsMoments(r.Input) { // its units are its own
		floor = " X"
	}
	const sentence = "%s is in cash or nearly as safe, as risk does not pay at this θ; " +
		"for the most return within a loss you can bear, set a floor (--floor%s)."
	return []string{fmt.Sprintf(sentence, percentages(0).text(safe), floor)}
}
