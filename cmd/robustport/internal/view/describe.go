package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/uncertainty"
)

// IsMoments reports whether the input was a moments table rather than a history.
func IsMoments(in portfolio.Input) bool { return in.Kind == "moments" }

// shapesSet reports whether a flag is a parameter of the run's set.
func shapesSet(s portfolio.Settings, flag string) bool {
	family, _ := uncertainty.Kind(s.Set).Family()
	return slices.ContainsFunc(family.Parameters, func(p uncertainty.Parameter) bool { return p.Name == flag })
}

// SetName describes a run's set, as in "budget set (Γ = 3) around the mean".
func SetName(s portfolio.Settings) string {
	family, _ := uncertainty.Kind(s.Set).Family()
	var parameters []string
	for _, fact := range given(s) {
		k := slices.IndexFunc(family.Parameters, func(p uncertainty.Parameter) bool { return p.Name == fact.Label })
		if k >= 0 {
			parameters = append(parameters, family.Parameters[k].Label+" "+fact.Value)
		}
	}
	text := s.Set + " set"
	if parameters != nil {
		text += " (" + strings.Join(parameters, ", ") + ")"
	}
	if s.Uncertainty == "mean" {
		text += " around the mean"
	}
	return text
}

// Subject says whose run this is, for which date and with which set.
func Subject(run *portfolio.Run) string {
	return fmt.Sprintf("portfolio %s as of %s, %s", run.Portfolio, Date(run.AsOf), SetName(run.Settings))
}

// Input says in one line how the input was read.
func Input(in portfolio.Input, assets int) string {
	if IsMoments(in) {
		return fmt.Sprintf("Moments table: %s, results in the table's own units", suggest.Count(assets, "asset"))
	}
	kind := in.Kind
	if kind != "prices" && kind != "returns" {
		kind += " returns"
	}
	frequency, qualifier, _ := strings.Cut(in.Frequency, " ") // "daily with weekends"
	kind = strings.TrimSpace(frequency + " " + kind + " " + qualifier)
	dates := "undated"
	if !in.First.IsZero() {
		dates = Date(in.First) + " to " + Date(in.Last)
	}
	return fmt.Sprintf("%s: %s, %s, %s, horizon %s", capital(kind),
		suggest.Count(assets, "asset"), suggest.Count(in.Observations, "return"), dates, Period(in.Horizon, in))
}

// rowNames says what one row is, by Input.Frequency.
var rowNames = map[string]string{
	"daily": "trading day", "daily with weekends": "day", "daily with six-day weeks": "trading day",
	"weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year",
}

// Period writes a number of rows in the data's own calendar.
func Period(rows int, in portfolio.Input) string {
	return suggest.Count(rows, cmp.Or(rowNames[in.Frequency], "row"))
}

// Settings lists the settings that applied to a run, under their flags' names. Some
// are stored with their defaults even where they play no part.
func Settings(run *portfolio.Run) []Fact {
	s := run.Settings
	if IsMoments(run.Input) {
		s.Missing, s.Uncertainty = "", ""
	}
	if s.Covariance == string(uncertainty.Shrunk) && (IsMoments(run.Input) || s.FactorCovariance != "") {
		s.Covariance = ""
	}
	if s.LotSize == 1 && s.Capital == 0 {
		s.LotSize = 0
	}
	return given(s)
}

// given lists the settings that have a value.
func given(s portfolio.Settings) []Fact {
	var facts []Fact
	for _, row := range setting.All() {
		inForce := row.IsSet(&s) && row.Scope != setting.Arguments
		switch row.Name {
		case "kappa", "anchor": // They have defaults, which are stored whatever the set.
			inForce = shapesSet(s, row.Name)
		case "theta":
			inForce = inForce && len(s.Confidence) == 0
		}
		if inForce {
			facts = append(facts, Fact{row.Name, row.Show(&s)})
		}
	}
	return facts
}
