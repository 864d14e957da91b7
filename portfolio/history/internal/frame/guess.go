package frame

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/kernel"
	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Returns in percent are a hundred times those in fractions, so the annual
// volatility that the numbers imply, read as fractions, tells them apart.
const (
	suspectVolatility = 0.6 // above this, fractions are read with a warning
	wildestVolatility = 1.2 // if most assets are above this, fractions are not believed
	percentVolatility = 3   // from this on, the numbers are percent
	absurdVolatility  = 500 // above this, they are not percent either
)

// guessUnits tells the kinds of history apart by their numbers. Net returns
// take both signs. Among positive numbers, prices remember their last value,
// while gross returns scatter around 1 without memory.
func guessUnits(frames []*frame) (units, error) {
	var all []series
	for _, f := range frames {
		all = append(all, f.series()...)
	}
	if slices.ContainsFunc(all, series.signed) {
		return guessScale(frames, all)
	}
	for _, s := range all {
		if lexicon.Returns.Has(s.frame.layout.Field) && !s.nearOne() {
			return guessScale(frames, all)
		}
	}
	return guessLevel(frames[0], all)
}

// undecided is the error for numbers that do not tell.
func undecided(f *frame, between, because string, a, b sheet.Kind) error {
	return fmt.Errorf("%s: cannot tell whether the numbers are %s: %s; set --input %s or --input %s",
		f.file.Name, between, because, a, b)
}

// guessScale tells returns in fractions from returns in percent.
func guessScale(frames []*frame, all []series) (units, error) {
	moving := sheet.Filter(all, series.signed)
	if len(moving) == 0 {
		return units{}, undecided(frames[0], "fractions or percent", "none is negative", sheet.Net, sheet.Percent)
	}
	slices.SortStableFunc(moving, func(a, b series) int { return cmp.Compare(a.volatility, b.volatility) })
	calmest, typical, wildest := moving[0], moving[len(moving)/2].volatility, moving[len(moving)-1]
	var u units
	u.reason = fmt.Sprintf("both signs occur, and as fractions the typical volatility is %.0f%% a year", 100*typical)
	halfAreTame := moving[(len(moving)-1)/2].volatility <= wildestVolatility
	hasRuins := countRuins(frames) > 0
	switch {
	case typical > absurdVolatility:
		return units{kind: sheet.Prices, reason: "the numbers are too large for returns"}, nil
	case typical >= percentVolatility, hasRuins && typical > wildestVolatility:
		u.kind, u.warnings = sheet.Percent, doubtPercent(calmest, typical)
	case hasRuins:
		if err := rejectRuins(frames); err != nil {
			return units{}, err
		}
		return guessUnits(frames)
	case halfAreTame && typical < 1.5*wildestVolatility && wildest.volatility < 2*percentVolatility:
		u.kind, u.warnings = sheet.Net, doubtFractions(moving, typical)
	default:
		because := fmt.Sprintf("%s would have a volatility of %.0f%% or %.1f%% a year",
			wildest.name(), 100*wildest.volatility, wildest.volatility)
		return units{}, undecided(wildest.frame, "fractions or percent", because, sheet.Net, sheet.Percent)
	}
	if i := slices.IndexFunc(all, func(s series) bool { return s.tooGood(u.kind) }); i >= 0 {
		because := fmt.Sprintf("%s takes both signs, but %s stays near %g",
			wildest.name(), all[i].name(), all[i].median())
		err := undecided(all[i].frame, "prices or returns", because, sheet.Prices, u.kind)
		return units{}, fmt.Errorf("%w, or --value-column to read only some columns", err)
	}
	return u, nil
}

// doubtPercent warns of a column among percentages that may be in fractions.
func doubtPercent(calmest series, typical float64) []string {
	if calmest.volatility >= suspectVolatility || typical <= 20*calmest.volatility {
		return nil
	}
	return []string{fmt.Sprintf("read as percent, %s hardly moves; check that it is not in fractions", calmest.name())}
}

// doubtFractions warns of fractions that may be the percentages of very calm assets.
func doubtFractions(moving []series, volatility float64) []string {
	const advice = "; if they are in percent, set --input percent"
	switch {
	case volatility > suspectVolatility:
		doubt := fmt.Sprintf("read as fractions, the returns have a volatility of %.0f%% a year", 100*volatility)
		return []string{doubt + advice}
	case 2*sheet.Count(moving, series.climbs) >= len(moving):
		return []string{"read as fractions, the returns gain steadily, at over 50% a year" + advice}
	}
	return nil
}

// doubtPrices warns of prices that may be a rate of interest, which also stays
// positive and near its last value.
func doubtPrices(all []series) []string {
	if slices.ContainsFunc(all, func(s series) bool { return !s.constant() && slices.Max(s.values) >= 0.9 }) {
		return nil
	}
	return []string{"read as prices, though all that move are below 0.9; " +
		"if they are returns, set --input returns or --input percent"}
}

// isRuin reports whether a value, as a fraction, would lose more than everything.
func isRuin(v float64) bool { return v < -1 }

func countRuins(frames []*frame) (n int) {
	for _, f := range frames {
		for row := range slices.Chunk(f.values, len(f.assets)) {
			if isRuin(-kernel.MaxAbs(row)) { // which rules out most rows quickly
				n += sheet.Count(row, isRuin)
			}
		}
	}
	return n
}

// rejectRuins refuses the values that fractions cannot have.
func rejectRuins(frames []*frame) error {
	const problem = "would be a loss of more than 100%, though the other numbers look like fractions; " +
		"correct it, or set --input percent"
	for _, f := range frames {
		for i, v := range f.values {
			if !isRuin(v) {
				continue
			}
			if err := f.reject(i/len(f.assets), i%len(f.assets), problem); err != nil {
				return err
			}
		}
	}
	return nil
}

// guessLevel tells prices from gross returns, and from returns that happen to be all positive.
func guessLevel(first *frame, all []series) (units, error) {
	var prices, gross, erratic int
	for _, s := range all {
		switch {
		case s.erratic():
			erratic++
		case !s.nearOne() || s.wanders():
			prices++
		case s.scatters():
			gross++
		}
	}
	moving := len(all) - sheet.Count(all, series.constant)
	switch {
	case 2*erratic > moving:
		const because = "none is negative, but they jump about as prices do not"
		return units{}, undecided(first, "prices or returns", because, sheet.Prices, sheet.Net)
	case lexicon.Returns.Has(first.layout.Field), gross > 0 && 10*prices <= gross && sheet.All(all, series.nearOne):
		return units{kind: sheet.Gross, reason: "the numbers scatter around 1"}, nil
	case moving == 0:
		return units{kind: sheet.Prices, reason: "the numbers are positive, and never change"}, nil
	case prices > gross:
		const reason = "the numbers are positive, and each stays near the one before"
		return units{kind: sheet.Prices, reason: reason, warnings: doubtPrices(all)}, nil
	}
	const because = "they lie near 1, and do not all move like either"
	return units{}, undecided(first, "prices or gross returns", because, sheet.Prices, sheet.Gross)
}
