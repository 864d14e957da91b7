package portfolio

import (
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/fault"
)

// InfeasibleError reports a mandate that no portfolio meets.
type InfeasibleError struct {
	// Clash lists limits that cannot hold together. Unless there are dozens,
	// none can be left out.
	Clash []string
	// Nearest is nil unless a cap or a floor is among them.
	Nearest *Nearest
}

// Nearest is how close the other limits let a measure come to its own.
type Nearest struct {
	// Limit is the name of a cap's flag, such as max-volatility, and is empty for the Highest.
	Limit string
	// Measure is in words, such as "tracking error".
	Measure string
	// Value is the least that can be had, or else the Highest.
	Value   float64
	Highest bool
	// Proven is false if a search ran out of time, so that better may exist.
	Proven bool
}

// String rounds the value so that it can be had, with some room.
func (n Nearest) String() string {
	most, how, round, room := "least", "that the other limits allow", math.Ceil, 0.01
	if n.Highest {
		most, round, room = "best", math.Floor, -room
	}
	if !n.Proven {
		how = "found within the other limits"
	}
	shown := n.Value + 0 // not -0
	if digit := math.Pow(10, math.Floor(math.Log10(math.Abs(shown)))-4); digit > 0 {
		shown = round(shown/digit+room) * digit
	}
	return fmt.Sprintf("the %s %s %s is %.5g", most, n.Measure, how, shown)
}

// Is makes the error match job.ErrInfeasible.
func (*InfeasibleError) Is(target error) bool { return target == fault.ErrInfeasible }

func (e *InfeasibleError) Error() string {
	text := "the mandate is infeasible: no weights that sum to 1 meet " + strings.Join(e.Clash, " and ")
	if e.Nearest != nil {
		text += "; " + e.Nearest.String()
	}
	return text
}

// TightCapError reports a solve that found no weights under a cap on risk, and no
// proof that there are none.
type TightCapError struct {
	Err     error
	Nearest *Nearest
}

func (e *TightCapError) Error() string { return fmt.Sprintf("%v; %v", e.Err, e.Nearest) }

func (e *TightCapError) Unwrap() error { return e.Err }
