package history

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/robustport/robustport/internal/table"
)

// Table is the cells of a file, given as a value: the header, and then the rows.
// They are read as those of a CSV file are.
type Table struct{ Rows [][]string }

func (given *Table) open(name string, opts Options) (*file, error) {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", given.Rows))
	hash := func() string { return hex.EncodeToString(sum[:]) }
	empty := table.Table{Name: name, Stem: name, Encoding: "utf-8", Delimiter: ',', Hash: hash}
	builder := empty.Rebuild()
	for i, cells := range given.Rows {
		builder.Add(i+1, cells)
	}
	t, err := builder.Table()
	if err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, fmt.Errorf("%s: the table is empty", name)
	}
	return &file{Table: t, opts: opts, source: Source{Path: name}}, nil
}
