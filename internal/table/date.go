package table

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/robustport/robustport/internal/lexicon"
)

// Order is the order in which a date gives its year, month and day.
type Order uint8

// The orders.
const (
	YMD Order = iota
	DMY
	MDY
	orders
)

func (o Order) String() string { return [...]string{"ymd", "dmy", "mdy"}[o] }

// Stamp is a date as written, before the order of the file's dates is known.
type Stamp struct {
	days  [orders]Day
	valid [orders]bool
	// Bare says that the cell is a plain number too, as 44721 and 192607 are.
	Bare           bool
	serial, dotted bool
	period         bool // a month, quarter or year
	era            bool // whether the year is counted as Taiwan, Thailand or Japan does
	// eve says that it is a Unix time, or a time in UTC, which is midnight in a zone east of Greenwich.
	eve bool
	// paddedMonth says that it is written as 2020.01, and shortOctober as 2020.1. The
	// second is October only beside the first, as a number that has lost its last 0.
	paddedMonth, shortOctober bool
}

// Day is the date of a stamp that is Bare, and so has only one order.
func (s Stamp) Day() Day { return s.days[YMD] }

// IsPeriod reports whether the stamp is a month, a quarter or a year, and not a day.
func (s Stamp) IsPeriod() bool { return s.period }

// MayBe reports whether the stamp is a given day in some order.
func (s Stamp) MayBe(d Day) bool {
	return s.valid[YMD] && s.days[YMD] == d || s.valid[DMY] && s.days[DMY] == d || s.valid[MDY] && s.days[MDY] == d
}

// fixed returns the stamp of a date that reads the same in any order.
func fixed(d Day, ok bool) (Stamp, bool) {
	return Stamp{days: [orders]Day{d, d, d}, valid: [orders]bool{ok, ok, ok}}, ok
}

// unix returns the stamp of so many seconds after 1970, dated in UTC.
func unix(seconds int) (Stamp, bool) {
	s, ok := fixed(Day(seconds/secondsPerDay), true)
	s.eve = isEasternMidnight(seconds % secondsPerDay)
	return s, ok
}

// isEasternMidnight reports whether so many seconds into a day in UTC, the next day starts somewhere.
func isEasternMidnight(seconds int) bool {
	const halfHour, earliest = 1800, 13 * 3600 // midnight in Sydney's summer
	return seconds%halfHour == 0 && seconds >= earliest
}

// secondsInUTC returns the time of day in a cell that ends in one, in UTC, or else 0.
func secondsInUTC(cell string) int {
	inUTC := func(zone string) bool { return strings.HasSuffix(cell, zone) }
	colon := strings.IndexByte(cell, ':')
	if colon < 2 || !slices.ContainsFunc([]string{"Z", "+00:00", "+0000", "+00", "UTC", "GMT"}, inUTC) {
		return 0
	}
	hours, _ := readDigits(cell, colon-2, 0)
	minutes, end := readDigits(cell, colon+1, 0)
	var seconds uint64
	if end < len(cell) && cell[end] == ':' {
		seconds, _ = readDigits(cell, end+1, 0)
	}
	return int(3600*hours + 60*minutes + seconds)
}

// inEra returns the stamp of a day whose year was written as a count from another than the year 1.
func inEra(year, month, day int) (Stamp, bool) {
	s, ok := fixed(dayOf(year, month, day))
	s.era = true
	return s, ok
}

// The years before the first of Taiwan's count, and of Thailand's.
const minguo, buddhist = 1911, -543

// periodEnd returns the stamp of the last day of a month.
func periodEnd(year, month int) (Stamp, bool) {
	first, ok := dayOf(year, month, 1)
	s, ok := fixed(DayOf(first.Time().AddDate(0, 1, -1)), ok)
	s.period = true
	return s, ok
}

func dayOf(year, month, day int) (Day, bool) {
	if year < 1600 || year > 2299 || month < 1 || month > 12 {
		return 0, false
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return DayOf(t), t.Day() == day
}

// ParseDate reads a date, ignoring any time and zone. A month, quarter or year
// is dated at its last day.
func ParseDate(cell string) (Stamp, bool) {
	if len(cell) < 4 || len(cell) > 80 {
		return Stamp{}, false
	}
	if s, ok := parseISO(cell); ok {
		return s, true
	}
	cell = strings.TrimPrefix(cell, "'")
	n, end := readDigits(cell, 0, 0)
	if bare, ok := parseBare(cell, int(n%1e15), end); ok {
		bare.Bare = true
		return bare, true
	}
	if !IsASCII(cell) {
		cell = narrow(cell)
		if strings.ContainsFunc(cell, isThai) {
			cell = strings.ReplaceAll(cell, ".", "") // from the months' initials
		}
	}
	p, ok := splitDate(withoutTime(cell))
	if !ok {
		return Stamp{}, false
	}
	s, ok := p.stamp()
	s.era = s.era || p.isBuddhist(0) || p.isBuddhist(max(0, p.count-1))
	s.eve = isEasternMidnight(secondsInUTC(cell))
	return s, ok
}

func isThai(r rune) bool { return unicode.Is(unicode.Thai, r) }

// parseISO is a short cut for the commonest form, 2006-01-02.
func parseISO(cell string) (Stamp, bool) {
	if len(cell) != len(time.DateOnly) || cell[4] != '-' || cell[7] != '-' {
		return Stamp{}, false
	}
	year, a := readDigits(cell, 0, 0)
	month, b := readDigits(cell, 5, 0)
	day, c := readDigits(cell, 8, 0)
	if a != 4 || b != 7 || c != 10 {
		return Stamp{}, false
	}
	return fixed(dayOf(int(year), int(month), int(day)))
}

// parseBare reads the dates that are numbers, given the value and the length of the leading digits.
func parseBare(cell string, n, digits int) (Stamp, bool) {
	fraction := ""
	if digits < len(cell) {
		if _, end := readDigits(cell, digits+1, 0); end != len(cell) || cell[digits] != '.' && cell[digits] != ',' {
			return Stamp{}, false
		}
		fraction = strings.TrimRight(cell[digits+1:], "0")
	}
	const firstSerial, lastSerial, serialOf1970 = 2300, 80000, 25569
	switch {
	case digits <= 5 && firstSerial <= n && n <= lastSerial:
		s, ok := fixed(Day(n-serialOf1970), true)
		s.serial = true
		return s, ok
	case fraction != "":
		return Stamp{}, false
	case digits == 9:
		return unix(n)
	case digits >= 10 && digits <= 19 && digits%3 == 1 && cell[0] <= '2':
		// These are seconds up to 2065, or their thousandths, millionths or billionths.
		n, _ = strconv.Atoi(cell[:10])
		return unix(n)
	case digits == 7 && cell[0] == '1' && n < 1_300_000:
		return inEra(minguo+n/10000, n/100%100, n%100)
	case digits == 4:
		return periodEnd(n, 12)
	case digits == 6:
		return periodEnd(n/100, n%100)
	case digits == 8, digits == 12, digits == 14:
		n, _ = strconv.Atoi(cell[:8])
		return fixed(dayOf(n/10000, n/100%100, n%100))
	}
	return Stamp{}, false
}

// withoutTime removes a time of day and its zone. A year that follows them, as
// in "Thu Jun 9 00:00:00 UTC 2022", is kept.
func withoutTime(s string) string {
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		if len(s) > 9 && (s[8] == 'T' || s[8] == ' ') && isDigit(s[9]) {
			if _, end := readDigits(s, 0, 0); end == 8 {
				return s[:8]
			}
		}
		return strings.TrimSuffix(s, "Z")
	}
	date := strings.TrimRight(s[:colon], "0123456789")
	if zoneOnly := len(date) > 10 && (date[len(date)-1] == '+' || date[len(date)-1] == '-'); zoneOnly {
		return date[:len(date)-1]
	}
	date = strings.TrimSuffix(date, "T")
	if year := s[strings.LastIndexByte(s, ' ')+1:]; len(year) == 4 && strings.Trim(year, "0123456789") == "" {
		return date + " " + year
	}
	return date
}

// dateParts is the numbers and the words of a date.
type dateParts struct {
	numbers, lengths [3]int
	count            int
	month            int // from a name; 0 if there is none
	quarter          bool
	dotted           bool
	yearFirst        bool // as 年 says
	thai             bool
	reign            int // the year before the first of a Japanese era that is named
}

func splitDate(s string) (p dateParts, ok bool) {
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case isDigit(s[i]):
			n, end := readDigits(s, i, 0)
			if p.count == len(p.numbers) || end-i > 8 {
				return p, false
			}
			p.numbers[p.count], p.lengths[p.count] = int(n), end-i
			p.count, size = p.count+1, end-i
		case unicode.IsLetter(r):
			rest := strings.TrimLeftFunc(s[i:], IsWordPart)
			size = len(s) - i - len(rest)
			if !p.addWord(strings.ToLower(s[i : i+size])) {
				return p, false
			}
		case r == '.':
			p.dotted = p.dotted || p.count == 1
		case !strings.ContainsRune("-/,'()–", r) && !isPadding(r), i == 0:
			return p, false
		}
		i += size
	}
	return p, true
}

func (p *dateParts) addWord(word string) bool {
	switch month := monthNames[word]; {
	case month != 0:
		p.month, p.thai = month, strings.ContainsFunc(word, isThai)
	case reigns[word] != 0 && p.count == 0:
		p.reign = reigns[word]
	case word == "q":
		p.quarter = true
	case word == "年" || word == "년":
		p.yearFirst = true
	default:
		return fillers[word] > 0
	}
	return true
}

// year reads the number in a position as a year. Two digits mean 1950 to 2049.
func (p *dateParts) year(i int) int {
	switch n := p.numbers[i]; {
	case p.isBuddhist(i):
		return 2500 + n%100 + buddhist
	case p.lengths[i] != 2:
		return n
	case n < 50:
		return 2000 + n
	default:
		return 1900 + n
	}
}

// isBuddhist reports whether the number in a position is a year as Thailand counts them.
func (p *dateParts) isBuddhist(i int) bool {
	return p.numbers[i]/100 == 25 || p.thai && p.lengths[i] == 2
}

func (p *dateParts) stamp() (Stamp, bool) {
	n := p.numbers
	year, other := 1, 0 // positions, when there are two numbers
	if p.lengths[0] == 4 || p.yearFirst {
		year, other = 0, 1
	}
	switch {
	case p.reign != 0 && (p.count != 3 || p.lengths[0] > 2):
		return Stamp{}, false
	case p.reign != 0:
		return inEra(p.reign+n[0], n[1], n[2])
	case p.month != 0 && p.count == 1:
		return periodEnd(p.year(0), p.month)
	case p.month != 0 && p.count == 2:
		return fixed(dayOf(p.year(year), p.month, n[other]))
	case p.month != 0:
		return Stamp{}, false
	case p.count == 1 && p.lengths[0] == 8:
		return fixed(dayOf(n[0]/10000, n[0]/100%100, n[0]%100))
	case p.count == 2:
		return p.period(year, other)
	case p.count != 3 || p.quarter:
		return Stamp{}, false
	case p.lengths[0] == 3 && n[0] >= 100 && n[0] < 150 && (!p.dotted || p.lengths[2] == 2):
		return inEra(minguo+n[0], n[1], n[2])
	case year == 0:
		return fixed(dayOf(p.year(0), n[1], n[2]))
	}
	s := Stamp{dotted: p.dotted}
	s.days[DMY], s.valid[DMY] = dayOf(p.year(2), n[1], n[0])
	s.days[MDY], s.valid[MDY] = dayOf(p.year(2), n[0], n[1])
	s.days[YMD], s.valid[YMD] = dayOf(p.year(0), n[1], n[2])
	return s, s.valid != [orders]bool{}
}

// period reads two numbers as a year and its quarter or month, given their positions.
func (p *dateParts) period(year, other int) (Stamp, bool) {
	part := p.numbers[other]
	switch {
	case p.quarter:
		return periodEnd(p.year(year), 3*part)
	case p.lengths[year] != 4:
		return Stamp{}, false
	case !p.dotted || p.lengths[other] == 2:
		s, ok := periodEnd(p.numbers[year], part)
		s.Bare, s.paddedMonth = p.dotted, p.dotted && part < 10
		return s, ok
	case year == 0 && part == 1:
		s, ok := periodEnd(p.numbers[year], 10)
		s.Bare, s.shortOctober = true, true
		return s, ok
	}
	return Stamp{}, false
}

// monthNames has the months, whole and shortened.
var monthNames = func() map[string]int {
	names := map[string]int{}
	for month := 1; month <= 12; month++ {
		for _, name := range lexicon.Words("month " + strconv.Itoa(month)) {
			names[name] = month
		}
	}
	return names
}()

// reigns has the year before the first of each Japanese era, by its name and its initial.
var reigns = map[string]int{"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}

// fillers are the words that a date may hold without changing it.
var fillers = lexicon.Ranked("in a date")
