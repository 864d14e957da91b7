package setting

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// IsInline reports whether text is a table written in place of a path. That is a JSON list
// of rows, which are either objects, or lists of cells under a first list of column names.
func IsInline(text string) bool {
	rows, isList := strings.CutPrefix(strings.TrimSpace(text), "[")
	rows = strings.TrimSpace(rows)
	return isList && strings.HasSuffix(rows, "]") && strings.ContainsAny(rows[:1], "{[]")
}

// Label returns what messages call a setting's text. An inline table is too long to
// quote, and gets a name that tells it from others.
func Label(text string) string {
	if !IsInline(text) {
		return text
	}
	hash := sha256.Sum256([]byte(text))
	return fmt.Sprintf("inline table %x", hash[:3])
}

// Inline writes a header and rows of cells as the text of a setting.
func Inline(cells [][]string) string {
	text, _ := json.Marshal(cells) // strings cannot fail
	return string(text)
}

// Cells reads an inline table into a header and rows. Numbers stay as they were written.
func Cells(text string) ([][]string, error) {
	var rows []json.RawMessage
	if err := json.Unmarshal([]byte(text), &rows); err != nil {
		return nil, fmt.Errorf("the table is not a JSON list of rows: %w", err)
	}
	if len(rows) == 0 {
		return nil, errors.New("the table has no rows")
	}
	cells, readRow := [][]string{nil}, appendObject
	if isList(rows[0]) {
		cells, readRow = nil, appendList
	}
	for i, row := range rows {
		var err error
		if cells, err = readRow(cells, row); err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
	}
	// A column may first appear in a late row.
	for i, row := range cells {
		cells[i] = append(row, make([]string, len(cells[0])-len(row))...)
	}
	return cells, nil
}

func isList(value json.RawMessage) bool   { return bytes.HasPrefix(value, []byte("[")) }
func isObject(value json.RawMessage) bool { return bytes.HasPrefix(value, []byte("{")) }

// appendList adds a row that is a list of cells.
func appendList(cells [][]string, list json.RawMessage) ([][]string, error) {
	var values []json.RawMessage
	if !isList(list) || json.Unmarshal(list, &values) != nil {
		return nil, errors.New("expected a list of cells, as in the first row")
	}
	if cells != nil && len(values) != len(cells[0]) {
		return nil, fmt.Errorf("there are %d cells for %d columns", len(values), len(cells[0]))
	}
	row := make([]string, len(values))
	for k, value := range values {
		var err error
		if row[k], err = scalar(value); err != nil {
			return nil, err
		}
	}
	return append(cells, row), nil
}

// appendObject adds a row that is an object, and its new keys to the header.
func appendObject(cells [][]string, object json.RawMessage) ([][]string, error) {
	members, err := Members(object)
	if err != nil {
		return nil, err
	}
	row := make([]string, len(cells[0]))
	for _, member := range members {
		column := slices.Index(cells[0], member.Key)
		if column < 0 {
			column = len(row)
			cells[0], row = append(cells[0], member.Key), append(row, "")
		}
		if row[column], err = scalar(member.Value); err != nil {
			return nil, fmt.Errorf("%s: %w", member.Key, err)
		}
	}
	return append(cells, row), nil
}
