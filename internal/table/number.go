package table

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/currency"
	"golang.org/x/text/width"

	"github.com/robustport/robustport/internal/lexicon"
)

var (
	gapWords      = lexicon.Ranked("gap")
	currencySigns = lexicon.Ranked("currency sign")
	magnitudes    = lexicon.Ranked("magnitude")
)

// Decimal is the character between a number's whole part and its fraction.
type Decimal byte

// The two number styles.
const (
	Point Decimal = '.'
	Comma Decimal = ','
)

func (d Decimal) String() string {
	if d == Comma {
		return "comma"
	}
	return "point"
}

// other is the thousands separator that goes with d.
func (d Decimal) other() Decimal { return Point + Comma - d }

// Form says what a cell that should hold a number turned out to be.
type Form uint8

// The forms of a cell. Those from Plain on are numbers.
const (
	Invalid Form = iota
	Missing
	Plain
	PercentSign
	CurrencySign
)

// IsNumber reports whether the cell has a value.
func (f Form) IsNumber() bool { return f >= Plain }

// ParseNumber reads a cell. The value is as written, so 1.5 for "1.5%", and is
// NaN unless the form is a number.
func ParseNumber(cell string, d Decimal) (float64, Form) {
	if v, ok := parsePlain(cell, byte(d)); ok {
		return v, Plain
	}
	return parseSpelled(cell, d)
}

// IsNumber reports whether a cell is a number in either style.
func IsNumber(cell string) bool {
	_, point := ParseNumber(cell, Point)
	if point != Invalid {
		return point.IsNumber()
	}
	_, comma := ParseNumber(cell, Comma)
	return comma.IsNumber()
}

// parseSpelled strips a number of its signs and separators, and reads the rest as plain.
func parseSpelled(cell string, d Decimal) (float64, Form) {
	if IsMissing(cell) {
		return math.NaN(), Missing
	}
	first, last := strings.IndexFunc(cell, unicode.IsDigit), strings.LastIndexFunc(cell, unicode.IsDigit)
	if first < 0 {
		return math.NaN(), Invalid
	}
	if !isDigit(cell[first]) || !isDigit(cell[last]) {
		if plain := narrow(cell); plain != cell {
			return parseSpelled(plain, d)
		}
		return math.NaN(), Invalid
	}
	if first > 0 && cell[first-1] == byte(d) && (first == 1 || !isLetter(cell[first-2])) {
		first--
	}
	if last+1 < len(cell) && cell[last+1] == byte(d) {
		last++
	}
	negative, form := readAffixes(cell[:first], cell[last+1:])
	digits, grouped := ungroup(cell[first:last+1], d)
	v, ok := parsePlain(digits, byte(d))
	if form == Invalid || !grouped || !ok {
		return math.NaN(), Invalid
	}
	if negative {
		v = -v
	}
	return v, form
}

// narrow writes full-width characters, and Arabic, Persian and Thai digits, in ASCII.
func narrow(cell string) string {
	return strings.Map(func(r rune) rune {
		for _, zero := range [...]rune{'٠', '۰', '๐'} {
			if zero <= r && r <= zero+9 {
				return '0' + r - zero
			}
		}
		switch r {
		case '٫':
			return '.'
		case '٬':
			return ','
		}
		return r
	}, width.Narrow.String(cell))
}

// readAffixes interprets what stands before and after the digits.
func readAffixes(before, after string) (negative bool, form Form) {
	signs := 0
	if strings.Contains(before, "(") && strings.Contains(after, ")") {
		before, after = strings.Replace(before, "(", "", 1), strings.Replace(after, ")", "", 1)
		negative, signs = true, 1
	}
	form = Plain
	for _, affix := range [...]string{strings.TrimPrefix(before, "'"), after} {
		unit := strings.TrimFunc(affix, func(r rune) bool {
			minus := strings.ContainsRune("-−–－▲△", r)
			if minus || r == '+' {
				negative, signs = minus, signs+1
			}
			return minus || r == '+' || isPadding(r)
		})
		switch {
		case unit == "":
		case form == Plain && (unit == "%" || unit == "％"):
			form = PercentSign
		case form != PercentSign && isCurrency(unit):
			form = CurrencySign
		default:
			return false, Invalid
		}
	}
	if signs > 1 {
		return false, Invalid
	}
	return negative, form
}

// isCurrency accepts symbols such as $ and HK$, ISO codes, and the usual abbreviations.
func isCurrency(s string) bool {
	symbol, size := utf8.DecodeLastRuneInString(s)
	if prefix := s[:len(s)-size]; unicode.Is(unicode.Sc, symbol) {
		return len(prefix) <= 3 && strings.TrimFunc(prefix, unicode.IsUpper) == ""
	}
	if currencySigns[s] > 0 {
		return true
	}
	_, err := currency.ParseISO(s)
	return err == nil
}

// ungroup removes thousands separators. It reports false if they are misplaced,
// which is how the number style that a file does not use is ruled out.
func ungroup(s string, d Decimal) (string, bool) {
	whole, _, _ := strings.Cut(s, string(rune(d)))
	groups := func(r rune) bool { return r == rune(d.other()) || r == '\'' || r == '’' || unicode.IsSpace(r) }
	at := strings.IndexFunc(whole, groups)
	if at < 0 {
		return s, true
	}
	_, size := utf8.DecodeRuneInString(whole[at:])
	separator := whole[at : at+size]
	if at == 0 || at > 3 || whole[0] == '0' {
		return "", false
	}
	last := 0
	for group := range strings.SplitSeq(whole[at+size:], separator) {
		_, last = readDigits(group, 0, 0)
		if indian := last == 2 && separator == ","; last != len(group) || last != 3 && !indian {
			return "", false
		}
	}
	return strings.ReplaceAll(whole, separator, "") + s[len(whole):], last == 3
}

// IsMissing reports whether a cell is empty or one of the usual words for no value.
func IsMissing(cell string) bool {
	if cell == "" {
		return true
	}
	if IsVendorError(cell) {
		return true
	}
	if len(cell) > 32 || isDigit(cell[0]) || isDigit(cell[len(cell)-1]) {
		return false
	}
	cell = strings.ToLower(cell)
	return gapWords[cell] > 0 || strings.HasPrefix(cell, "#n/a")
}

// IsVendorError reports whether a cell is what Datastream writes for a series that it cannot give.
func IsVendorError(cell string) bool {
	return strings.HasPrefix(cell, "$$ER") || strings.HasPrefix(cell, `$$"ER"`)
}

// IsShortened reports whether a cell is a number with its magnitude in letters,
// such as 62.75M. Only volumes and amounts are written so.
func IsShortened(cell string) bool {
	end := strings.LastIndexFunc(cell, unicode.IsDigit) + 1
	return magnitudes[strings.ToLower(strings.Trim(cell[end:], " ."))] > 0 && IsNumber(cell[:end])
}
