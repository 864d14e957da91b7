package table

// StyleVote decides a file's number style from the cells that should hold numbers.
type StyleVote struct {
	point, comma ballot // cells that only this style can read
	// Cells such as 1.234 and 1,234, which the two styles read differently.
	dotted, commaed ballot
	whole           int // cells with no separator
}

// ballot counts cells of one sort, and remembers the first.
type ballot struct {
	count, row int
	cell       string
}

func (b *ballot) add(row int, cell string) {
	b.count++
	if b.count == 1 {
		b.row, b.cell = row, cell
	}
}

// Add counts a cell.
func (v *StyleVote) Add(row int, cell string) {
	asPoint, point := ParseNumber(cell, Point)
	asComma, comma := ParseNumber(cell, Comma)
	switch {
	case !point.IsNumber() && !comma.IsNumber():
	case !comma.IsNumber():
		v.point.add(row, cell)
	case !point.IsNumber():
		v.comma.add(row, cell)
	case asPoint == asComma:
		v.whole++
	case asPoint/asComma < 1:
		v.dotted.add(row, cell)
	default:
		v.commaed.add(row, cell)
	}
}

// TellsStyle reports whether a cell is a number in one style only.
func TellsStyle(cell string) bool {
	_, point := ParseNumber(cell, Point)
	_, comma := ParseNumber(cell, Comma)
	return point.IsNumber() != comma.IsNumber()
}

// Settled reports that further cells need not be counted: any that disagrees
// will fail to parse in the style that has won.
func (v *StyleVote) Settled() bool { return v.point.count+v.comma.count >= 64 }

// Decide returns the style. If the cells allow both, it returns fallback if
// that is set, and otherwise an error, unless the delimiter tells.
func (v *StyleVote) Decide(t *Table, fallback Decimal) (Decimal, error) {
	winner, sure, thousands := Point, v.point, v.commaed
	if v.comma.count > v.point.count {
		winner, sure, thousands = Comma, v.comma, v.dotted
	}
	open := v.dotted
	if open.count == 0 {
		open = v.commaed
	}
	switch {
	// One stray 98.5 must not turn a file of 98,500 into thousands.
	case sure.count > 0 && (v.Settled() || 50*sure.count > thousands.count):
		return winner, nil
	case fallback != 0:
		return fallback, nil
	case open.count == 0:
		return Point, nil
	case t.Delimiter == ',' && winner == Point:
		return Point, nil
	}
	return 0, t.Errorf(open.row, "%s may have a decimal or a thousands separator, and the other numbers do not tell; "+
		"set --decimal point or --decimal comma", Quote(open.cell))
}
