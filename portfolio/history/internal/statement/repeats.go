package statement

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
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
		if c != e.name && !descriptionWords.HasKey(table.At(e.keys, c)) && sumTags.Has(cell) {
			return inSum
		}
	}
	if lotWords.Find(e.keys) >= 0 || sheet.IsTextDate(e.cell(e.name)) {
		return inLots
	}
	return inPosition
}

// tally counts the rows of one stock, and their shares, at each level of detail.
type tally struct {
	rows   [details]int
	shares [details]float64
	told   bool
}

// coarsest is the least detail that has any rows.
func (t *tally) coarsest() detail {
	return detail(slices.IndexFunc(t.rows[:], func(n int) bool { return n > 0 }))
}

// withoutBreakdowns leaves out the rows that only divide a stock's shares among
// accounts or lots, where other rows give their sum.
func (b *book) withoutBreakdowns(entries []entry) ([]entry, error) {
	owners := b.sharedOwners(entries)
	tallies := map[string]*tally{}
	for i, e := range entries {
		if name := owners[i]; name != "" {
			tallies[name] = cmp.Or(tallies[name], new(tally))
			tallies[name].rows[e.detail()]++
			tallies[name].shares[e.detail()] += b.number(e, e.amount)
		}
	}
	kept := make([]entry, 0, len(entries))
	for i, e := range entries {
		t := tallies[owners[i]]
		if t == nil || e.detail() == t.coarsest() {
			kept = append(kept, e)
			continue
		}
		parts, whole := t.shares[e.detail()], t.shares[t.coarsest()]
		if math.Abs(parts-whole) > 1e-4*math.Abs(whole) {
			return nil, b.Errorf(e.row, "the rows of %s from this line add up to %.12g, but its other rows to %.12g; "+
				"keep one kind of row", sheet.Printable(owners[i]), parts, whole)
		}
		if !t.told {
			t.told, b.brokenDown = true, append(b.brokenDown, owners[i])
		}
	}
	return kept, nil
}

// sharedOwners returns the stock of each entry that has shares and is not its only row, and
// otherwise "". A row named by a date is a lot of the stock above it.
func (b *book) sharedOwners(entries []entry) []string {
	rows, owners, name := make(map[string]int, len(entries)), make([]string, len(entries)), ""
	for i, e := range entries {
		if cell := e.cell(e.name); !sheet.IsTextDate(cell) {
			name = b.nameIn(cell)
		}
		owners[i] = name
		rows[name]++
	}
	for i, e := range entries {
		if rows[owners[i]] == 1 || math.IsNaN(b.number(e, e.amount)) {
			owners[i] = ""
		}
	}
	return owners
}

// checkRepeat lets a name come again in another account or lot. Two like rows may be a
// slip, and rows of two dates are not to be added. The first repeat that nothing
// explains is kept, to be refused unless a total counts both rows.
func (b *book) checkRepeat(e entry, name string) {
	const compared = 16 // of the latest rows of that name
	earlier := b.rowsOf[name]
	b.rowsOf[name] = append(earlier, e)
	for _, other := range earlier[max(0, len(earlier)-compared):] {
		if b.repeat == nil && (!b.inShares || !e.apartFrom(other)) {
			const problem = "is already on line %d, and no account or lot tells the two apart; give it one row"
			b.repeat = b.CellError(e.row, e.Label(e.name), name, fmt.Sprintf(problem, b.Line(other.row)))
		}
	}
}

func (e entry) apartFrom(other entry) bool {
	if a, b := dateIn(e.title), dateIn(other.title); a != b && a != "" && b != "" {
		return false
	}
	if !slices.Equal(e.Header, other.Header) { // a table that values nothing may be of orders or targets
		return (e.worth >= 0) == (other.worth >= 0)
	}
	apart := e.section != other.section && (e.title != other.title || !slices.Equal(e.cells, other.cells))
	figures := []int{e.name, e.amount, e.worth, e.price}
	for c, key := range e.keys {
		a, b := e.cell(c), other.cell(c)
		switch {
		case a == b || a == "" || b == "" || slices.Contains(figures, c):
		case lotWords.HasKey(key):
			return true
		case accountWords.HasKey(key):
			apart = true
		case areDates(key, a, b):
			return false
		case areLabels(key, a, b):
			apart = true
		}
	}
	return apart
}

// areDates reports whether two cells under a header are dates. One alone may be an account's number, such as 2075-2.
func areDates(key, a, b string) bool {
	return lexicon.Dates.HasKey(key) || isFullDate(a) && isFullDate(b) || sheet.IsTextDate(a) && sheet.IsTextDate(b)
}

// areLabels reports whether two cells under a header could name accounts.
func areLabels(key, a, b string) bool {
	isFigure := lexicon.RowNumbers.HasKey(key) || lexicon.Weights.HasKey(key)
	return key != "" && !isFigure && !sheet.IsFraction(a) && !sheet.IsFraction(b)
}
