package table

import (
	"math"
	"strconv"
	"strings"
)

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// PlainNumbers is a short cut for [Table.Cells] and [ParseNumber]. If a row ends,
// from the given column on, in exactly len(out) cells that are empty or plain
// numbers, it reads them in one pass, with NaN for an empty one. Otherwise it
// reports false, and leaves out in no useful state.
func (t *Table) PlainNumbers(row, column int, d Decimal, out []float64) bool {
	return plainNumbers(t.Text(row), t.Delimiter, column, d, out)
}

func plainNumbers(text string, delimiter byte, column int, d Decimal, out []float64) bool {
	at := 0
	if delimiter == byte(d) {
		return false
	}
	for ; column > 0 && at <= len(text); column-- {
		_, at = nextCell(text, at, delimiter)
	}
	for k := range out {
		if at > len(text) {
			return false
		}
		v, end := scanPlain(text, at, byte(d))
		if end < len(text) && text[end] != delimiter {
			return false
		}
		out[k], at = v, end+1
	}
	return at > len(text)
}

// parsePlain reads all of s as a plain number.
func parsePlain(s string, point byte) (float64, bool) {
	v, end := scanPlain(s, 0, point)
	return v, end > 0 && end == len(s)
}

// scanPlain reads the -ddd.ddde-dd that starts at a position, and returns where
// it ends, or NaN and that position if there is none. It rounds correctly: where
// the digits and the power of ten are both exact, one operation does that
// (Clinger, 1990).
func scanPlain(s string, from int, point byte) (v float64, end int) {
	var signBit uint64
	if from < len(s) && s[from] == '-' {
		signBit = 1
	}
	start := from + int(signBit)
	mantissa, end := readDigits(s, start, 0)
	digits, exponent := end-start, 0
	if end < len(s) && s[end] == point {
		start = end + 1
		mantissa, end = readDigits(s, start, mantissa)
		digits, exponent = digits+end-start, start-end
	}
	if end+1 < len(s) && s[end]|0x20 == 'e' {
		var written int
		written, end = scanExponent(s, end)
		exponent += written
	}
	switch {
	case digits == 0:
		return math.NaN(), from
	case digits > 19 || mantissa >= 1<<53 || exponent <= -len(exactPowers) || exponent >= len(exactPowers):
		v, err := strconv.ParseFloat(strings.Replace(s[from:end], string(rune(point)), ".", 1), 64)
		if err != nil {
			return math.NaN(), from
		}
		return v, end
	case exponent < 0:
		v = float64(int64(mantissa)) / exactPowers[-exponent]
	default:
		v = float64(int64(mantissa)) * exactPowers[exponent]
	}
	return math.Float64frombits(math.Float64bits(v) | signBit<<63), end
}

// scanExponent reads the e-dd whose e is at a position, and returns where it ends,
// or 0 and that position if it has no digits or too many.
func scanExponent(s string, at int) (exponent, end int) {
	const mostDigits = 4
	start := at + 1
	if s[start] == '-' || s[start] == '+' {
		start++
	}
	n, end := readDigits(s, start, 0)
	switch {
	case end == start || end > start+mostDigits:
		return 0, at
	case s[start-1] == '-':
		return -int(n), end
	}
	return int(n), end
}

// readDigits appends the digits from position i to n, and returns where they end.
func readDigits(s string, i int, n uint64) (uint64, int) {
	for ; uint(i) < uint(len(s)) && isDigit(s[i]); i++ {
		n = 10*n + uint64(s[i]-'0')
	}
	return n, i
}
