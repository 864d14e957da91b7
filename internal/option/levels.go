package option

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// MaxLevels is the most risk levels that one run may have.
const MaxLevels = 10_000

// ErrTooManyLevels is for more than [MaxLevels].
var ErrTooManyLevels = fmt.Errorf("more than the limit of %d levels; use a larger step", MaxLevels)

// ParseNumber reads a finite number.
func ParseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
		return v + 0, nil // adding 0 turns -0 into 0
	}
	if strings.HasSuffix(text, "%") {
		return 0, fmt.Errorf("%q is not a number; write a fraction, such as 0.05 for 5%%", text)
	}
	return 0, fmt.Errorf("%q is not a finite number", text)
}

// ParseCount reads a whole number that is not negative.
func ParseCount(text string) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%q is not a whole number of 0 or more", text)
	}
	return n, nil
}

// ParseLevels reads a comma-separated list of numbers and of ranges written
// FIRST:LAST:STEP. A range includes LAST when a step lands on it.
func ParseLevels(text string) ([]float64, error) {
	var levels []float64
	for item := range strings.SplitSeq(text, ",") {
		var numbers []float64
		for part := range strings.SplitSeq(item, ":") {
			v, err := ParseNumber(part)
			if err != nil {
				return nil, err
			}
			numbers = append(numbers, v)
		}
		switch len(numbers) {
		case 1:
			levels = append(levels, numbers[0])
		case 3:
			steps, err := expandRange(numbers[0], numbers[1], numbers[2])
			if err != nil {
				return nil, err
			}
			levels = append(levels, steps...)
		default:
			return nil, fmt.Errorf("%q is not a range; write FIRST:LAST:STEP, such as 0:3:0.25", item)
		}
		if len(levels) > MaxLevels {
			return nil, ErrTooManyLevels
		}
	}
	return levels, nil
}

// expandRange steps in exact decimals, so that 0:1:0.1 passes through 0.3 and ends at 1.
func expandRange(first, last, step float64) ([]float64, error) {
	if step <= 0 || last < first {
		return nil, fmt.Errorf("the range %g:%g:%g must rise from FIRST to LAST by a positive STEP", first, last, step)
	}
	if (last-first)/step > MaxLevels {
		return nil, ErrTooManyLevels
	}
	var levels []float64
	end, stride := decimal(last), decimal(step)
	for at := decimal(first); at.Cmp(end) <= 0; at.Add(at, stride) {
		v, _ := at.Float64()
		levels = append(levels, v)
	}
	return levels, nil
}

// decimal returns the shortest decimal that rounds to the finite number v.
func decimal(v float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return r
}
