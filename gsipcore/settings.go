package gsipcore

import (
	"cmp"
	"errors"
	"fmt"
)

// maxSearchPoints limits a grid, whose values are all stored.
const maxSearchPoints = 1 << 26

// Settings controls a solve. The zero value is the default.
type Settings struct {
	// Tolerance bounds both s τ² and the outer barrier's duality gap at the
	// last stage. The default is 1e-9. It is absolute for functions of order 1,
	// tighter for small ones, and about Tolerance/1000 of the size of large ones,
	// which for c(x) is |c| + Σ |x_i ∂c/∂x_i|.
	Tolerance float64
	// InitialTau is τ⁰. The default makes s τ⁰² = 0.1, or 1e-4 with a WarmStart,
	// since a smaller one saves stages near a solution. Without a TauRatio, it is
	// raised if need be to make s τ⁰² = Tolerance.
	InitialTau float64
	// TauRatio, if not zero, fixes the schedule τ⁰ × TauRatio^ν and has every
	// P_τ solved to Tolerance. By default τ falls as fast as progress allows,
	// and only the last stage is solved so closely; τ² is then scaled to the
	// size of each function.
	TauRatio float64
	// WarmStart holds the multipliers of a nearby solution, whose X should be
	// the start.
	WarmStart *Multipliers
	// StrictlyFeasible adds the margin s τ² to the last stage's constraints, so
	// that X satisfies SemiInfinite, Structured and Inequalities strictly, for
	// every y in Y(X). If no point does, the status is Infeasible.
	StrictlyFeasible bool
	// MaxIterations limits the Newton steps over all stages. The default is 500,
	// or 2000 if a SemiInfinite has a box.
	MaxIterations int
	// SearchPoints is the most points in the grid on which each box is searched, though
	// its corners always are. The default is 2¹⁰ for one dimension, 2¹⁴ for two, and
	// doubles with each up to 2¹⁷.
	SearchPoints int
	// Progress, if not nil, is called after each stage.
	Progress func(Stage)

	firstGap float64 // s τ⁰² for a round of the exchange, in place of the default
}

func (s *Settings) withDefaults(searched bool) (Settings, error) {
	var full Settings
	if s != nil {
		full = *s
	}
	negative := full.Tolerance < 0 || full.InitialTau < 0 || full.MaxIterations < 0
	switch {
	case negative || !isFinite(full.Tolerance) || !isFinite(full.InitialTau):
		return full, errors.New("gsipcore: Tolerance, InitialTau and MaxIterations must be finite and not negative")
	case full.SearchPoints < 0 || full.SearchPoints > maxSearchPoints:
		return full, fmt.Errorf("gsipcore: SearchPoints must be between 0 and %d", maxSearchPoints)
	case !(full.TauRatio >= 0 && full.TauRatio < 1):
		return full, errors.New("gsipcore: TauRatio must be between 0 and 1")
	case full.WarmStart != nil && !full.WarmStart.finite():
		return full, errors.New("gsipcore: WarmStart must be finite")
	}
	full.Tolerance = cmp.Or(full.Tolerance, 1e-9)
	if searched {
		full.MaxIterations = cmp.Or(full.MaxIterations, 2000)
	}
	full.MaxIterations = cmp.Or(full.MaxIterations, 500)
	return full, nil
}

// forFeasibilitySearch drops the settings that concern the user's own stages.
func (s Settings) forFeasibilitySearch() Settings {
	s.Progress, s.WarmStart, s.TauRatio, s.InitialTau = nil, nil, 0, 0
	return s
}
