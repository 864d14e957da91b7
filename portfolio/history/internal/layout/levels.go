package layout

import (
	"cmp"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// levels is a header that gives each column a ticker and a field.
type levels struct{ tickers, fields []string }

func (lv levels) pairs() []string {
	pairs := make([]string, len(lv.fields))
	for c, field := range lv.fields {
		if field != "" {
			pairs[c] = lv.tickers[c] + "\n" + field
		}
	}
	return pairs
}

// describes reports whether a row only spells out the fields under it, as "Last
// Price" does above PX_LAST in the sheets of Bloomberg's builder.
func describes(above, fields []string, date int) bool {
	meaning := map[string]string{}
	for c, field := range fields {
		if c == date || field == "" {
			continue
		}
		if known, seen := meaning[field]; table.At(above, c) == "" || seen && known != above[c] {
			return false
		}
		meaning[field] = above[c]
	}
	return repeatsName(fields) || allFields(above) && bestField(lexicon.Keys(fields), "") >= 0
}

// namesOnlyDates reports whether a header is the row "Date,,," that pandas puts under the assets' names.
func namesOnlyDates(h *Heading) bool {
	return h.Row > 0 && table.Filled(h.Cells) == 1 && table.At(h.Cells, h.Date) != ""
}

// firstExtra finds where the row "Date,,,Remarks" goes on to name columns that
// were added to the table, or returns -1 if the header is not such a row.
func firstExtra(h *Heading) int {
	first := h.Date + 1
	for first < len(h.Cells) && h.Cells[first] == "" {
		first++
	}
	if h.Row < 2 || first == h.Date+1 || first >= len(h.Cells) || allFields(h.Cells) {
		return -1
	}
	return first
}

// twoLevels recognises a row of tickers and a row of fields, in either order, as
// yfinance writes them, and moves the heading to the first. A third row may name
// only the dates.
func (d *draft) twoLevels() (levels, bool) {
	if d.Date < 0 || d.flat {
		return levels{}, false
	}
	upper, lower, body := d.levelRows()
	if upper < 0 {
		return levels{}, false
	}
	above, below := d.file.Cells(upper, nil), sheet.TrimEnd(d.file.Cells(lower, nil))
	if extra := firstExtra(&d.Heading); extra >= 0 {
		below = below[:min(extra, len(below))]
	}
	if !d.isLevel(above, below) {
		return levels{}, false
	}
	below[d.Date] = ""
	if d.isTitle(above, below, body) {
		return levels{}, false
	}
	lv, ok := d.orderLevels(levels{tickers: fillMerged(above, below), fields: below}, lower)
	if ok {
		d.Row, d.Body = upper, body
	}
	return lv, ok
}

// levelRows returns the rows that would be the two levels, and the first under the header.
func (d *draft) levelRows() (upper, lower, body int) {
	f := d.file
	lower, body = d.Row, d.Body
	if namesOnlyDates(&d.Heading) || firstExtra(&d.Heading) >= 0 {
		lower--
	} else if !f.IsDate(d.Body, d.Date) && !slices.ContainsFunc(f.Cells(d.Body, nil), sheet.IsFraction) {
		lower, body = d.Body, d.Body+1
	}
	upper = lower - 1
	if upper > 0 && lower == d.Row && describes(f.Cells(upper, nil), f.Cells(lower, nil), d.Date) {
		upper--
	}
	return upper, lower, body
}

// isLevel reports whether the upper row is labelled as a level is, and not as a title such as "Currency,USD".
func (d *draft) isLevel(above, below []string) bool {
	label := table.At(above, d.Date)
	namesAssets := (lexicon.Names.Has(label) || lexicon.Tickers.Has(label)) && repeatsName(below)
	return d.Date < len(below) && (label == "" || levelWords.Has(label) || lexicon.Dates.Has(label) || namesAssets)
}

// isTitle reports whether the upper row is only a title above a long table or a column of names.
func (d *draft) isTitle(above, below []string, body int) bool {
	ticker := lexicon.Tickers.Find(lexicon.Keys(below))
	if ticker >= 0 && allFields(below) && !levelWords.Has(table.At(above, ticker)) {
		return true
	}
	first := slices.IndexFunc(below, sheet.IsFilled)
	if table.At(above, first) == "" {
		return true
	}
	return body < d.file.Len() && table.Filled(above) == 1 && isText([]string{d.file.Cell(body, first)})
}

// orderLevels tells which of the two rows has the fields. It reports false if neither does.
func (d *draft) orderLevels(lv levels, lower int) (levels, bool) {
	repeats := repeatsName(d.Cells)
	if !d.areFields(lv.fields) && (d.areFields(lv.tickers) || !repeats || lower == d.Body) {
		lv.tickers, lv.fields = lv.fields, lv.tickers
	}
	if lower == d.Body && areUnits(lv.tickers) {
		return lv, false
	}
	// Fields that are not known show by their repeats, where each pair is unique.
	isGrid := lower == d.Row && repeats && !repeatsName(lv.pairs())
	return lv, isGrid || d.areFields(lv.fields)
}

// areFields is [allFields], or a row with the field that the user names.
func (d *draft) areFields(headers []string) bool {
	return allFields(headers) || repeatsName(headers) && slices.ContainsFunc(headers, d.isGivenField)
}

func (d *draft) isGivenField(header string) bool {
	return sheet.IsNamed(header, d.file.Options.ValueColumn)
}

// areUnits reports whether a row has a currency or a dash, where tickers would have neither.
func areUnits(cells []string) bool {
	isUnit := func(cell string) bool {
		isCurrency := !sheet.StartsWithDigit(cell) && table.IsNumber("1 "+cell)
		return cell != "" && (lexicon.Key(cell) == "" || isCurrency)
	}
	return 2*sheet.Count(cells, isUnit) > table.Filled(cells)
}

// fillMerged gives each named cell of the lower row the nearest name above and
// to its left, as a workbook leaves merged cells empty.
func fillMerged(above, below []string) []string {
	filled, name := make([]string, len(below)), ""
	for c := range below {
		name = cmp.Or(table.At(above, c), name)
		if below[c] != "" {
			filled[c] = name
		}
	}
	return filled
}
