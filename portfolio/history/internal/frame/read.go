// Package frame turns the tables that package layout has located into numbers: it
// parses the values, decides what they are, and joins the files on their dates.
package frame

import (
	"context"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/parallel"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/layout"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// Matrix is a number for each date and asset.
type Matrix struct {
	Assets []string
	Days   []table.Day // ascending and distinct; nil if undated
	Values []float64   // row-major; NaN is a gap
}

// History is what some files hold together: prices, or simple returns.
type History struct {
	Matrix
	Kind sheet.Kind
	// KindReason says how Kind was decided, and Warnings what is doubtful about that.
	KindReason string
	Warnings   warning.List
	// Indices are the assets whose prices are a total return index with no close beside it.
	Indices []string
	BadRows []sheet.BadRow
}

// Read reads the files and joins them. input says what the numbers are, or is empty.
func Read(ctx context.Context, files []*sheet.File, input sheet.Kind) (*History, error) {
	parts := make([][]*frame, len(files))
	err := parallel.Ranges(ctx, len(files), 1, func(i, _ int) (err error) {
		parts[i], err = readFile(ctx, files[i])
		if f := files[i]; err != nil && len(f.OtherSheets) > 0 {
			return fmt.Errorf("%w (in the sheet %q; --sheet chooses among the others, %q)", err, f.Sheet, f.OtherSheets)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	frames := slices.Concat(parts...)
	h, err := combine(frames, input)
	return h, blameBadRows(frames, err)
}

// ReadAsWritten reads a table that is laid out as a history, without asking what
// its numbers are. Percentages become fractions.
func ReadAsWritten(ctx context.Context, file *sheet.File) (Matrix, error) {
	f, err := readPart(ctx, layout.Whole(file))
	if err != nil {
		return Matrix{}, err
	}
	if f.seen[table.PercentSign].seen {
		f.apply(fromPercent)
	}
	return Matrix{f.assets, f.days, f.values}, nil
}

// readFile reads the histories in a file: one, or one for each of several tables that stand side by side.
func readFile(ctx context.Context, file *sheet.File) (frames []*frame, _ error) {
	parts, err := layout.Split(file)
	if err != nil {
		return nil, err
	}
	for _, part := range parts {
		f, err := readPart(ctx, part)
		if err != nil && part.Column > 0 {
			err = fmt.Errorf("%w (in the table from column %d, whose columns count from there)", err, part.Column)
		}
		if err != nil {
			return nil, err
		}
		frames = append(frames, f)
		if own, whole := &part.File.Source, &file.Source; own != whole {
			whole.Warn(own.WarningDetails...)
			whole.ValueColumn, whole.DateOrder, whole.Decimal = own.ValueColumn, own.DateOrder, own.Decimal
		}
	}
	return frames, nil
}

func readPart(ctx context.Context, part *layout.Part) (*frame, error) {
	l, err := part.Detect()
	if err != nil {
		return nil, err
	}
	f := &frame{file: part.File, layout: l, assets: l.Assets}
	if l.Ticker >= 0 {
		return f, f.readLong(ctx)
	}
	return f, f.readWide(ctx)
}

// combine brings the frames to one unit, and joins them.
func combine(frames []*frame, input sheet.Kind) (*History, error) {
	if err := checkAlike(frames); err != nil {
		return nil, err
	}
	renameSharedCodes(frames)
	u, err := decideUnits(frames, input)
	if err != nil {
		return nil, err
	}
	h := &History{Kind: u.kind, KindReason: u.reason}
	for _, text := range u.warnings {
		h.Warnings = append(h.Warnings, warning.New(warning.UnitsGuessed, "%s", text))
	}
	for _, f := range frames {
		if err := f.convert(u.kind); err != nil {
			return nil, err
		}
	}
	if u.kind == sheet.Prices {
		if err := applyFactors(frames); err != nil {
			return nil, err
		}
		h.Indices = rescale(frames)
	}
	h.Matrix, err = join(frames)
	for _, f := range frames {
		h.BadRows = append(h.BadRows, f.file.BadRows...)
	}
	return h, err
}
