package portfolio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/fault"
)

const (
	// A nearest value is shown to nearestDigits, rounded outward from nearestRoom of the last one beyond it.
	nearestDigits, nearestRoom = 5, 0.01
)

// InfeasibleError reports a mandate that no portfolio meets.
type InfeasibleError struct {
	// Clash lists limits that cannot hold together. Unless there are dozens,
	// none can be left out.
	Clash []string
	// Limits names each of them: a setting, an asset, a group, a factor or a scenario.
	Limits []string
	// Nearest is nil unless a cap or a floor is among them.
	Nearest *Nearest
	// Invested words what the weights must sum to, if that is not 1.
	Invested string
}

// Is makes the error match job.ErrInfeasible.
func (*InfeasibleError) Is(target error) bool { return target == fault.ErrInfeasible }

func (e *InfeasibleError) Error() string {
	text := fmt.Sprintf("the mandate is infeasible: no weights that sum to %s meet %s",
		cmp.Or(e.Invested, "1"), strings.Join(e.Clash, " and "))
	if e.Nearest != nil {
		text += "; " + e.Nearest.String()
	}
	return text
}

// Nearest is how close the other limits let a measure come to its own.
type Nearest struct {
	// Limit is the name of its flag: max-volatility, max-tracking-error, floor or risk-free.
	Limit string
	// Measure is in words, such as "tracking error".
	Measure string
	// Value is the least that can be had, or else the Highest.
	Value   float64
	Highest bool
	// Proven is false if a search ran out of time, so that better may exist.
	Proven bool
	// Insufficient is set if the mandate may be infeasible even with this limit at Value. That
	// then holds for only some of the other limits, or not at the θ that a breach rate asks for.
	Insufficient bool
}

// String offers a value that can be had, or else says that none is enough.
func (n Nearest) String() string {
	if n.Insufficient && n.Highest {
		return fmt.Sprintf("to see the best worst case, solve without the %s", n.Limit)
	}
	if n.Insufficient {
		const format = "raising %s to the least %s would not be enough, as other limits clash too"
		return fmt.Sprintf(format, n.Limit, n.Measure)
	}
	most, how := "least", "that the other limits allow"
	if n.Highest {
		most = "best"
	}
	if !n.Proven {
		how = "found within the other limits"
	}
	return fmt.Sprintf("the %s %s %s is %.*g", most, n.Measure, how, nearestDigits, n.rounded())
}

// rounded returns the value with a little room, in the digits that are shown.
func (n Nearest) rounded() float64 {
	if n.Value == 0 {
		return 0 // and not -0
	}
	lastDigit := math.Pow(10, math.Floor(math.Log10(math.Abs(n.Value)))-(nearestDigits-1))
	if n.Highest {
		return math.Floor(n.Value/lastDigit-nearestRoom) * lastDigit
	}
	return math.Ceil(n.Value/lastDigit+nearestRoom) * lastDigit
}

// nearestOf returns the nearest value that an error offers, or nil.
func nearestOf(err error) *Nearest {
	if infeasible, ok := errors.AsType[*InfeasibleError](err); ok {
		return infeasible.Nearest
	}
	if tight, ok := errors.AsType[*TightCapError](err); ok {
		return tight.Nearest
	}
	return nil
}

// TightCapError reports a solve that found no weights under a cap on risk, and no
// proof that there are none.
type TightCapError struct {
	Err     error
	Nearest *Nearest
}

func (e *TightCapError) Error() string { return fmt.Sprintf("%v; %v", e.Err, e.Nearest) }

func (e *TightCapError) Unwrap() error { return e.Err }
