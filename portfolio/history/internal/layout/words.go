package layout

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

var (
	periodWords   = lexicon.Ranked("period")
	calendarWords = lexicon.Ranked("year", "month", "day", "part of a date")
	datePartWords = []lexicon.Vocabulary{lexicon.Ranked("year"), lexicon.Ranked("month"), lexicon.Ranked("day")}

	levelWords       = lexicon.Ranked("header level")
	attributeWords   = lexicon.Ranked("attribute")
	fieldColumnWords = lexicon.Ranked("field column")
	segmentWords     = lexicon.Ranked("segment")

	amountWords      = lexicon.Ranked("amount")
	millionWords     = lexicon.Ranked("in millions")
	payoutWords      = lexicon.Ranked("payout")
	quoteWords       = lexicon.Ranked("quote")
	multiplierWords  = lexicon.Ranked("multiplier")
	divisorWords     = lexicon.Ranked("divisor")
	accumulatedWords = lexicon.Ranked("accumulated price")
	totalReturnWords = lexicon.Ranked("total return")
)

const (
	// mostFields is more columns than any table of fields has. A wider one is of
	// assets, even if some are called RIC or PX.
	mostFields = 100
	// fundFields is the most columns that a fund's download has: prices, payouts and net assets.
	fundFields = 8
)

// bestField returns the position of the field to read, or -1.
func bestField(keys []string, input sheet.Kind) int {
	// CRSP's return has the dividends and splits that its price lacks.
	if i := lexicon.CRSPReturns.Find(keys); input == "" && i >= 0 && lexicon.Returns.HasKey(keys[i]) {
		if lexicon.CRSPPrices.Find(keys) >= 0 && lexicon.AdjustedCloses.Find(keys) < 0 {
			return i
		}
	}
	prices := []lexicon.Vocabulary{lexicon.AdjustedCloses, lexicon.Closes, lexicon.Prices}
	others := []lexicon.Vocabulary{lexicon.Returns, lexicon.Values}
	preferred := slices.Concat(others, prices)
	if input == "" || input == sheet.Prices {
		preferred = slices.Concat(prices, others)
	}
	for _, words := range preferred {
		if i := words.Find(keys); i >= 0 {
			return i
		}
	}
	return -1
}

func isField(header string) bool { return lexicon.IsField(lexicon.Key(header)) }

// mostlyFields reports whether most of so many headers are fields, with one to read among them.
func mostlyFields(keys []string, headers int) bool {
	return bestField(keys, "") >= 0 && 2*sheet.Count(keys, lexicon.IsField) > headers
}

// allFields is [mostlyFields] for the cells of a row that are not empty.
func allFields(headers []string) bool {
	return mostlyFields(lexicon.Keys(headers), table.Filled(headers))
}

// namesFields reports whether headers are one asset's fields. LOW, OPEN and NAV
// are tickers too, so most must be fields, unless there is a close, or an
// open, a high and a low.
func namesFields(keys []string) bool {
	hasClose := lexicon.AdjustedCloses.Find(keys) >= 0 || lexicon.Closes.Find(keys) >= 0
	hasQuotes := len(keys) <= fundFields && sheet.Count(keys, quoteWords.HasKey) > 1
	return hasClose && len(keys) <= mostFields || hasQuotes || namesBars(keys) || mostlyFields(keys, len(keys))
}

func namesBars(keys []string) bool {
	named := func(field string) bool { return slices.Contains(keys, field) }
	return len(keys) <= mostFields && named("open") && named("high") && named("low")
}

// unnumberedKey is the key of a header without the number that pandas adds to a repeated one.
func unnumberedKey(header string) string { return strings.TrimRight(lexicon.Key(header), "0123456789") }

// mentionsAdjustment reports whether a header has such a mark anywhere, which is
// too weak a sign to go by alone.
func mentionsAdjustment(header string) bool {
	letters := lexicon.Letters(header)
	mentioned := func(mark string) bool { return strings.Contains(letters, mark) }
	denied := slices.ContainsFunc(lexicon.Words("no adjustment"), mentioned)
	return !denied && slices.ContainsFunc(lexicon.Adjustments, mentioned)
}

// namesAmount reports whether a header is that of a volume or the like, alone or with a ticker.
func namesAmount(header string) bool {
	_, unit, _ := strings.Cut(strings.Replace(header, "（", "(", 1), "(")
	inMillions := !strings.ContainsAny(unit, "123456789") && slices.ContainsFunc(strings.Fields(unit), isMillions)
	if amountWords.Has(header) || inMillions {
		return true
	}
	_, field := splitName(header)
	return field != "" && amountWords.Has(field) && (strings.HasSuffix(header, field) || strings.Contains(header, "_"))
}

// isMillions reports whether a word is a large unit. A short one in capitals, as in (M), may be a class of shares.
func isMillions(word string) bool {
	return millionWords.Has(word) && (len(word) > 3 || word != strings.ToUpper(word))
}

// isCRSP reports whether a field is a price or a return from CRSP, by its header
// and a second one that only CRSP has.
func isCRSP(field string, header []string) bool {
	if !lexicon.CRSPReturns.Has(field) && !lexicon.CRSPPrices.Has(field) {
		return false
	}
	keys := lexicon.Keys(header[:min(len(header), mostFields)])
	hasBoth := lexicon.CRSPPrices.Find(keys) >= 0 && lexicon.CRSPReturns.Find(keys) >= 0
	return hasBoth || slices.Contains(keys, "permno") || field == strings.ToUpper(field)
}

// isFailedSeries reports whether a header is the vendor's error for a series that it does not have.
func isFailedSeries(header string) bool {
	return strings.HasPrefix(header, "#") && slices.Contains(lexicon.Words("failed series"), strings.ToLower(header))
}
