package rebalance

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// A limit is missed by enough to act on if by materialWeight, or by materialShare of the
	// limit itself. A miss below leastWeight never is, even where the limit is 0.
	materialWeight = 0.005
	materialShare  = 0.1
	leastWeight    = 1e-4
	// materialCash is the share of the portfolio that rounding may leave in cash without a warning.
	materialCash = 0.05
)

// Warnings says where a plan in shares falls short of its target, however slightly: a limit
// that it misses, a position that it cannot close, or much cash left idle. Whole lots,
// the least trade and the need for cash can each be the cause.
func Warnings(model portfolio.Model, target portfolio.Allocation, plan Plan) []string {
	s, err := findShortfall(model, target, plan)
	if err != nil {
		return []string{err.Error()}
	}
	return s.warnings().Texts()
}

// MaterialWarnings is [Warnings] without what rounding does every night, and nobody can act on.
// A limit must be missed by half a percentage point or by a tenth of itself, and a position that
// stays must be half a percent of the portfolio.
func MaterialWarnings(model portfolio.Model, target portfolio.Allocation, plan Plan) (warning.List, error) {
	s, err := findShortfall(model, target, plan)
	if err != nil {
		return nil, err
	}
	s.breaches = slices.DeleteFunc(s.breaches, func(b portfolio.Breach) bool {
		tolerance := min(materialWeight, max(leastWeight, materialShare*math.Abs(b.Limit)))
		return math.Abs(b.Value-b.Limit) < tolerance
	})
	s.remnants = slices.DeleteFunc(s.remnants, func(r remnant) bool { return math.Abs(r.weight) < materialWeight })
	return s.warnings(), nil
}

// shortfall is what rounding has cost a plan.
type shortfall struct {
	assets   []string
	breaches []portfolio.Breach
	remnants []remnant
	// idle is the share of the portfolio that is in cash beyond the target's.
	idle float64
}

// remnant is what stays of a position that the target closes.
type remnant struct {
	asset          string
	shares, weight float64
}

func findShortfall(model portfolio.Model, target portfolio.Allocation, plan Plan) (shortfall, error) {
	if plan.Account == nil {
		return shortfall{}, nil
	}
	rounded, err := newLimits(model, plan.Weights, portfolio.Allocation{Theta: target.Theta, Weights: plan.Weights})
	if err != nil {
		return shortfall{}, err
	}
	cash, targetCash := plan.Account.Cash/plan.Account.Value(), 1-floats.Sum(target.Weights)
	s := shortfall{assets: model.Assets, breaches: rounded.breaches(), idle: cash - targetCash}
	if least := model.Mandate.MinCash; cash < least-negligible {
		s.breaches = append(s.breaches, portfolio.Breach{Name: "cash", Value: cash, Limit: least})
	}
	// What the target itself breaks is not the doing of rounding, and the run has warned of it.
	s.breaches = slices.DeleteFunc(s.breaches, func(b portfolio.Breach) bool {
		return slices.ContainsFunc(target.Broken, func(known portfolio.Breach) bool {
			// A cap on the whole portfolio goes by its flag there, and by what it measures here.
			return known.Limit == b.Limit && (known.Name == b.Name || !slices.Contains(s.assets, b.Name))
		})
	})
	for i, weight := range plan.Weights {
		shares := plan.Account.Shares[i]
		if target.Weights[i] == 0 && (math.Abs(shares) >= 1 || math.Abs(weight) >= leastWeight) {
			s.remnants = append(s.remnants, remnant{model.Assets[i], shares, weight})
		}
	}
	return s, nil
}

func (s shortfall) warnings() (warnings warning.List) {
	if len(s.breaches) > 0 {
		warnings = append(warnings, s.breachWarning())
	}
	if len(s.remnants) > 0 {
		warnings = append(warnings, s.remnantWarning())
	}
	if s.idle > materialCash {
		warnings = append(warnings, warning.New(warning.IdleCash, "%.1f%% of the portfolio stays in cash, "+
			"as its purchases are small beside a lot or the least trade; investing it later counts as turnover",
			100*s.idle))
	}
	return warnings
}

func (s shortfall) breachWarning() warning.Warning {
	var assets, texts []string
	for _, b := range s.breaches {
		side := "below"
		if b.Value > b.Limit {
			side = "above"
		}
		texts = append(texts, fmt.Sprintf("%s is %.6g, %s %.6g", b.Name, b.Value, side, b.Limit))
		if slices.Contains(s.assets, b.Name) {
			assets = append(assets, b.Name)
		}
	}
	text := "after rounding to whole lots, " + suggest.List(texts)
	return warning.Warning{Code: warning.RoundedPastLimit, Assets: assets, Text: text}
}

func (s shortfall) remnantWarning() warning.Warning {
	var assets, texts []string
	for _, r := range s.remnants {
		assets = append(assets, r.asset)
		texts = append(texts, fmt.Sprintf("%s (%.10g)", r.asset, r.shares))
	}
	text := "the target holds none of these, but shares remain that make no whole lot or too small a trade; " +
		"close them by hand, and record that in a holdings file: " + suggest.List(texts)
	return warning.Warning{Code: warning.SharesRemain, Assets: assets, Text: text}
}
