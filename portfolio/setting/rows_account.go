package setting

import "github.com/robustport/robustport/internal/option"

var account = Subject{"Cash and restrictions", []Row{
	{
		Name: "cash", Stage: Promising, Default: "0", Check: checkCash,
		Help: "hold the fraction `X` in cash, or the best within MIN:MAX; below 0 is a loan (default 0)",
	},
	{
		Name: "no-sell", Stage: Trading,
		Help: "never sell these `NAMES` of assets or groups, with commas, or all",
	},
	{
		Name: "no-buy", Stage: Trading,
		Help: "never buy these `NAMES` of assets or groups, with commas, or all",
	},
	{
		Name: "when-infeasible", Stage: Trading,
		Words: option.Choice{option.InfeasibleStop, option.InfeasibleApproach}, Default: option.InfeasibleStop,
		Help: "if the turnover cap or the restrictions rule out the mandate, whether to come as close as they allow",
	},
}}

func checkCash(text string) error {
	_, err := option.ParseCash(text)
	return err
}
