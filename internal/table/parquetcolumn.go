package table

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/parquet-go/parquet-go"
)

// parquetColumn is a column's header, its place in a row, and how to write its values.
type parquetColumn struct {
	name     string
	position int
	spell    speller
}

// unnamedIndex is what pandas calls the column of an index that has no name.
const unnamedIndex = "__index_level_0__"

// columnNotes is what the writers of a file have recorded beside Parquet's own schema, by column.
type columnNotes struct {
	zones, periods map[string]string
	inIndex        map[string]bool
}

// pandasFrame is what pandas records of the frame that it saves.
type pandasFrame struct {
	// Index has the names of the columns that hold the index, or a range of row numbers.
	Index   []json.RawMessage `json:"index_columns"`
	Columns []struct {
		Name     string `json:"field_name"`
		Type     string `json:"numpy_type"`
		Metadata struct {
			Zone string `json:"timezone"`
		} `json:"metadata"`
	} `json:"columns"`
}

func readColumnNotes(file *parquet.File) (notes columnNotes, err error) {
	notes = columnNotes{map[string]string{}, map[string]string{}, map[string]bool{unnamedIndex: true}}
	if schema, ok := file.Lookup("ARROW:schema"); ok {
		notes.zones, err = arrowZones(schema)
	}
	text, ok := file.Lookup("pandas")
	if err != nil || !ok {
		return notes, err
	}
	var frame pandasFrame
	if err := json.Unmarshal([]byte(text), &frame); err != nil {
		return notes, err
	}
	for _, c := range frame.Columns {
		notes.zones[c.Name] = cmp.Or(notes.zones[c.Name], c.Metadata.Zone)
		if strings.HasPrefix(c.Type, "period[") {
			notes.periods[c.Name] = c.Type
		}
	}
	for _, entry := range frame.Index {
		var name string
		if json.Unmarshal(entry, &name) == nil {
			notes.inIndex[name] = true
		}
	}
	return notes, nil
}

func (n columnNotes) spellerFor(c *parquet.Column) (speller, error) {
	switch {
	case !c.Leaf() || c.Repeated():
		return nil, errors.New("it holds lists or records; save a flat table")
	case c.Type().Kind() == parquet.FixedLenByteArray && c.Type().Length() > maxCellBytes:
		return nil, errLongCell
	case n.periods[c.Name()] != "":
		return periodSpeller(n.periods[c.Name()])
	}
	return spellerFor(c.Type(), n.zones[c.Name()])
}

// parquetColumns returns a file's columns. The index of a pandas frame comes first, as it would in CSV.
func parquetColumns(file *parquet.File) ([]parquetColumn, error) {
	notes, err := readColumnNotes(file)
	if err != nil {
		return nil, err
	}
	var index, others []parquetColumn
	for _, c := range file.Root().Columns() {
		spell, err := notes.spellerFor(c)
		if err != nil {
			return nil, fmt.Errorf("%w: the Parquet column %s: %w", errors.ErrUnsupported, Quote(c.Name()), err)
		}
		name := strings.ToValidUTF8(strings.TrimPrefix(c.Name(), unnamedIndex), "?")
		if column := (parquetColumn{name, c.Index(), spell}); notes.inIndex[c.Name()] {
			index = append(index, column)
		} else {
			others = append(others, column)
		}
	}
	return slices.Concat(index, others), nil
}

// pairName matches the name that pandas gives a column under two levels of headers: ('Close', 'AAPL').
var pairName = sync.OnceValue(func() *regexp.Regexp {
	const part = `(?:'([^']*)'|"([^"]*)"|(\d+))`
	return regexp.MustCompile(`^\(` + part + `, ` + part + `\)$`)
})

// parquetHeader returns the row of the columns' names. Pairs of names that all share one
// part, such as the field, become the two rows that pandas would write to CSV. In one
// row, that part could not be told from the assets' names.
func parquetHeader(columns []parquetColumn) [][]string {
	names, upper, lower := make([]string, len(columns)), make([]string, len(columns)), make([]string, len(columns))
	uppers, lowers := map[string]bool{}, map[string]bool{}
	for i, c := range columns {
		names[i], upper[i] = c.name, c.name
		if !strings.HasPrefix(c.name, "(") {
			continue
		}
		if parts := pairName().FindStringSubmatch(c.name); parts != nil {
			upper[i], lower[i] = cmp.Or(parts[1:4]...), cmp.Or(parts[4:]...)
		}
		if lower[i] == "" {
			names[i] = upper[i] // as for ('Date', '')
		} else {
			uppers[upper[i]], lowers[lower[i]] = true, true
		}
	}
	if len(uppers) == 1 || len(lowers) == 1 {
		return [][]string{upper, lower}
	}
	return [][]string{names}
}
