package statement

import (
	"strings"
	"unicode"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

var (
	worthWords       = lexicon.Ranked("worth")
	sharePriceWords  = lexicon.Ranked("share price")
	looseSharesWords = lexicon.Ranked("shares beside a price and a worth")
	furtherShares    = lexicon.Ranked("further shares")
	multiplierWords  = lexicon.Ranked("contract size")
	rateWords        = lexicon.Ranked("exchange rate")
	descriptionWords = lexicon.Ranked("description")
	accountWords     = lexicon.Ranked("account")
	lotWords         = lexicon.Ranked("lot")
	sideWords        = lexicon.Ranked("side")
	shortWords       = lexicon.Ranked("short")

	tradeWords       = lexicon.Ranked("trade")
	transactionWords = lexicon.Ranked("transaction")

	cashWords         = lexicon.Ranked("cash", "closing cash")
	cashDescriptions  = lexicon.Ranked("cash description")
	sumTags           = lexicon.Ranked("total", "sum tag")
	accountWorthWords = lexicon.Ranked("account worth")
	baseSummaryWords  = lexicon.Ranked("base currency")
	baseLabelWords    = lexicon.Ranked("base currency label")
)

// wordsOf splits a text at all but letters and digits.
func wordsOf(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// isFullDate reports whether a cell is a day, in words or as 20220609.
func isFullDate(cell string) bool {
	s, ok := table.ParseDate(cell)
	if s.Bare { // 45000.00 is a day to Excel, but here it is a sum
		return ok && len(cell) == len("20220609") && !strings.ContainsAny(cell, ".,")
	}
	return ok && len(cell) >= len("20220609")
}

// dateIn returns the first day that a title names, or "".
func dateIn(title string) string {
	words := strings.FieldsFunc(title, func(r rune) bool { return strings.ContainsRune(" ,;\t\"", r) })
	for i := range words {
		for n := 1; n <= 3 && i+n <= len(words); n += 2 { // as 2022-06-09, or as June 9, 2022
			if text := strings.Join(words[i:i+n], " "); sheet.IsTextDate(text) && isFullDate(text) {
				return text
			}
		}
	}
	return ""
}
