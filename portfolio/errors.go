package portfolio

import (
	"strings"

	"github.com/robustport/robustport/internal/fault"
)

// InfeasibleError reports a mandate that no portfolio meets.
type InfeasibleError struct {
	// Clash lists limits that cannot hold together. Unless there are dozens,
	// none can be left out.
	Clash []string
}

// Is makes the error match job.ErrInfeasible.
func (*InfeasibleError) Is(target error) bool { return target == fault.ErrInfeasible }

func (e *InfeasibleError) Error() string {
	return "the mandate is infeasible: no weights that sum to 1 meet " + strings.Join(e.Clash, " and ")
}
