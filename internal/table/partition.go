package table

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
)

// IsPartitioned reports whether a folder is one table cut into parts, as Spark, Arrow
// and DuckDB write it: each folder within is named COLUMN=VALUE, for the rows with that value.
func IsPartitioned(folder string) bool {
	entries, _ := os.ReadDir(folder)
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		return e.IsDir() && strings.Index(e.Name(), "=") > 0 && !isBookkeeping(e.Name())
	})
}

// isBookkeeping reports whether a name in a partitioned folder is the writer's own, such as _SUCCESS.
func isBookkeeping(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") && !strings.Contains(name, "=")
}

// ListParts returns the files of a partitioned folder in order, relative to it and with slashes.
func ListParts(folder string) (parts []string, _ error) {
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, e fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case e.Name() == "_delta_log":
			return errors.New("is a Delta table, some of whose files may have been replaced; export it as one file")
		case e.IsDir() && isBookkeeping(e.Name()):
			return fs.SkipDir
		case !e.IsDir() && !isBookkeeping(e.Name()) && (IsTableName(e.Name()) || !strings.Contains(e.Name(), ".")):
			parts = append(parts, name)
		}
		return nil
	})
	return parts, err
}

// readPartitioned reads the parts of a folder as one table, whose columns are matched
// by name. The values in the folders' names become columns too.
func (t *Table) readPartitioned(ctx context.Context, folder string, opts Options) error {
	names, err := ListParts(folder)
	if err != nil {
		return t.failed(err)
	}
	var parts []partition
	hash := sha256.New()
	for _, name := range names {
		part, err := Open(ctx, filepath.Join(folder, name), opts)
		if err != nil {
			return err
		}
		fmt.Fprintf(hash, "%q %s\n", path.Dir(name), part.Hash())
		parts = append(parts, newPartition(part, name))
	}
	if len(parts) == 0 {
		return fmt.Errorf("%s: the folder has no tables in its partitions", t.Name)
	}
	sum := hex.EncodeToString(hash.Sum(nil))
	t.Hash = func() string { return sum }
	t.Delimiter, t.Encoding = ',', parts[0].Encoding
	t.text, err = joinPartitions(parts, opts.Budget)
	if err != nil {
		return t.failed(err)
	}
	return t.index()
}

// partition is a part of a table, with the columns that its folders give all its rows.
type partition struct {
	*Table
	// header names the part's own columns and then those, whose values follow.
	header, values []string
}

// restatesDates has the names of columns that say again, less exactly, what a column of dates says.
var restatesDates = lexicon.Ranked("year", "month", "day", "part of a date")

func newPartition(t *Table, name string) partition {
	p := partition{Table: t, header: t.Cells(0, nil)}
	if t.Stored() {
		p.header = p.header[:len(p.header)-1] // what follows the last comma
	}
	dated := t.Len() == 1 || slices.ContainsFunc(t.Cells(t.Len()-1, nil), func(cell string) bool {
		stamp, ok := ParseDate(cell)
		return ok && (!stamp.Bare || len(cell) == len("20060102"))
	})
	for folder := range strings.SplitSeq(path.Dir(name), "/") {
		column, value, ok := strings.Cut(folder, "=")
		// Beside a column for each asset, year=2020 would be one more asset.
		if !ok || slices.Contains(p.header, column) || dated && restatesDates[strings.ToLower(column)] > 0 {
			continue
		}
		if unescaped, err := url.PathUnescape(value); err == nil {
			value = unescaped
		}
		if value == "__HIVE_DEFAULT_PARTITION__" {
			value = ""
		}
		p.header, p.values = append(p.header, column), append(p.values, value)
	}
	return p
}

// joinPartitions writes the rows of all the parts under one header.
func joinPartitions(parts []partition, budget *Budget) (string, error) {
	var header []string
	places := map[string]int{}
	out := csvWriter{budget: budget}
	for _, part := range parts {
		out.paid += int64(part.Size())
		if len(slices.Compact(slices.Sorted(slices.Values(part.header)))) < len(part.header) {
			return "", fmt.Errorf("%s has two columns of one name, so its rows cannot be joined", part.Name)
		}
		for _, name := range part.header {
			if _, known := places[name]; !known {
				places[name] = len(header)
				header = append(header, name)
			}
		}
	}
	err := out.row(header, len(header))
	for i := 0; err == nil && i < len(parts); i++ {
		err = parts[i].writeRows(&out, places)
	}
	return out.text.String(), err
}

// writeRows writes the part's rows, with each column in its place.
func (p partition) writeRows(out *csvWriter, places map[string]int) error {
	own := len(p.header) - len(p.values)
	joined := make([]string, len(places))
	for i, value := range p.values {
		joined[places[p.header[own+i]]] = value
	}
	var cells []string
	for row := 1; row < p.Len(); row++ {
		cells = p.Cells(row, cells)
		if len(cells) < own || Filled(cells[own:]) > 0 {
			return p.Errorf(row, "the row does not have the %d columns of its header", own)
		}
		for c, name := range p.header[:own] {
			joined[places[name]] = cells[c]
		}
		if err := out.row(joined, len(joined)); err != nil {
			return err
		}
	}
	return nil
}
