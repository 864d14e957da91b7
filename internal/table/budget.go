package table

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
)

// MaxBytes limits the input after decompression.
const MaxBytes = 2 << 30

// A file that is compressed, or refers to its own strings, can unfold into far
// more than its size. It may have an allowance, and so much more for each of its
// bytes. Real tables unfold to less than 30 times their size.
const (
	unfoldedBytes, bytesPerByte = 32 << 20, 100
	unfoldedCells, cellsPerByte = 16 << 20, 20
	// rowCells is the number of cells that a row counts for beyond its own, as it takes that much memory.
	rowCells = 8
)

// maxCellBytes limits a cell of a workbook or a Parquet file. It has room for
// Excel's longest, of 32,767 characters.
const maxCellBytes = 128 << 10

// limitError says that an input is too large, as opposed to damaged.
type limitError string

func (e limitError) Error() string { return string(e) }

const (
	errTooLarge limitError = "the input is larger than the limit of 2 GiB after decompression"
	errLongCell limitError = "a cell is larger than the limit of 128 KiB"
)

func isOverLimit(err error) bool {
	_, over := errors.AsType[limitError](err)
	return over
}

// Budget is the number of bytes that may still be read.
type Budget struct {
	left atomic.Int64
	// exceeded is the error once nothing is left.
	exceeded error
	// shared is the budget of all the files, if this is that of one.
	shared *Budget
}

// NewBudget returns a budget of size bytes.
func NewBudget(size int64) *Budget {
	b := &Budget{exceeded: errTooLarge}
	b.left.Store(size)
	return b
}

// forUnfolding returns the share of the budget that a file of some size may unfold into.
func (b *Budget) forUnfolding(size int) *Budget {
	most := unfoldedBytes + bytesPerByte*int64(size)
	share := NewBudget(most)
	share.shared = b
	share.exceeded = limitError(fmt.Sprintf(
		"it unfolds into more than %d MiB, the limit for a file of its size; %s", most>>20, unfoldingAdvice))
	return share
}

const unfoldingAdvice = "if it is meant to be so large, save it as plain CSV"

// room is the most that take would allow.
func (b *Budget) room() int64 {
	if b.shared == nil {
		return b.left.Load()
	}
	return min(b.left.Load(), b.shared.room())
}

// take spends size bytes.
func (b *Budget) take(size int64) error {
	if b.left.Add(-size) < 0 {
		return b.exceeded
	}
	if b.shared == nil {
		return nil
	}
	return b.shared.take(size)
}

// refund gives back the bytes of a container, whose contents are charged instead.
func (b *Budget) refund(size int64) {
	for ; b != nil; b = b.shared {
		b.left.Add(size)
	}
}

// checkCells refuses the tables of a file of some size if it has unfolded into too many cells.
func checkCells(tables []*Table, size int) error {
	most := unfoldedCells + cellsPerByte*int64(size)
	var cells int64
	for _, t := range tables {
		cells += int64(strings.Count(t.text, string(t.Delimiter)) + (1+rowCells)*t.Len())
	}
	if cells <= most {
		return nil
	}
	return limitError(fmt.Sprintf(
		"it unfolds into more than %d million cells, the limit for a file of its size; %s", most>>20, unfoldingAdvice))
}

// csvWriter writes cells as the text of a table, within a budget.
type csvWriter struct {
	text   strings.Builder
	budget *Budget
	// paid is how much text the budget has been charged for already.
	paid int64
}

// cell writes a cell and the comma that ends it.
func (w *csvWriter) cell(cell string) error {
	if len(cell) > maxCellBytes {
		return errLongCell
	}
	writeCell(&w.text, cell, ',')
	w.text.WriteByte(',')
	unpaid := int64(w.text.Len()) - w.paid
	if unpaid <= 0 {
		return nil
	}
	w.paid += unpaid
	return w.budget.take(unpaid)
}

// row writes cells, padded to a width, and ends the line.
func (w *csvWriter) row(cells []string, width int) error {
	for c := range width {
		if err := w.cell(At(cells, c)); err != nil {
			return err
		}
	}
	w.text.WriteByte('\n')
	return nil
}
