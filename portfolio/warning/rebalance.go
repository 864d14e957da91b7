package warning

// Codes of warnings about rounding a target to orders in shares.
const (
	RoundedPastLimit Code = "rounded-past-limit" // whole lots leave a limit unmet
	SharesRemain     Code = "shares-remain"      // a position that the target closes cannot be sold whole
	IdleCash         Code = "idle-cash"          // much more stays in cash than the target has
)
