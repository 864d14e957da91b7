package view

import (
	"cmp"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// settingNames has words for the flags that do not read as words themselves.
var settingNames = map[string]string{
	"theta": "risk level θ", "kappa": "κ", "gamma": "Γ", "tail": "tail α", "breach-rate": "target breach rate", "max-sharpe": "aim of the highest Sharpe ratio",
	"risk-free": "risk-free return", "floor": "floor on the worst case", "relative": "aim relative to the benchmark",
	"missing": "rule for gaps", "window": "window in rows", "horizon": "horizon in rows", "every": "interval between trades in rows",
	"mean": "estimate of the mean", "covariance": "estimate of the covariance", "uncertainty": "source of uncertainty", "half-life": "half-life",
	"min-weight": "least weight", "max-weight": "cap on each weight", "max-leverage": "cap on leverage", "max-turnover": "cap on turnover",
	"max-active": "cap on active weights", "max-tracking-error": "cap on tracking error", "max-volatility": "cap on volatility",
	"max-holdings": "cap on the number of holdings", "min-position": "least position", "cost-bps": "trading cost in basis points",
	"holdings": "starting holdings", "max-age": "oldest data in days", "max-order": "largest order", "min-trade": "least trade",
}

func settingName(flag string) string {
	return cmp.Or(settingNames[flag], strings.ReplaceAll(flag, "-", " "))
}

// SettingsInWords is [Settings] for a reader who does not know the flags.
func SettingsInWords(run *portfolio.Run) []Fact {
	return each(Settings(run), func(f Fact) Fact {
		if f.Value == "true" {
			f.Value = "yes"
		} else if slices.Contains([]string{"theta", "confidence", "breach-rate"}, f.Label) {
			f.Value = strings.ReplaceAll(f.Value, ",", ", ")
		}
		return Fact{capital(settingName(f.Label)), f.Value}
	})
}

// capital starts text with a capital, but leaves a symbol such as κ as it is.
func capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// series joins items as in "a, b and c".
func series(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// distinct keeps the first of each item.
func distinct[T comparable](items []T) (kept []T) {
	for _, item := range items {
		if !slices.Contains(kept, item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// SetMeanings says what each set of some runs guards against, and what its parameters do.
func SetMeanings(runs ...*portfolio.Run) []string {
	return each(distinct(each(runs, func(run *portfolio.Run) string { return run.Settings.Set })), func(set string) string {
		here := func(flag string) string {
			var values []string
			for _, run := range runs {
				if value := valueOf(Settings(run), flag); run.Settings.Set == set && value != "" {
					values = append(values, value)
				}
			}
			text := strings.Join(distinct(values), " or ")
			switch {
			case text == "":
				return ""
			case flag == "anchor" && text == option.AnchorEqual:
				text += " weights"
			}
			return " (here " + text + ")"
		}
		switch uncertainty.Kind(set) {
		case uncertainty.Ellipsoid:
			return "The ellipsoid set guards against a fall of θ standard deviations of the portfolio's return."
		case uncertainty.Position:
			return "The position set guards against a fall of more than θ standard deviations, the more so the further the weights stray from an anchor" +
				here("anchor") + ", which pulls them toward it. κ" + here("kappa") + " is the strength of that pull: 0 is none, and a higher κ trusts the estimates less."
		case uncertainty.Box:
			return "The box set guards against every holding falling by θ of its own standard deviations at once, so it gives no credit for diversifying."
		case uncertainty.Budget:
			return "The budget set guards against Γ holdings" + here("gamma") + " falling by θ of their own standard deviations at once. " +
				"A higher Γ allows for more bad luck at the same time."
		case uncertainty.CVaR:
			return "The cvar set guards against θ times the portfolio's mean shortfall in the worst periods of its history, scaled to the horizon. " +
				"The tail α" + here("tail") + " is the share of periods that count as the worst."
		}
		family, _ := uncertainty.Kind(set).Family()
		return "The " + set + " set: " + family.Help + "."
	})
}

// valueOf returns the value of a fact, or nothing.
func valueOf(facts []Fact, label string) string {
	if k := slices.IndexFunc(facts, func(f Fact) bool { return f.Label == label }); k >= 0 {
		return facts[k].Value
	}
	return ""
}
