package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// cellName is the place of a cell in a sheet, from 1, as A1 gives it.
type cellName struct{ column, row int }

// parseCellName gives 0 for a part that is missing.
func parseCellName(name string) cellName {
	var place cellName
	for name != "" && isLetter(name[0]) && place.column <= sheetColumns {
		place.column = 26*place.column + int(name[0]|0x20-'a') + 1
		name = name[1:]
	}
	if name != "" {
		place.row, _ = strconv.Atoi(name)
	}
	return place
}

func (c cellName) String() string {
	letters := ""
	for n := c.column; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return letters + strconv.Itoa(c.row)
}

// mergedRange is cells that a sheet shows as one. Only the first has the value.
type mergedRange struct{ first, last cellName }

func parseRange(name string) mergedRange {
	first, last, _ := strings.Cut(name, ":")
	return mergedRange{parseCellName(first), parseCellName(cmp.Or(last, first))}
}

// rangesToFill returns the ranges that give one value to several rows, such as a
// date beside its tickers, by their first row. A range across columns is a title or
// the upper tier of a header, and one that starts beside it belongs to that header.
func rangesToFill(merged []mergedRange) []mergedRange {
	heads := map[int]bool{}
	for _, r := range merged {
		if r.first.column != r.last.column {
			heads[r.first.row] = true
		}
	}
	tall := slices.DeleteFunc(merged, func(r mergedRange) bool {
		return heads[r.first.row] || r.first.column < 1 || r.first.column > sheetColumns || r.last.row <= r.first.row
	})
	slices.SortFunc(tall, func(a, b mergedRange) int { return cmp.Compare(a.first.row, b.first.row) })
	return tall
}

// fillMerged gives the value of each merged range to its other rows, unless they are empty.
func (t *Table) fillMerged(merged []mergedRange, budget *Budget) error {
	waiting := rangesToFill(merged)
	if len(waiting) == 0 {
		return nil
	}
	type filling struct {
		value    string
		lastLine int
	}
	byColumn := map[int]filling{}
	out := csvWriter{budget: budget, paid: int64(len(t.text))}
	var cells []string
	written := 0
	for row := range t.Len() {
		line := t.Line(row)
		cells = t.Cells(row, cells)
		cells = cells[:len(cells)-1] // what follows the last comma
		for ; len(waiting) > 0 && waiting[0].first.row <= line; waiting = waiting[1:] {
			if r := waiting[0]; r.first.row == line {
				byColumn[r.first.column-1] = filling{At(cells, r.first.column-1), r.last.row}
			}
		}
		for c := range cells {
			if above := byColumn[c]; line <= above.lastLine {
				cells[c] = above.value
			}
		}
		out.text.WriteString(strings.Repeat("\n", line-written-1))
		if err := out.row(cells, len(cells)); err != nil {
			return err
		}
		written = line
	}
	t.text = out.text.String()
	return t.index()
}
