package table

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// The size of a sheet in Excel.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// eachElement calls start and end for each element of a whole XML document. end
// is given the text of the <v> and <t> elements read since it last returned
// true, without the readings (<rPh>) that Japanese text carries.
func eachElement(d *xml.Decoder, start func(xml.StartElement) error, end func(name string, text []byte) (bool, error)) error {
	var text []byte
	inText, inReading, empty := false, false, true
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) && !empty {
			return nil
		}
		switch e := token.(type) {
		case xml.StartElement:
			name := e.Name.Local
			inText, inReading, empty = name == "v" || name == "t", inReading || name == "rPh", false
			err = start(e)
		case xml.CharData:
			if inText && !inReading {
				text = append(text, e...)
			}
		case xml.EndElement:
			inText, inReading = false, inReading && e.Name.Local != "rPh"
			var used bool
			if used, err = end(e.Name.Local, text); used {
				text = text[:0]
			}
		}
		if err != nil {
			return err
		}
	}
}

func (b *workbook) readStrings(d *xml.Decoder) error {
	return eachElement(d, func(xml.StartElement) error { return nil }, func(name string, text []byte) (bool, error) {
		if name == "si" {
			b.strings = append(b.strings, unescape(string(text)))
		}
		return name == "si", nil
	})
}

var escaped = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`) })

// unescape restores the characters that a workbook writes as _x000D_.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escaped().ReplaceAllStringFunc(s, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(r))
	})
}

// sheetText writes out a sheet as CSV, each row on the line of its number, with
// the stored values, so that no display format rounds one.
func (b *workbook) sheetText(ctx context.Context, s sheet, budget *Budget) (string, error) {
	w := sheetWriter{book: b, budget: budget}
	if part := b.parts[s.part]; part != nil {
		w.paid = int(part.UncompressedSize64)
	}
	err := b.decode(ctx, s.part, func(d *xml.Decoder) error { return eachElement(d, w.start, w.end) })
	if err != nil && !errors.Is(err, errTooLarge) {
		err = fmt.Errorf("the sheet %q is damaged: %w", s.Name, err)
	}
	return w.text.String(), err
}

// sheetWriter turns the elements of a sheet into text.
type sheetWriter struct {
	book   *workbook
	budget *Budget
	paid   int // how much text the budget has been charged for
	text   strings.Builder

	cells       []string
	row, column int    // of the latest cell, from 1
	kind        string // its type
	width       int    // of the widest row so far
}

func (w *sheetWriter) start(e xml.StartElement) error {
	if e.Name.Local != "row" && e.Name.Local != "c" {
		return nil
	}
	place := ""
	w.kind = ""
	for _, a := range e.Attr {
		switch a.Name.Local {
		case "r":
			place = a.Value
		case "t":
			w.kind = a.Value
		}
	}
	if e.Name.Local == "c" {
		column := 0
		for i := 0; i < len(place) && isLetter(place[i]) && column <= sheetColumns; i++ {
			column = 26*column + int(place[i]|0x20-'a') + 1
		}
		if place == "" {
			column = w.column + 1
		}
		if w.column = column; column < 1 || column > sheetColumns {
			return fmt.Errorf("row %d has a cell at %s", w.row, Quote(place))
		}
		return nil
	}
	row := w.row + 1
	if place != "" && place != "0" {
		row, _ = strconv.Atoi(place)
	}
	if row <= w.row || row > sheetRows {
		return fmt.Errorf("the row %s follows row %d", Quote(place), w.row)
	}
	w.text.WriteString(strings.Repeat("\n", row-w.row-1))
	w.row, w.column, w.cells = row, 0, w.cells[:0]
	return nil
}

func (w *sheetWriter) end(name string, text []byte) (used bool, _ error) {
	switch {
	case name == "row":
		return true, w.endRow()
	case name != "c" || len(text) == 0 || w.column == 0:
		return name == "c", nil
	}
	value := string(text)
	switch w.kind {
	case "s":
		i, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || i < 0 || i >= len(w.book.strings) {
			return true, fmt.Errorf("row %d needs the string %s, which the workbook lacks", w.row, Quote(value))
		}
		value = w.book.strings[i]
	case "inlineStr":
		value = unescape(value)
	}
	for value != "" && len(w.cells) < w.column {
		w.cells = append(w.cells, "")
	}
	if value != "" {
		w.cells[w.column-1] = value
	}
	return true, nil
}

// endRow pads the row to the widest above it, as a sheet stores no empty cells
// at its end. Shared strings can make the text larger than the XML that was charged.
func (w *sheetWriter) endRow() error {
	w.width = max(w.width, len(w.cells))
	for c := 0; c < w.width && len(w.cells) > 0; c++ {
		writeCell(&w.text, At(w.cells, c), ',')
		w.text.WriteByte(',')
		if over := w.text.Len() - w.paid; over > 0 {
			if err := w.budget.take(int64(over)); err != nil {
				return err
			}
			w.paid += over
		}
	}
	w.text.WriteByte('\n')
	return nil
}
