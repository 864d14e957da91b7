package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/uncertainty"
)

// jobFlags holds the flags that describe one portfolio's job.
type jobFlags struct {
	portfolio.Settings
	label string
	asOf  string
}

// declare adds every flag of the model: levels, set, data, estimate and mandate.
// defaultTheta is only shown in the help, as the job applies it.
func (j *jobFlags) declare(flags *pflag.FlagSet, defaultTheta string) {
	j.declareSet(flags, defaultTheta)
	j.declareMandate(flags)
	j.declareBenchmark(flags)
	j.declareCaps(flags)
	j.declareEstimate(flags)
	j.declareData(flags)
}

// declareLabels adds --portfolio and --as-of as labels of a run.
func (j *jobFlags) declareLabels(flags *pflag.FlagSet) {
	flags.StringVar(&j.label, "portfolio", option.DefaultPortfolio, "`NAME` to store the run under")
	dateFlag(flags, &j.asOf, "as-of", "`DATE` to store the run under (default the last date used)")
}

func (j *jobFlags) declareSet(flags *pflag.FlagSet, defaultTheta string) {
	levelsFlag(flags, &j.Theta, "theta", "risk level θ: guard against `X` standard deviations of bad luck (for cvar, X mean shortfalls)")
	flags.Lookup("theta").DefValue = defaultTheta
	levelsFlag(flags, &j.BreachRate, "breach-rate", "in place of θ, the probability `P` that the worst case is broken, checked on earlier data")
	levelsFlag(flags, &j.Confidence, "confidence", "in place of θ, the probability `P` that the ellipsoid holds the returns")
	flags.BoolVar(&j.MaxSharpe, "max-sharpe", false, "in place of θ, the largest θ whose worst case is still --risk-free: the highest Sharpe ratio")
	numberFlag(flags, &j.RiskFree, "risk-free", 0, "for max-sharpe: the riskless return `R` over the horizon (default 0)")
	sets, help := uncertainty.Names(), map[string]string{}
	for _, family := range uncertainty.Families() {
		for _, p := range family.Parameters {
			help[p.Name] = fmt.Sprintf("for %s: %s", family.Kind, p.Help)
		}
	}
	choiceFlag(flags, &j.Set, "set", sets[0], sets, "outcomes to guard against")
	numberFlag(flags, &j.Kappa, "kappa", option.DefaultKappa, help["kappa"])
	flags.StringVar(&j.Anchor, "anchor", option.AnchorEqual, help["anchor"])
	markPath(flags, "anchor", option.AnchorEqual, option.AnchorHoldings)
	optionalFlag(flags, &j.Gamma, "gamma", help["gamma"])
	optionalFlag(flags, &j.Tail, "tail", help["tail"])
	flags.Lookup("tail").DefValue = formatNumber(option.DefaultTail)
}

// setHelp lists the sets.
func setHelp() string {
	text := "--set chooses what to guard against:\n\n"
	for _, family := range uncertainty.Families() {
		text += fmt.Sprintf("  %-9s  %s\n", family.Kind, family.Help)
	}
	return text
}

func (j *jobFlags) declareMandate(flags *pflag.FlagSet) {
	numberFlag(flags, &j.MinWeight, "min-weight", 0, "least weight `X` of every asset; below 0 allows short sales (default 0)")
	optionalFlag(flags, &j.MaxWeight, "max-weight", "greatest weight `X` of every asset, such as 0.1")
	optionalFlag(flags, &j.MaxLeverage, "max-leverage", "greatest sum `X` of absolute weights, such as 1.6 for 130/30")
	pathFlag(flags, &j.Groups, "groups", "`FILE` of asset,group")
	pathFlag(flags, &j.Limits, "limits", "`FILE` of name,min,max for assets, groups and factors")
	pathFlag(flags, &j.Holdings, "holdings", "`FILE` of asset,weight, or of asset,shares with an optional CASH row")
	flags.StringVar(&j.HoldingsHeaderRow, "holdings-header-row", "", "`LINE` of the holdings' header, or none, if not as detected")
	flags.StringVar(&j.HoldingsAssetColumn, "holdings-asset-column", "", "`COLUMN` of the holdings' names, by name or number")
	flags.StringVar(&j.HoldingsSharesColumn, "holdings-shares-column", "", "`COLUMN` of the shares held")
	flags.StringVar(&j.HoldingsWeightColumn, "holdings-weight-column", "", "`COLUMN` of the weights held")
	flags.StringVar(&j.HoldingsValueColumn, "holdings-value-column", "", "`COLUMN` of each holding's worth, which gives the amount of cash")
	flags.StringVar(&j.HoldingsCash, "holdings-cash", "", "`NAMES` of the holdings that are cash, with commas; none if CASH is a stock")
	optionalFlag(flags, &j.MaxTurnover, "max-turnover", "greatest sum `X` of absolute changes from the holdings")
	numberFlag(flags, &j.CostBps, "cost-bps", 0, "cost of trading: `B` basis points of the amount traded")
	pathFlag(flags, &j.Costs, "costs", "`FILE` of asset,bps; an asset that it omits pays --cost-bps")
}

func (j *jobFlags) declareBenchmark(flags *pflag.FlagSet) {
	wordOrPathFlag(flags, &j.Benchmark, "benchmark", option.Benchmarks,
		"what to measure against: equal, a `FILE` of asset,weight, or the name of a column of the data, which is then never bought")
}

func (j *jobFlags) declareCaps(flags *pflag.FlagSet) {
	flags.BoolVar(&j.Relative, "relative", false, "take the worst case of the return above the benchmark's")
	optionalFlag(flags, &j.MaxActive, "max-active", "greatest difference `X` of any weight from the benchmark's")
	optionalFlag(flags, &j.MaxTrackingError, "max-tracking-error", "greatest tracking error `X` over the horizon, such as 0.03")
	optionalFlag(flags, &j.MaxVolatility, "max-volatility", "greatest volatility `X` over the horizon, such as 0.1")
	optionalFlag(flags, &j.Floor, "floor", "find the most expected return whose worst case is at least `X`, such as -0.1")
	countFlag(flags, &j.MaxHoldings, "max-holdings", 0, "hold at most `K` assets")
	numberFlag(flags, &j.MinPosition, "min-position", 0, "hold each asset at a size of at least `X`, or not at all")
	flags.StringVar(&j.TimeLimit, "time-limit", "",
		"for max-holdings and min-position: search each level for at most this `DURATION` (default "+portfolio.DefaultTimeLimit.String()+")")
}

func (j *jobFlags) declareEstimate(flags *pflag.FlagSet) {
	wordOrPathFlag(flags, &j.Mean, "mean", option.Means,
		"expected returns: "+strings.Join(option.Means, ", ")+", or a `FILE` of asset,mean that may be dated (default sample; shrunk with --breach-rate)")
	optionalFlag(flags, &j.MarketAversion, "market-aversion", "for equilibrium: the risk aversion `D` of the benchmark's holders (default 2.5)")
	pathFlag(flags, &j.Views, "views", "`FILE` of view,return,confidence: Black-Litterman views on top of --mean")
	wordOrPathFlag(flags, &j.Covariance, "covariance", option.Covariances,
		"estimate of risk: "+strings.Join(option.Covariances, ", ")+", or a `FILE` with a matrix (default shrunk)")
	numberFlag(flags, &j.HalfLife, "half-life", 0, "for ewma: a return's weight halves every `N` rows")
	countFlag(flags, &j.Factors, "factors", 0, "for factor: keep `K` principal components")
	pathFlag(flags, &j.Exposures, "exposures", "`FILE` of asset and a column for each factor")
	pathFlag(flags, &j.FactorCovariance, "factor-covariance", "`FILE` with the factors' covariance: with --exposures and its column specific, your own risk model")
	choiceFlag(flags, &j.Uncertainty, "uncertainty", "", option.Uncertainties, "what is uncertain, the returns or their estimated mean")
	flags.Lookup("uncertainty").Usage += " (default returns; both with --breach-rate)"
	countFlag(flags, &j.Horizon, "horizon", 0, "look `N` rows ahead (default one year)")
	pathFlag(flags, &j.Correlation, "correlation", "`FILE` with a correlation matrix, for a moments table")
}

func (j *jobFlags) declareData(flags *pflag.FlagSet) {
	dateFlag(flags, &j.From, "from", "use returns from this `DATE` (YYYY-MM-DD)")
	dateFlag(flags, &j.To, "to", "use returns up to this `DATE`")
	countFlag(flags, &j.Window, "window", 0, "use only the last `N` returns")
	choiceFlag(flags, &j.Missing, "missing", option.MissingDropDates, option.Missing, "what to do about gaps")
	choiceFlag(flags, &j.Input, "input", "",
		names(history.Prices, history.Net, history.Percent, history.Gross, history.Log, history.Moments), "what the numbers are, if not as detected")
	choiceFlag(flags, &j.DateOrder, "date-order", "", []string{"dmy", "mdy", "ymd"}, "how dates are written, if not as detected")
	choiceFlag(flags, &j.Decimal, "decimal", "", []string{"point", "comma"}, "the decimal mark, if not as detected")
	flags.StringVar(&j.Encoding, "encoding", "", "the text's encoding, if not as detected: a `NAME` such as shift-jis")
	flags.StringVar(&j.Sheet, "sheet", "", "`NAME` of the sheet to read in a workbook")
	flags.StringVar(&j.HeaderRow, "header-row", "", "`LINE` of the header, or none, if not as detected")
	flags.StringVar(&j.DateColumn, "date-column", "", "`COLUMN` of the dates, by name or number, or none")
	flags.StringVar(&j.AssetColumn, "asset-column", "", "`COLUMN` that names each row's asset, or none")
	flags.StringVar(&j.ValueColumn, "value-column", "", "`COLUMN` of the prices or returns, or a list of the assets' columns, such as 2-5,8")
	flags.BoolVar(&j.Transpose, "transpose", false, "exchange the rows and columns of the data first")
}

// spec returns the job that the flags describe, on the files in data.
func (a *app) spec(flags jobFlags, data []string) job.Spec {
	asOf, _ := option.ParseDate(flags.asOf) // the flag has checked it
	flags.Data = data
	typed := a.config.typedFlags()
	typedLevels := slices.ContainsFunc(option.LevelSettings, func(flag string) bool { return slices.Contains(typed, flag) })
	return job.Spec{
		Settings: flags.Settings, Strict: typed, SharedLevels: !typedLevels,
		Portfolio: flags.label, AsOf: asOf, Stdin: a.stdin,
	}
}

// needFiles is the argument rule of a command that reads data.
func needFiles(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s needs a FILE of prices, returns or moments (a folder will do, and - is standard input)", cmd.Name())
	}
	return nil
}
