package job

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
)

// input is one table as the readers of package history take it, whether a file or inline.
type input struct {
	// name is its path, or what messages call it.
	name    string
	options history.Options
}

func newInput(text string, options history.Options) (input, error) {
	in := input{setting.Label(text), options}
	if !setting.IsInline(text) {
		return in, nil
	}
	cells, err := setting.Cells(text)
	if err != nil {
		return in, fault.Inputf("%s: %w", in.name, err)
	}
	in.options.Table, in.options.Decimal = &history.Table{Rows: cells}, "point"
	return in, nil
}

// tableReader pairs a setting with what reads its table.
type tableReader struct {
	setting string
	read    func(ctx context.Context, in input) (history.Source, error)
}

// readTables reads each table that a setting names, and none if it is unset or a word.
func (j *Job) readTables(ctx context.Context, reader tableReader) ([]history.Source, error) {
	row := rowOf(reader.setting)
	var sources []history.Source
	for _, text := range row.Texts(&j.Settings) {
		if !row.IsTable(text) {
			continue
		}
		in, err := newInput(text, j.readOptions())
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", row.Name, err)
		}
		source, err := reader.read(ctx, in)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", row.Name, err)
		}
		sources = append(sources, source)
	}
	return sources, nil
}

// tableName is what messages call the table of a setting. It is empty if the setting names none.
func (j *Job) tableName(name string) string {
	row := rowOf(name)
	if !slices.ContainsFunc(row.Texts(&j.Settings), row.IsTable) {
		return ""
	}
	return row.Show(&j.Settings)
}

// chainHash adds a file's hash, and the part it plays, to an earlier hash.
func chainHash(earlier, role, hash string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(earlier+" "+role+" "+hash)))
}
