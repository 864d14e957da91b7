package view

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

// settingNames has words for the flags that do not read as words themselves.
var settingNames = map[string]string{
	"theta":              "risk level θ",
	"kappa":              "κ",
	"gamma":              "Γ",
	"tail":               "tail α",
	"breach-rate":        "target breach rate",
	"max-sharpe":         "aim of the highest Sharpe ratio",
	"risk-free":          "risk-free return",
	"floor":              "floor on the worst case",
	"relative":           "aim relative to the benchmark",
	"missing":            "rule for gaps",
	"window":             "window in rows",
	"horizon":            "horizon in rows",
	"every":              "interval between trades in rows",
	"mean":               "estimate of the mean",
	"covariance":         "estimate of the covariance",
	"uncertainty":        "source of uncertainty",
	"half-life":          "half-life",
	"min-weight":         "least weight",
	"max-weight":         "cap on each weight",
	"max-leverage":       "cap on leverage",
	"max-turnover":       "cap on turnover",
	"max-active":         "cap on active weights",
	"max-tracking-error": "cap on tracking error",
	"max-volatility":     "cap on volatility",
	"max-holdings":       "cap on the number of holdings",
	"min-position":       "least position",
	"cost-bps":           "trading cost in basis points",
	"borrow-bps":         "borrowing fee in basis points",
	"impact":             "market impact",
	"no-sell":            "not to be sold",
	"no-buy":             "not to be bought",
	"holdings":           "starting holdings",
	"fx":                 "exchange rates",
	"max-age":            "oldest data in days",
	"max-order":          "largest order",
	"min-trade":          "least trade",
}

// limitSubjects says what is bounded by each limit that is named for its flag.
var limitSubjects = map[string]string{
	"min-weight":         "Each weight",
	"max-weight":         "Each weight",
	"max-leverage":       "Leverage",
	"max-turnover":       "Turnover",
	"max-active":         "Each active weight",
	"max-tracking-error": "Tracking error",
	"max-volatility":     "Volatility",
	"max-holdings":       "Holdings",
	"min-position":       "Each position",
	"floor":              "Worst case",
	"cash":               "Cash",
	"no-sell":            "Sales",
	"no-buy":             "Purchases",
}

// Settings that are shown in the unit of the figure that they bound.
var (
	returnSettings   = []string{"floor", "risk-free", "max-volatility", "max-tracking-error"}
	fractionSettings = []string{
		"min-weight", "max-weight", "max-leverage", "max-turnover", "max-active", "min-position", "drift-band",
		"cash",
		"breach-rate", "confidence",
	}
)

func settingName(flag string) string {
	return cmp.Or(settingNames[flag], strings.ReplaceAll(flag, "-", " "))
}

// SettingLabel names a setting for a reader who does not know its flag.
func SettingLabel(flag string) string { return capital(settingName(flag)) }

// SettingsInWords is [Settings] for a reader who does not know the flags.
func SettingsInWords(run *portfolio.Run) []Fact {
	return each(Settings(run), func(f Fact) Fact {
		return Fact{SettingLabel(f.Label), settingValue(run, f.Label, f.Value)}
	})
}

// settingValue writes the value of a run's setting as the figures of the run are written.
func settingValue(run *portfolio.Run, flag, value string) string {
	var format Format
	switch {
	case value == "true":
		return "yes"
	case slices.Contains(returnSettings, flag):
		format = NewUnits(run.Input, 0).asked()
	case slices.Contains(fractionSettings, flag):
		format = asShortPercent
	case flag == "theta":
		format = asShort
	default:
		return value
	}
	write := func(item string) string {
		number, err := strconv.ParseFloat(item, 64)
		if err != nil {
			return item
		}
		return format.text(number)
	}
	if low, high, isRange := strings.Cut(value, ":"); isRange {
		return write(low) + " to " + write(high)
	}
	return strings.Join(each(strings.Split(value, ","), write), ", ")
}

// capital starts text with a capital, but leaves a symbol such as κ as it is.
func capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// SetMeanings says what each set of some runs guards against, and what its parameters do.
func SetMeanings(runs ...*portfolio.Run) []string {
	sets := distinct(each(runs, func(run *portfolio.Run) string { return run.Settings.Set }))
	return each(sets, func(set string) string {
		return setMeaning(set, only(runs, func(run *portfolio.Run) bool { return run.Settings.Set == set }))
	})
}

func setMeaning(set string, runs []*portfolio.Run) string {
	switch uncertainty.Kind(set) {
	case uncertainty.Ellipsoid:
		return "The ellipsoid set guards against a fall of θ standard deviations of the portfolio's return."
	case uncertainty.Position:
		return "The position set guards against a fall of more than θ standard deviations, the more so the further " +
			"the weights stray from an anchor" + valuesHere(runs, "anchor") + ", which pulls them toward it. " +
			"κ" + valuesHere(runs, "kappa") + " is the strength of that pull: 0 is none, and a higher κ trusts " +
			"the estimates less."
	case uncertainty.Box:
		return "The box set guards against every holding falling by θ of its own standard deviations at once, " +
			"so it gives no credit for diversifying."
	case uncertainty.Budget:
		return "The budget set guards against Γ holdings" + valuesHere(runs, "gamma") + " falling by θ of their " +
			"own standard deviations at once. A higher Γ allows for more bad luck at the same time."
	case uncertainty.CVaR:
		return "The cvar set guards against θ times the portfolio's mean shortfall in the worst periods of its " +
			"history, scaled to the horizon. The tail α" + valuesHere(runs, "tail") + " is the share of periods " +
			"that count as the worst."
	}
	family, _ := uncertainty.Kind(set).Family()
	return "The " + set + " set: " + family.Help + "."
}

// valuesHere gives in brackets the values that a setting has in some runs, if it has any.
func valuesHere(runs []*portfolio.Run, flag string) string {
	values := each(runs, func(run *portfolio.Run) string { return valueOf(Settings(run), flag) })
	text := strings.Join(distinct(nonEmpty(values...)), " or ")
	switch {
	case text == "":
		return ""
	case flag == "anchor" && text == option.AnchorEqual:
		text += " weights"
	}
	return " (here " + text + ")"
}

// valueOf returns the value of a fact, or nothing.
func valueOf(facts []Fact, label string) string {
	if k := slices.IndexFunc(facts, func(f Fact) bool { return f.Label == label }); k >= 0 {
		return facts[k].Value
	}
	return ""
}
