package statement

import (
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// sampleLength is how many rows are looked at to tell what a table or a column holds.
const sampleLength = 64

// section is one table of a broker's file.
type section struct {
	sheet.Shape
	row  int // of its header
	keys []string
	// The columns of the names and of the shares or weights, and then those that are -1 if absent.
	name, amount                             int
	worth, price, currency, multiplier, rate int
	// inBase says that the header gives the worths in one currency, whatever each row's own is.
	inBase bool
	// computed says that the columns were found by their numbers.
	computed bool
	title    string // the latest line of text above it, which may name an account
	// passed says why the section is not read, if it is not.
	passed reason
}

// reason is what a table that is not of positions holds.
type reason string

const (
	transactions reason = "transactions"
	otherFigures reason = "other figures"
)

// entry is a row of a section.
type entry struct {
	*section
	row   int
	cells []string
}

func (e entry) cell(column int) string { return table.At(e.cells, column) }

// worthScale is 1000 if the header gives the worths in thousands, and otherwise 1.
func (sec *section) worthScale() float64 {
	header := strings.ToLower(table.At(sec.Header, sec.worth))
	if strings.Contains(header, "000") || strings.Contains(header, "thousand") {
		return 1000
	}
	return 1
}

func newSection(row int, header []string) *section {
	keys := lexicon.Keys(header)
	sec := &section{Shape: sheet.ShapeOf(header), row: row, keys: keys}
	sec.price, sec.currency = findPrice(header), lexicon.Currencies.Find(keys)
	sec.multiplier, sec.rate = multiplierWords.Find(keys), rateWords.Find(keys)
	if transactionWords.Find(keys) >= 0 {
		sec.passed = transactions
	}
	return sec
}

// sectionAt returns the section that a row heads, going by its words and the user's flags, or nil.
func (r *reader) sectionAt(row int, header []string) *section {
	o, sec := r.Options, newSection(row, header)
	if r.inShares {
		sec.amount = r.given(sec, o.HoldingsSharesColumn, sec.findShares())
	} else {
		sec.amount = r.given(sec, o.HoldingsWeightColumn, lexicon.Weights.Find(sec.keys))
	}
	if sec.amount < 0 {
		return nil
	}
	if label := header[sec.amount]; o.HoldingsHeaderRow == "" && (table.IsNumber(label) || table.IsMissing(label)) {
		return nil
	}
	worth, inBase := findWorth(header, sec.amount)
	sec.worth = r.given(sec, o.HoldingsValueColumn, worth)
	sec.inBase = inBase && sec.worth == worth
	return r.withNames(sec)
}

// withNames sets a section's column of names. It returns nil if there is none.
func (r *reader) withNames(sec *section) *section {
	suggested := r.knownNames(sec, r.NameColumn(sec.Header, sec.row, []int{sec.amount}))
	sec.name = r.given(sec, r.Options.HoldingsAssetColumn, suggested)
	if sec.name < 0 || sec.name == sec.amount {
		return nil
	}
	return sec
}

// given returns the column that the user typed, -1 if there is no such column, or else the one found.
func (r *reader) given(sec *section, typed string, found int) int {
	if typed == "" {
		return found
	}
	c, err := r.FindColumn("", typed, sec.row, sec.Header)
	if err != nil {
		return -1
	}
	return c
}

// findShares returns the column of shares, or -1. Amount may head them, where another column has the worth.
func (sec *section) findShares() int {
	if c := lexicon.Shares.Find(sec.keys); c >= 0 {
		return c
	}
	loose := looseSharesWords.Find(sec.keys)
	if loose < 0 || sec.price < 0 || lexicon.Weights.Find(sec.keys) >= 0 {
		return -1
	}
	if worth, _ := findWorth(sec.Header, loose); worth < 0 {
		return -1
	}
	return loose
}

func findPrice(header []string) int {
	keys := make([]string, len(header))
	for c, name := range header {
		keys[c], _ = keyAndUnit(name)
	}
	return sharePriceWords.Find(keys)
}

// findWorth returns the column of each row's worth, or -1. One in a single currency,
// as Value in EUR is, wins over one in each row's own.
func findWorth(header []string, shares int) (column int, inBase bool) {
	plain, inOne := make([]string, len(header)), make([]string, len(header))
	for c, name := range header {
		key, hasUnit := keyAndUnit(name)
		switch {
		case c == shares:
		case hasUnit:
			inOne[c] = key
		default:
			plain[c] = key
		}
	}
	best, bestInOne := worthWords.Find(plain), worthWords.Find(inOne)
	// A bare Amount or Balance with a currency is more likely a cost than the worth beside it.
	if bestInOne < 0 || best >= 0 && looseSharesWords.HasKey(inOne[bestInOne]) {
		return best, false
	}
	return bestInOne, true
}

// keyAndUnit returns the key of a header without the currency at its end, and whether it names one.
func keyAndUnit(header string) (key string, hasUnit bool) {
	key = lexicon.Key(header)
	words := wordsOf(header)
	if n := len(words); n > 1 && money.IsCode(words[n-1]) {
		words = words[:n-1]
		if n > 2 && len(words[n-2]) <= len("in") {
			words = words[:n-2]
		}
		return lexicon.Key(strings.Join(words, "")), true
	}
	for _, ending := range lexicon.Words("in base currency") {
		if rest, ok := strings.CutSuffix(lexicon.Letters(header), ending); ok && worthWords.HasKey(rest) {
			return rest, true
		}
	}
	return key, unitIn(header) != ""
}

// knownNames returns the column that has the data's names, such as the ISINs
// beside the tickers. It keeps the column that the header suggests if that has any.
func (r *reader) knownNames(sec *section, suggested int) int {
	counts := make([]int, len(sec.Header))
	for row := sec.row + 1; row < min(r.Len(), sec.row+sampleLength); row++ {
		for c, cell := range r.Leading(row, len(counts), nil) {
			if c != sec.amount && r.isKnown(cell) {
				counts[c]++
			}
		}
	}
	best := slices.Index(counts, slices.Max(counts))
	if counts[best] == 0 || suggested >= 0 && (counts[suggested] > 0 || table.IsNumber(r.Cell(sec.row+1, best))) {
		return suggested
	}
	return best
}
