package history

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
)

// key reduces a header to its lower-case letters and digits, without any
// number before it or remark in brackets: "5. Adj. Close (USD)" is adjclose. So
// is any price that is marked as adjusted, such as 基準価額（分配金再投資）.
func key(header string) string {
	if len(header) > 3 && startsWithDigit(header) && header[1:3] == ". " {
		header = header[3:]
	}
	if strings.HasPrefix(header, "(") && lexicon.Has(strings.ToLower(header)) {
		return strings.ToLower(header) // a datatype
	}
	remark := ""
	if at := strings.IndexAny(header, "([（"); at > 0 {
		header, remark = header[:at], header[at:]
	}
	k := letters(header)
	if adjustedWords[k] == 0 && isMarkedAdjusted(k, remark) {
		return "adjclose"
	}
	return k
}

func letters(s string) string {
	if !table.IsASCII(s) {
		s = norm.NFKC.String(s)
	}
	return strings.Map(func(r rune) rune {
		if table.IsWordPart(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

func isMarkedAdjusted(key, remark string) bool {
	const shortest = len("adjnav")
	if remark != "" && isPriceField(key) {
		first, _, _ := strings.Cut(strings.NewReplacer(")", "\n", "）", "\n", "]", "\n").Replace(remark), "\n")
		return slices.Contains(adjustments, letters(first))
	}
	return len(key) >= shortest && slices.ContainsFunc(adjustments, func(mark string) bool {
		rest, marked := strings.CutPrefix(key, mark)
		if !marked {
			rest, marked = strings.CutSuffix(key, mark)
		}
		return marked && isPriceField(rest)
	})
}

// vocabulary is a set of keys, ranked from 1 in order of preference.
type vocabulary map[string]int

func (v vocabulary) has(header string) bool { return v[key(header)] > 0 }

// find returns the position of the most preferred of the keys, or -1.
func (v vocabulary) find(keys []string) int {
	best := -1
	for i, k := range keys {
		if v[k] > 0 && (best < 0 || v[k] < v[keys[best]]) {
			best = i
		}
	}
	return best
}

func keysOf(cells []string) []string {
	keys := make([]string, len(cells))
	for i, c := range cells {
		keys[i] = key(c)
	}
	return keys
}

// listed returns the words under headings of the lexicon, which says what each is for.
func listed(headings ...string) vocabulary { return lexicon.Ranked(headings...) }

var (
	dateWords     = listed("date")
	periodWords   = listed("period")
	calendarWords = listed("year", "month", "day", "part of a date")
	datePartWords = []vocabulary{listed("year"), listed("month"), listed("day")}
	counterWords  = listed("row number")

	tickerWords      = listed("ticker")
	nameWords        = listed("name")
	levelWords       = listed("header level")
	attributeWords   = listed("attribute")
	fieldColumnWords = listed("field column")
	segmentWords     = listed("segment")

	adjustedWords = listed("adjusted close", "total return index", "accumulated price")
	adjustments   = lexicon.Words("adjustment")
	closeWords    = listed("close")
	priceWords    = listed("price")
	yieldWords    = listed("return")
	valueWords    = listed("value")
	amountWords   = listed("amount")
	millionWords  = listed("in millions")
	quoteWords    = listed("quote")
	otherFields   = listed("other field", "amount", "quote")
	crspPrices    = listed("CRSP price")
	crspReturns   = listed("CRSP return")
)

// valueFields returns the vocabularies of the fields to read, the best first.
func valueFields(input Kind) []vocabulary {
	if input == "" || input == Prices {
		return []vocabulary{adjustedWords, closeWords, priceWords, yieldWords, valueWords}
	}
	return []vocabulary{yieldWords, valueWords, adjustedWords, closeWords, priceWords}
}

// bestField returns the position of the field to read, or -1.
func bestField(keys []string, input Kind) int {
	if i := crspReturns.find(keys); input == "" && i >= 0 && yieldWords[keys[i]] > 0 && crspPrices.find(keys) >= 0 && adjustedWords.find(keys) < 0 {
		return i // CRSP's return has the dividends and splits that its price lacks
	}
	for _, v := range valueFields(input) {
		if i := v.find(keys); i >= 0 {
			return i
		}
	}
	return -1
}

func isPriceField(key string) bool {
	return adjustedWords[key] > 0 || closeWords[key] > 0 || priceWords[key] > 0
}

func isField(key string) bool {
	return isPriceField(key) || yieldWords[key] > 0 || valueWords[key] > 0 || otherFields[key] > 0
}

// mentionsAdjustment reports whether a header has such a mark anywhere, which is
// too weak a sign to go by alone.
func mentionsAdjustment(header string) bool {
	k := letters(header)
	return slices.ContainsFunc(adjustments, func(mark string) bool { return strings.Contains(k, mark) }) &&
		!slices.ContainsFunc(lexicon.Words("no adjustment"), func(mark string) bool { return strings.Contains(k, mark) })
}

// namesAmount reports whether a header is that of a volume or the like, alone or with a ticker.
func namesAmount(header string) bool {
	_, unit, _ := strings.Cut(strings.Replace(header, "（", "(", 1), "(")
	isMillions := func(word string) bool {
		return millionWords.has(word) && (len(word) > 3 || word != strings.ToUpper(word))
	} // (M) may be a class of shares
	if amountWords.has(header) || !strings.ContainsAny(unit, "123456789") && slices.ContainsFunc(strings.Fields(unit), isMillions) {
		return true
	}
	_, field := splitName(header)
	return field != "" && amountWords.has(field) && (strings.HasSuffix(header, field) || strings.Contains(header, "_"))
}

// isFailedSeries reports whether a header is the vendor's error for a series that it does not have.
func isFailedSeries(header string) bool {
	return strings.HasPrefix(header, "#") && slices.Contains(lexicon.Words("failed series"), strings.ToLower(header))
}

// saysPercent reports whether a header gives its column's unit as percent.
func saysPercent(header string) bool {
	header = strings.ToLower(header)
	return strings.ContainsAny(header, "%％") || strings.Contains(header, "pct") || strings.Contains(header, "percent")
}

func namesCash(name string) bool { return strings.Contains(strings.ToLower(name), "cash") }
