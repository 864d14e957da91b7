package setting

import "github.com/robustport/robustport/internal/option"

var window = Subject{"Window of the history", []Row{
	{
		Name: "window", Stage: Selecting, Scope: Inspecting, Common: true, Compare: CompareByOutcome,
		Help: "use only the last `N` returns",
	},
	{
		Name: "every", Stage: Promising, Scope: Backtesting, Common: true,
		Help: "trade every `N` rows (default monthly)",
	},
	{
		Name: "from", Stage: Selecting, Scope: Inspecting, Check: checkDate, Hash: HashNever, Compare: CompareByOutcome,
		Help: "use returns from this `DATE` (YYYY-MM-DD)",
	},
	{
		Name: "to", Stage: Selecting, Scope: Inspecting, Check: checkDate, Hash: HashNever, Compare: CompareByOutcome,
		Help: "use returns up to this `DATE`",
	},
	{
		Name: "missing", Stage: Selecting, Scope: Inspecting,
		Words: option.Missing, Default: option.MissingDropDates, Stored: true,
		Help: "what to do about gaps",
	},
}}

// How a file is read shows in the numbers that come of it, so none of these is hashed.
var reading = Subject{"Reading the data, if not as detected", []Row{
	{
		Name: "data", Stage: Reading, Scope: Arguments, Path: AlwaysPath, Hash: HashNever, Compare: CompareByOutcome,
		Help: "the `FILE`s and folders of prices, returns or moments",
	},
	{
		Name: "input", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Words: option.Choice{"prices", "returns", "percent", "gross", "log", "moments"},
		Help:  "what the numbers are",
	},
	{
		Name: "date-order", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Words: option.Choice{"dmy", "mdy", "ymd"},
		Help:  "how dates are written",
	},
	{
		Name: "decimal", Stage: Reading, Scope: Inspecting, Hash: HashNever, Words: option.Choice{"point", "comma"},
		Help: "the decimal mark",
	},
	{
		Name: "encoding", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Help: "the text's encoding: a `NAME` such as shift-jis",
	},
	{
		Name: "sheet", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Help: "`NAME` of the sheet to read in a workbook",
	},
	{
		Name: "header-row", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Help: "`LINE` of the header, or none",
	},
	{
		Name: "date-column", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Help: "`COLUMN` of the dates, by name or number, or none",
	},
	{
		Name: "asset-column", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Help: "`COLUMN` that names each row's asset, or none",
	},
	{
		Name: "value-column", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Help: "`COLUMN` of the prices or returns, or a list of the assets' columns, such as 2-5,8",
	},
	{
		Name: "transpose", Stage: Reading, Scope: Inspecting, Hash: HashNever,
		Help: "exchange the rows and columns of the data first",
	},
}}

var readingHoldings = Subject{"Reading the holdings, if not as detected", []Row{
	{
		Name: "holdings-header-row", Stage: Trading, Hash: HashNever,
		Help: "`LINE` of the holdings' header, or none",
	},
	{
		Name: "holdings-asset-column", Stage: Trading, Hash: HashNever,
		Help: "`COLUMN` of the holdings' names, by name or number",
	},
	{
		Name: "holdings-shares-column", Stage: Trading, Hash: HashNever,
		Help: "`COLUMN` of the shares held",
	},
	{
		Name: "holdings-weight-column", Stage: Trading, Hash: HashNever,
		Help: "`COLUMN` of the weights held",
	},
	{
		Name: "holdings-value-column", Stage: Trading, Hash: HashNever,
		Help: "`COLUMN` of each holding's worth, which gives the amount of cash",
	},
	{
		Name: "holdings-cash", Stage: Trading, Hash: HashNever,
		Help: "`NAMES` of the holdings that are cash, with commas; none if CASH is a stock",
	},
}}
