package history

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/parallel"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/layout"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// openAll opens the tables that the paths name. It also returns the files of a folder that it passed over.
func openAll(ctx context.Context, paths []string, opts Options) (_ []*sheet.File, passed []string, _ error) {
	if opts.Table != nil {
		f, err := sheet.OpenInline(strings.Join(paths, ", "), opts)
		return []*sheet.File{f}, nil, err
	}
	paths, passed, err := expand(paths)
	if err != nil {
		return nil, nil, err
	}
	holdsData := func(t *table.Table) bool {
		f := &sheet.File{Table: t, Options: opts}
		return t.HoldsTable() && (holdsMoments(f) || layout.HoldsHistory(f)) || f.HasRecords()
	}
	how := table.Options{
		Encoding: opts.Encoding, Sheet: opts.Sheet, Stdin: opts.Stdin,
		Budget: table.NewBudget(table.MaxBytes), Wanted: holdsData,
	}
	opened := make([][]*sheet.File, len(paths))
	err = parallel.Ranges(ctx, len(paths), 1, func(i, _ int) error {
		tables, err := table.OpenAll(ctx, paths[i], how)
		for _, t := range tables {
			opened[i] = append(opened[i], sheet.New(t, paths[i], opts))
		}
		return err
	})
	return slices.Concat(opened...), passed, err
}

// expand replaces each folder by the tables in it, in the order of their names.
func expand(paths []string) (files, passed []string, _ error) {
	if len(paths) == 0 {
		return nil, nil, errors.New("no input file is named")
	}
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return nil, nil, errors.New("standard input is named twice")
	}
	for _, path := range paths {
		if info, err := os.Stat(path); path == "-" || err != nil || !info.IsDir() || table.IsPartitioned(path) {
			files = append(files, path) // opening it reports any error
			continue
		}
		tables, copies, err := listFolder(path)
		if err != nil {
			return nil, nil, err
		}
		files, passed = append(files, tables...), append(passed, copies...)
	}
	return files, passed, nil
}

// listFolder returns the tables in a folder. Its zip and Parquet files count only if
// it has no others, of which they are often copies.
func listFolder(path string) (tables, copies []string, _ error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, nil, err
	}
	var packed []string
	for _, e := range entries {
		switch name := filepath.Join(path, e.Name()); {
		case e.IsDir() || !table.IsTableName(e.Name()):
		case slices.Contains([]string{".zip", ".parquet", ".pq"}, strings.ToLower(filepath.Ext(name))):
			packed = append(packed, name)
		default:
			tables = append(tables, name)
		}
	}
	switch {
	case tables != nil:
		return tables, packed, nil
	case packed != nil:
		return packed, nil, nil
	}
	return nil, nil, fmt.Errorf("%s: the folder has no .csv, .tsv, .txt, .xlsx, .parquet or .zip file", path)
}
