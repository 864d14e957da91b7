package setting

import (
	"strings"

	"github.com/robustport/robustport/internal/option"
)

var forecasts = Subject{"Forecasts", []Row{
	{
		// What it asks of the estimator is in the estimate's key by itself, so that forecasts can share an estimate.
		Name: "mean", Stage: Promising, Scope: Inspecting, Common: true,
		Path: WordOrPath, Words: option.Means, Default: option.MeanSample, Hash: HashAsRead,
		Help: "expected returns: " + strings.Join(option.Means, ", ") +
			", or a `FILE` of asset,mean that may be dated; --breach-rate implies tempered",
	},
	{
		Name: "mean-fallback", Stage: Promising, Scope: Inspecting, Words: option.Means,
		Help: "for a file of forecasts: the mean of the assets that it lacks, which are otherwise an error",
	},
	{
		Name: "market-aversion", Stage: Promising, Scope: Inspecting, NotNegative: true,
		Help: "for equilibrium: the risk aversion `D` of the benchmark's holders (default 2.5)",
	},
	{
		Name: "views", Stage: Promising, Scope: Inspecting, Path: AlwaysPath,
		Help: "`FILE` of view,return,confidence: Black-Litterman views on top of --mean",
	},
}}

var riskEstimate = Subject{"Estimate of risk", []Row{
	{
		Name: "horizon", Stage: Estimating, Scope: Inspecting, Common: true, Compare: CompareByOutcome,
		Help: "look `N` rows ahead (default one year)",
	},
	{
		Name: "covariance", Stage: Estimating, Scope: Inspecting, Compare: CompareAsRisk,
		Path: WordOrPath, Words: option.Covariances, Default: option.Covariances[0],
		Help: "estimate of risk: " + strings.Join(option.Covariances, ", ") + ", or a `FILE` with a matrix",
	},
	{
		Name: "half-life", Stage: Estimating, Scope: Inspecting, Compare: CompareAsRisk,
		Help: "for ewma: a return's weight halves every `N` rows",
	},
	{
		Name: "factors", Stage: Estimating, Scope: Inspecting, Compare: CompareAsRisk,
		Help: "for factor: keep `K` principal components",
	},
	{
		Name: "exposures", Stage: Estimating, Scope: Inspecting, Path: AlwaysPath,
		Help: "`FILE` of asset and a column for each factor",
	},
	{
		Name: "factor-covariance", Stage: Estimating, Scope: Inspecting, Compare: CompareAsRisk, Path: AlwaysPath,
		Help: "`FILE` with the factors' covariance: with --exposures and its column specific, your own risk model",
	},
	{
		Name: "correlation", Stage: Estimating, Scope: Inspecting, Compare: CompareAsRisk,
		Path: AlwaysPath, Hash: HashAsRead,
		Help: "`FILE` with a correlation matrix, for a moments table",
	},
	{
		Name: "uncertainty", Stage: Estimating, Scope: Inspecting,
		Words: option.Uncertainties, Default: option.UncertainReturns,
		Help: "what is uncertain, the returns or their estimated mean (--breach-rate implies both)",
	},
}}
