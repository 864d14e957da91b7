package warning

// Codes of warnings about how a file was read.
const (
	EncodingGuessed  Code = "encoding-guessed"   // another code page may have been meant
	DatesGuessed     Code = "dates-guessed"      // the dates have a second reading
	ColumnGuessed    Code = "column-guessed"     // the values were chosen by their numbers, or look unfit
	UnitsGuessed     Code = "units-guessed"      // the numbers may be in another unit
	NamesGuessed     Code = "names-guessed"      // the assets may be misnamed, or two of them may be one
	PricesAdjusted   Code = "prices-adjusted"    // the file's factors were applied to its prices
	PricesUnadjusted Code = "prices-unadjusted"  // the prices may lack dividends
	RowsPassedOver   Code = "rows-passed-over"   // a footer, totals, or faults outside the dates used
	ColumnPassedOver Code = "column-passed-over" // a column that is not read
	TablePassedOver  Code = "table-passed-over"  // a table, sheet or file that is not read
	RowsRepeated     Code = "rows-repeated"      // many rows only repeat others, and count once
	NoRows           Code = "no-rows"            // a header with nothing under it
	SheetIgnored     Code = "sheet-ignored"      // --sheet without a workbook
	MonthsMerged     Code = "months-merged"      // month ends on different days became one row
	MoreWarnings     Code = "more-warnings"      // the count of warnings that are not shown
)

// Codes of warnings about a statement of holdings.
const (
	TakenAsCash       Code = "taken-as-cash"      // rows that are money and not positions
	TakenAsShort      Code = "taken-as-short"     // amounts without a sign that are owed
	PositionsAdded    Code = "positions-added"    // an asset is in several accounts or lots
	CashNotFound      Code = "cash-not-found"     // the statement's cash is absent or unclear
	PositionsScaled   Code = "positions-scaled"   // a multiplier or further shares make a row add up
	StatementAccepted Code = "statement-accepted" // it does not add up, and --accept-data lets it pass
	CurrencyAssumed   Code = "currency-assumed"   // assets that it does not describe are taken as ordinary
)

// Codes of warnings about the window of returns.
const (
	Delisted             Code = "delisted"                // assets without a recent value are left out
	RowsDroppedForGaps   Code = "rows-dropped-for-gaps"   // the assets are those that have the gaps
	AssetsDroppedForGaps Code = "assets-dropped-for-gaps" // by --missing drop-assets
	PartPeriod           Code = "part-period"             // the last rows cover only a part of a period
	LongReturn           Code = "long-return"             // one return spans many periods
	ShortWindow          Code = "short-window"            // there are fewer returns than --window asks for
	TooFewRows           Code = "too-few-rows"            // there are no more returns than assets
	PossibleSplit        Code = "possible-split"          // a price halves or doubles
	StalePrice           Code = "stale-price"             // a price stands still for some rows
	ConstantPrice        Code = "constant-price"          // a price never moves, and so is riskless
)
