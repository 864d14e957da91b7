package portfolio

import "strings"

// InfeasibleError reports a mandate that no portfolio meets.
type InfeasibleError struct {
	// Clash lists limits that cannot hold together. Unless there are dozens,
	// none can be left out.
	Clash []string
}

func (e *InfeasibleError) Error() string {
	return "the mandate is infeasible: no weights that sum to 1 meet " + strings.Join(e.Clash, " and ")
}
