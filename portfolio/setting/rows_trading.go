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
		Name: "impact", Stage: Trading, Default: "0", NotNegative: true,
		Help: "market impact: a change of Δ in a weight costs a further `C` × |Δ|^1.5",
	},
	{
		Name: "borrow-bps", Stage: Promising, Default: "0", NotNegative: true,
		Help: "fee for a short position: `B` basis points of it over the horizon",
	},
	{
		Name: "costs", Stage: Trading, Path: AlwaysPath, Hash: HashAsRead,
		Help: "`FILE` of asset and any of bps, impact, volume and borrow_bps, which win over the flags",
	},
}}
