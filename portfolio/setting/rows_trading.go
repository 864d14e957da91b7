package setting

var trading = Subject{"Holdings and costs", []Row{
	{
		Name: "holdings", Stage: Trading, Common: true, Path: AlwaysPath, Hash: HashAsRead,
		Help: "`FILE` of asset,weight, or of asset,shares with an optional CASH row",
	},
	{
		Name: "max-turnover", Stage: Trading, NotNegative: true,
		Help: "greatest sum `X` of absolute changes from the holdings",
	},
	{
		Name: "cost-bps", Stage: Trading, Default: "0",
		Help: "cost of trading: `B` basis points of the amount traded",
	},
	{
		Name: "costs", Stage: Trading, Path: AlwaysPath, Hash: HashAsRead,
		Help: "`FILE` of asset,bps; an asset that it omits pays --cost-bps",
	},
}}
