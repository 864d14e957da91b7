package setting

import (
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
)

var mandate = Subject{"Limits on weights", []Row{
	{
		Name: "max-weight", Stage: Promising, Common: true,
		Help: "greatest weight `X` of every asset, such as 0.1",
	},
	{
		Name: "min-weight", Stage: Promising, Default: "0",
		Help: "least weight `X` of every asset; below 0 allows short sales (default 0)",
	},
	{
		Name: "max-leverage", Stage: Promising, NotNegative: true,
		Help: "greatest sum `X` of absolute weights, such as 1.6 for 130/30",
	},
	{
		Name: "groups", Stage: Promising, Path: AlwaysPath, Hash: HashAsRead,
		Help: "`FILE` of asset,group",
	},
	{
		Name: "limits", Stage: Promising, Path: AlwaysPath, Hash: HashAsRead,
		Help: "`FILE` of name,min,max for assets, groups, factors and scenarios",
	},
	{
		Name: "stress", Stage: Promising, Path: AlwaysPath,
		Help: "`FILE` of scenario,from,to or scenario,asset,return: stress tests, which --limits may name; " +
			"may be repeated",
	},
	{
		Name: "max-holdings", Stage: Promising, NotNegative: true,
		Help: "hold at most `K` assets",
	},
	{
		Name: "min-position", Stage: Promising, NotNegative: true,
		Help: "hold each asset at a size of at least `X`, or not at all",
	},
	{
		Name: "time-limit", Stage: Trading,
		Help: "for max-holdings and min-position: search each level for at most this `DURATION` (default " +
			portfolio.DefaultTimeLimit.String() + ")",
	},
}}

var benchmarkAndCaps = Subject{"Benchmark and caps on risk", []Row{
	{
		Name: "benchmark", Stage: Promising, Scope: Inspecting, Path: NameOrPath, Words: option.Benchmarks,
		Help: "what to measure against: equal, a `FILE` of asset,weight, " +
			"or the name of a column of the data, which is then never bought",
	},
	{
		Name: "follow", Stage: Promising, Path: NameOrPath,
		Help: "track a model with the least error: a `FILE` of asset,weight, or in rebalance another portfolio's name",
	},
	{
		Name: "relative", Stage: Promising,
		Help: "take the worst case of the return above the benchmark's",
	},
	{
		Name: "max-active", Stage: Promising, NotNegative: true,
		Help: "greatest difference `X` of any weight from the benchmark's",
	},
	{
		Name: "max-tracking-error", Stage: Promising, NotNegative: true,
		Help: "greatest tracking error `X` over the horizon, such as 0.03",
	},
	{
		Name: "max-volatility", Stage: Promising, NotNegative: true,
		Help: "greatest volatility `X` over the horizon, such as 0.1",
	},
	{
		Name: "floor", Stage: Promising,
		Help: "find the most expected return whose worst case is at least `X`, such as -0.1",
	},
}}
