package statement

import (
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

var (
	lotWords = lexicon.Ranked("lot")
	sumTags  = lexicon.Ranked("total", "sum tag")
)

// detail is how finely a row divides the shares of one stock.
type detail uint8

const (
	inSum detail = iota // over accounts or lots
	inPosition
	inLots
	details
)

func (e entry) detail() detail {
	for c, cell := range e.cells {
		if c != e.name && !descriptionWords.Has(table.At(e.Header, c)) && sumTags.Has(cell) {
			return inSum
		}
	}
	if slices.ContainsFunc(e.Header, lotWords.Has) || sheet.IsTextDate(e.cell(e.name)) {
		return inLots
	}
	return inPosition
}

// withoutBreakdowns leaves out the rows that only divide a stock's shares among
// accounts or lots, where other rows give their sum. A row named by a date is a
// lot of the stock above it.
func (b *book) withoutBreakdowns(entries []entry) ([]entry, error) {
	type tally struct {
		rows   [details]int
		shares [details]float64
		told   bool
	}
	rows, owners, name := make(map[string]int, len(entries)), make([]string, len(entries)), ""
	for i, e := range entries {
		if cell := e.cell(e.name); !sheet.IsTextDate(cell) {
			name = b.known.Of(cell)
		}
		owners[i] = name
		rows[name]++
	}
	tallies := map[string]*tally{}
	for i, e := range entries {
		name, shares := owners[i], math.NaN()
		if name != "" && rows[name] > 1 {
			shares = b.number(e, e.amount)
		}
		if math.IsNaN(shares) {
			owners[i] = ""
			continue
		}
		if tallies[name] == nil {
			tallies[name] = new(tally)
		}
		d := e.detail()
		tallies[name].rows[d]++
		tallies[name].shares[d] += shares
	}
	kept := make([]entry, 0, len(entries))
	for i, e := range entries {
		t := tallies[owners[i]]
		if t == nil {
			kept = append(kept, e)
			continue
		}
		d := e.detail()
		switch sum := detail(slices.IndexFunc(t.rows[:], func(n int) bool { return n > 0 })); {
		case d == sum:
			kept = append(kept, e)
		case math.Abs(t.shares[d]-t.shares[sum]) > 1e-4*math.Abs(t.shares[sum]):
			return nil, b.Errorf(e.row, "the rows of %s from this line add up to %.12g, but its other rows to %.12g; keep one kind of row",
				sheet.Printable(owners[i]), t.shares[d], t.shares[sum])
		case !t.told:
			t.told, b.brokenDown = true, append(b.brokenDown, sheet.Printable(owners[i]))
		}
	}
	return kept, nil
}

// checkRepeat lets a name come again only in another account or lot. Two like
// rows may be a slip, and rows of two dates are not to be added.
func (b *book) checkRepeat(e entry, name string) error {
	const compared = 16 // of the latest rows of that name
	earlier := b.rowsOf[name]
	b.rowsOf[name] = append(earlier, e)
	for _, other := range earlier[max(0, len(earlier)-compared):] {
		if !b.inShares || !e.apartFrom(other) {
			return b.Errorf(e.row, "column %s: %s is already on line %d, and no account or lot tells the two apart; give it one row",
				sheet.ColumnLabel(e.Header, e.name), table.Quote(name), b.Line(other.row))
		}
	}
	return nil
}

func (e entry) apartFrom(other entry) bool {
	if a, b := dateIn(e.title), dateIn(other.title); a != b && a != "" && b != "" {
		return false
	}
	if !slices.Equal(e.Header, other.Header) { // a table that values nothing may be of orders or targets
		return (e.worth >= 0) == (other.worth >= 0)
	}
	apart := e.section != other.section && (e.title != other.title || !slices.Equal(e.cells, other.cells))
	for c, header := range e.Header {
		a, b := e.cell(c), other.cell(c)
		switch {
		case a == b || a == "" || b == "" || c == e.name || c == e.amount || c == e.worth || c == e.price:
		case lotWords.Has(header):
			return true
		case isFullDate(a) && isFullDate(b) || sheet.IsTextDate(a) || lexicon.Dates.Has(header):
			return false
		case !sheet.IsFraction(a) && !sheet.IsFraction(b) && lexicon.Key(header) != "" && !lexicon.RowNumbers.Has(header) && !lexicon.Weights.Has(header):
			apart = true
		}
	}
	return apart
}

// isFullDate reports whether a cell is a day, in words or as 20220609.
func isFullDate(cell string) bool {
	s, ok := table.ParseDate(cell)
	return ok && (len(cell) == len("20220609") || !s.Bare && len(cell) > len("20220609"))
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
