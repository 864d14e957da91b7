package option

import (
	"fmt"
	"strconv"
	"strings"
)

// What to do when no weights meet a mandate.
const (
	InfeasibleStop     = "stop"
	InfeasibleApproach = "approach"
)

// Cash is the range of a portfolio's cash, as a fraction of its worth. The zero value is none.
type Cash struct{ Min, Max float64 }

// ParseCash reads X or MIN:MAX. Empty text is no cash.
func ParseCash(text string) (Cash, error) {
	if text == "" {
		return Cash{}, nil
	}
	low, high, isRange := strings.Cut(text, ":")
	if !isRange {
		high = low
	}
	least, lowErr := ParseNumber(strings.TrimSpace(low))
	most, highErr := ParseNumber(strings.TrimSpace(high))
	switch {
	case lowErr != nil || highErr != nil:
		return Cash{}, fmt.Errorf("%q is not a fraction such as 0.03, or a range such as 0:0.1", text)
	case least > most:
		return Cash{}, fmt.Errorf("the range %s starts above its end", text)
	}
	return Cash{Min: least, Max: most}, nil
}

// String is the one spelling of the range, which [ParseCash] reads back.
func (c Cash) String() string {
	format := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	switch {
	case c == Cash{}:
		return ""
	case c.Min == c.Max:
		return format(c.Min)
	}
	return format(c.Min) + ":" + format(c.Max)
}
