package setting

import (
	"fmt"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/uncertainty"
)

var riskLevel = Subject{"Risk level", []Row{
	{
		Name: "theta", Stage: Promising, Common: true, Compare: CompareByOutcome,
		Help: "risk level θ: guard against `X` standard deviations of bad luck (for cvar, X mean shortfalls)",
	},
	{
		Name: "breach-rate", Stage: Promising, Common: true, Compare: CompareByOutcome,
		Help: "in place of θ, the probability `P` that the worst case is broken, checked on earlier data",
	},
	{
		Name: "breach-rule", Stage: Promising, Words: option.BreachRules, Default: option.RuleAdaptive,
		Help: "for breach-rate: adaptive tempers the mean and follows today's volatility, and steady does neither",
	},
	{
		Name: "confidence", Stage: Promising, Compare: CompareByOutcome,
		Help: "in place of θ, the probability `P` that the ellipsoid holds the returns",
	},
	{
		Name: "max-sharpe", Stage: Promising, Compare: CompareByOutcome,
		Help: "in place of θ, the largest θ whose worst case is still --risk-free: the highest Sharpe ratio",
	},
	{
		Name: "risk-free", Stage: Promising, Default: "0",
		Help: "the riskless return `R` over the horizon: for cash, max-sharpe, and an equilibrium or tempered mean",
	},
}}

var uncertaintySet = Subject{"Uncertainty set", []Row{
	{
		Name: "set", Stage: Promising, Compare: CompareByOutcome,
		Words: uncertainty.Names(), Default: string(uncertainty.Ellipsoid), Stored: true,
		Help: "outcomes to guard against",
	},
	{
		Name: "kappa", Stage: Promising, NotNegative: true, Default: fmt.Sprint(option.DefaultKappa), Stored: true,
		Help: parameterHelp("kappa"),
	},
	{
		Name: "anchor", Stage: Promising, Path: AlwaysPath, Hash: HashAsRead,
		Words: option.Choice{option.AnchorEqual, option.AnchorHoldings}, Default: option.AnchorEqual, Stored: true,
		Help: parameterHelp("anchor"),
	},
	{
		Name: "gamma", Stage: Promising, NotNegative: true,
		Help: parameterHelp("gamma"),
	},
	{
		Name: "tail", Stage: Promising, Default: fmt.Sprint(option.DefaultTail),
		Help: parameterHelp("tail"),
	},
	{
		Name: "covariance-error", Stage: Promising, Default: "0", NotNegative: true,
		Help: "for ellipsoid: each correlation and variance may be off by the share `RHO`, such as 0.02",
	},
	{
		Name: "ambiguity", Stage: Promising, Default: "0", NotNegative: true,
		Help: "for ellipsoid and cvar: the distribution may be off by the Wasserstein distance `R`",
	},
}}

// parameterHelp is the help that a set gives for one of its parameters.
func parameterHelp(name string) string {
	for _, family := range uncertainty.Families() {
		for _, parameter := range family.Parameters {
			if parameter.Name == name {
				return fmt.Sprintf("for %s: %s", family.Kind, parameter.Help)
			}
		}
	}
	return ""
}
