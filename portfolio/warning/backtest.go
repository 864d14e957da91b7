package warning

// Codes of warnings about a backtest's walk.
const (
	NeverListed     Code = "never-listed"     // assets that never had a whole window at a trade
	EnteredLate     Code = "entered-late"     // assets that entered after the first trade
	LeftEarly       Code = "left-early"       // assets that ran out of data, and were sold at their last value
	TradesPostponed Code = "trades-postponed" // trades waited for an asset's value
	WalkCutShort    Code = "walk-cut-short"   // gaps allowed no trade toward the end
	TradesSkipped   Code = "trades-skipped"   // the mandate was infeasible, and the holdings were kept
	TurnoverPassed  Code = "turnover-passed"  // the turnover cap gave way to the other limits
	LimitsEased     Code = "limits-eased"     // a floor, a cap or the risk-free rate gave way
	LimitsUnmet     Code = "limits-unmet"     // trades approached a mandate that they could not meet
	TradesUnproven  Code = "trades-unproven"  // allocations with the status local
	WealthLost      Code = "wealth-lost"      // a strategy lost everything
	WalkTooShort    Code = "walk-too-short"   // no horizon ended within the walk
	WalkUndated     Code = "walk-undated"     // the horizon is taken to be a year
)

// RecordIncomplete counts the dates of a record on which no promise could be made.
const RecordIncomplete Code = "record-incomplete"
