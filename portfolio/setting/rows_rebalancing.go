package setting

var rebalancing = Subject{"Orders and their checks", []Row{
	{
		Name: "capital", Stage: Trading, NotNegative: true,
		Help: "the portfolio's worth `X` in currency, where its shares are not known: for orders, and for volumes",
	},
	{
		Name: "lot-size", Stage: Trading, Scope: Rebalancing, Default: "1", Stored: true,
		Fraction: "fractional-lot", NotNegative: true,
		Help: "every order is a multiple of `X` shares, such as 100 or 0.001",
	},
	{
		Name: "drift-band", Stage: Trading, Scope: Maintaining, NotNegative: true,
		Help: "make no orders while every weight is within `X` of the target and no limit is broken",
	},
	{
		Name: "min-trade", Stage: Trading, Scope: Rebalancing, NotNegative: true,
		Help: "leave out orders worth less than `X` in currency",
	},
	{
		Name: "fills", Stage: Trading, Scope: Rebalancing, Path: AlwaysPath, Hash: HashAsRead,
		Help: "`FILE` of asset,shares,price: what the last orders came to, with CASH rows for dividends and deposits",
	},
	{
		Name: "max-order", Stage: Trading, Scope: Rebalancing, Hash: HashNever, NotNegative: true,
		Help: "stop if any order is for more than the share `X` of the portfolio, first purchases aside",
	},
	{
		Name: "accept-data", Stage: Trading, Hash: HashNever,
		Help: "go on with data that look wrong, such as a wild price or a statement that does not add up",
	},
}}
