package table

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// readWorkbook sets the table's text from one sheet, written out as CSV with
// the stored values, so that no display format rounds a number.
func (t *Table) readWorkbook(ctx context.Context, raw []byte, opts Options) (err error) {
	if err := checkArchive(raw, opts.Budget); err != nil {
		return err
	}
	defer func() {
		if recover() != nil { // excelize panics on some damaged files
			err = errors.New("the workbook is damaged")
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxBytes})
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer func() { _ = book.Close() }()
	if t.Sheet, err = t.chooseSheet(book, opts.Sheet); err != nil {
		return err
	}
	if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		t.Epoch1904 = *props.Date1904
	}
	t.Delimiter = ','
	t.text, err = sheetText(ctx, book, t.Sheet)
	return err
}

// checkArchive charges the unpacked size of a workbook to the budget.
func checkArchive(raw []byte, budget *Budget) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return fmt.Errorf("the workbook is damaged or cut off: %w", err)
	}
	_ = budget.take(-int64(len(raw)))
	isWorkbook := false
	for _, f := range archive.File {
		if err := budget.take(int64(min(f.UncompressedSize64, MaxBytes+1))); err != nil {
			return err
		}
		isWorkbook = isWorkbook || strings.HasSuffix(f.Name, "workbook.xml")
	}
	if !isWorkbook {
		return errors.New("is a zip archive but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	return nil
}

// chooseSheet returns the sheet asked for, or else the first visible one that holds a table.
func (t *Table) chooseSheet(book *excelize.File, want string) (string, error) {
	names := book.GetSheetList()
	if want != "" {
		i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(strings.TrimSpace(n), strings.TrimSpace(want)) })
		if i < 0 {
			return "", fmt.Errorf("--sheet %q is not among its sheets, %q", want, names)
		}
		return names[i], nil
	}
	names = slices.DeleteFunc(names, func(n string) bool {
		visible, err := book.GetSheetVisible(n)
		return err != nil || !visible
	})
	if len(names) == 0 {
		return "", errors.New("the workbook has no visible sheet; name one with --sheet")
	}
	chosen := max(0, slices.IndexFunc(names, func(n string) bool { return holdsTable(book, n) }))
	t.OtherSheets = slices.Concat(names[:chosen], names[chosen+1:])
	return names[chosen], nil
}

// holdsTable reports whether a sheet has two rows of two cells, as notes seldom do.
func holdsTable(book *excelize.File, sheet string) bool {
	wide := 0
	_ = eachRow(book, sheet, func(cells []string) bool {
		if Filled(cells) >= 2 {
			wide++
		}
		return wide < 2
	})
	return wide >= 2
}

// eachRow visits the rows of a sheet, empty ones too, until visit returns false.
func eachRow(book *excelize.File, sheet string, visit func(cells []string) bool) error {
	rows, err := book.Rows(sheet)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for n := 0; n < excelize.TotalRows && rows.Next(); n++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		if !visit(cells) {
			break
		}
	}
	return rows.Error()
}

// sheetText writes each row of a sheet on the line of the same number. A sheet
// stores no trailing empty cells, so rows are padded to the widest above them.
func sheetText(ctx context.Context, book *excelize.File, sheet string) (string, error) {
	var text strings.Builder
	escape := strings.NewReplacer(`"`, `""`, "\r\n", " ", "\n", " ", "\r", " ")
	width := 0
	err := eachRow(book, sheet, func(cells []string) bool {
		for _, cell := range cells {
			if strings.ContainsAny(cell, "\",\r\n") {
				cell = `"` + escape.Replace(cell) + `"`
			}
			text.WriteString(cell)
			text.WriteByte(',')
		}
		if width = max(width, len(cells)); len(cells) > 0 {
			text.WriteString(strings.Repeat(",", width-len(cells)))
		}
		text.WriteByte('\n')
		return text.Len() <= MaxBytes && ctx.Err() == nil
	})
	switch {
	case err != nil:
		return "", fmt.Errorf("the sheet %q is damaged: %w", sheet, err)
	case text.Len() > MaxBytes:
		return "", errTooLarge
	}
	return text.String(), ctx.Err()
}
