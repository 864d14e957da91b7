package history

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/warning"
)

// maxAssets limits the assets of a history or a moments table.
const maxAssets = 100_000

var errTooManyAssets = errors.New("more than the limit of 100,000 assets")

// Options overrides detection. The zero value detects everything.
//
// A side file may be spelled differently from the history that it goes with, so
// its readers ignore Input, Sheet and a history's Layout, and use Encoding and Decimal only where
// the file itself does not tell.
type Options struct {
	// Input says what the numbers are.
	Input Kind
	// Encoding is a name such as utf-8, utf-16, windows-1252 or shift-jis.
	Encoding string
	// Sheet names the sheet of a workbook.
	Sheet string
	// DateOrder is dmy, mdy or ymd.
	DateOrder string
	// Decimal is point or comma.
	Decimal string
	// OwnRisk says that the covariance comes from elsewhere, so that a moments
	// table needs no sigma.
	OwnRisk bool
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Table, if set, is read in place of a file. The path then only names it in messages.
	Table *Table
	Layout
	// KeepBadRows makes gaps of the dated rows that are in error, so that they do
	// not block a window that lies elsewhere. The caller must then pass its window
	// to [Data.CheckRows].
	KeepBadRows bool
}

func (o Options) check() error {
	switch {
	case !slices.Contains([]Kind{"", Prices, Net, Percent, Gross, Log, Moments}, o.Input):
		return fmt.Errorf("--input %q is not one of prices, returns, percent, gross, log and moments", o.Input)
	case !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, o.DateOrder):
		return fmt.Errorf("--date-order %q is not one of dmy, mdy and ymd", o.DateOrder)
	case o.Decimal != "" && o.decimal() == 0:
		return fmt.Errorf("--decimal %q is neither point nor comma", o.Decimal)
	case o.Encoding != "":
		return cmp.Or(table.CheckEncoding(o.Encoding), o.Layout.check())
	}
	return o.Layout.check()
}

// decimal returns the number style asked for, or 0.
func (o Options) decimal() table.Decimal {
	return map[string]table.Decimal{"point": table.Point, "comma": table.Comma}[o.Decimal]
}

// Read reads a moments table, or a history from files and folders, which are
// joined on their dates. The path "-" is opts.Stdin.
func Read(ctx context.Context, paths []string, opts Options) (*Data, error) {
	d, err := read(ctx, paths, opts)
	return d, blameInput(ctx, err)
}

// blameInput marks err as the fault of the input, unless the work was cancelled.
func blameInput(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return fault.Input(err)
}

func read(ctx context.Context, paths []string, opts Options) (*Data, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	files, passed, err := openAll(ctx, paths, opts)
	if err != nil {
		return nil, err
	}
	return readFiles(ctx, files, passed, opts)
}

func openAll(ctx context.Context, paths []string, opts Options) (_ []*file, passed []string, _ error) {
	if opts.Table != nil {
		f, err := opts.Table.open(strings.Join(paths, ", "), opts)
		return []*file{f}, nil, err
	}
	paths, passed, err := expand(paths)
	if err != nil {
		return nil, nil, err
	}
	opened := make([][]*file, len(paths))
	source := table.Options{
		Encoding: opts.Encoding, Sheet: opts.Sheet, Stdin: opts.Stdin, Budget: table.NewBudget(table.MaxBytes),
		Wanted: func(t *table.Table) bool { return (&file{Table: t, opts: opts}).holdsData() },
	}
	err = inParallel(ctx, len(paths), 1, func(i, _ int) error {
		tables, err := table.OpenAll(ctx, paths[i], source)
		for _, t := range tables {
			opened[i] = append(opened[i], newFile(t, paths[i], opts))
		}
		return err
	})
	return slices.Concat(opened...), passed, err
}

func readFiles(ctx context.Context, files []*file, passed []string, opts Options) (d *Data, err error) {
	if i := slices.IndexFunc(files, (*file).holdsMoments); i < 0 {
		if d, err = readHistory(ctx, files, opts.Input); err != nil && files[0].holdsOnlyMeans() {
			err = fmt.Errorf("%w; a table of asset,mean alone needs --covariance FILE, or --exposures and --factor-covariance", err)
		}
	} else if len(files) == 1 {
		d, err = files[0].readMoments()
	} else {
		err = fmt.Errorf("%s: a moments table cannot be joined with other files", files[i].Name)
	}
	if err != nil {
		return nil, err
	}
	d.credit(files)
	if passed != nil {
		d.warn(warning.New(warning.TablePassedOver, "passed over beside the folder's other tables, unless named: %s", suggest.ListUpTo(passed, fewNames)))
	}
	if opts.Sheet != "" && !slices.ContainsFunc(files, func(f *file) bool { return f.Sheet != "" }) {
		d.warn(warning.New(warning.SheetIgnored, "--sheet is ignored, as no input is a workbook"))
	}
	return d, nil
}

func readHistory(ctx context.Context, files []*file, input Kind) (_ *Data, err error) {
	parts := make([][]*frame, len(files))
	err = inParallel(ctx, len(files), 1, func(i, _ int) (err error) {
		parts[i], err = files[i].readFrames(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	frames := slices.Concat(parts...)
	defer func() { err = blameBadRows(frames, err) }()
	if err := checkAlike(frames); err != nil {
		return nil, err
	}
	renameSharedCodes(frames)
	units, err := decideUnits(frames, input)
	if err != nil {
		return nil, err
	}
	for _, f := range frames {
		if err := f.convert(units); err != nil {
			return nil, err
		}
	}
	var unpriced []string
	if units.kind == Prices {
		if err := applyFactors(frames); err != nil {
			return nil, err
		}
		unpriced = rescale(frames)
	}
	d, err := join(frames)
	if err != nil {
		return nil, err
	}
	d.Kind, d.KindReason, d.Indices = units.kind, units.reason, unpriced
	for _, text := range units.warnings {
		d.warn(warning.New(warning.UnitsGuessed, "%s", text))
	}
	d.mergeMonthEnds()
	for _, f := range frames {
		d.badRows = append(d.badRows, f.file.badRows...)
	}
	return d, nil
}

// credit records the files' decisions, warnings and hash.
func (d *Data) credit(files []*file) {
	hash := sha256.New()
	var warnings warning.List
	for _, f := range files {
		source := f.report()
		d.Sources = append(d.Sources, source)
		warnings = append(warnings, source.WarningDetails...)
		hash.Write(fmt.Appendf(nil, "%s %q\n", source.Hash, f.assetName))
	}
	if extra := len(warnings) - manyNames; extra > 1 {
		warnings = append(warnings[:manyNames], warning.New(warning.MoreWarnings, "%d more warnings about the files are not shown", extra))
	}
	d.warn(warnings...)
	if d.Hash = hex.EncodeToString(hash.Sum(nil)); len(files) == 1 && files[0].assetName == "" {
		d.Hash = d.Sources[0].Hash
	}
}

// expand replaces each folder by the tables in it, in the order of their names. Its
// zip and Parquet files count only if it has no others, of which they are often copies.
func expand(paths []string) (files, passed []string, _ error) {
	if len(paths) == 0 {
		return nil, nil, errors.New("no input file is named")
	}
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return nil, nil, errors.New("standard input is named twice")
	}
	for _, path := range paths {
		if info, err := os.Stat(path); path == "-" || err != nil || !info.IsDir() {
			files = append(files, path) // opening it reports any error
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, nil, err
		}
		before := len(files)
		var packed []string
		for _, e := range entries {
			switch name := filepath.Join(path, e.Name()); {
			case e.IsDir() || !table.IsTableName(e.Name()):
			case slices.Contains([]string{".zip", ".parquet", ".pq"}, strings.ToLower(filepath.Ext(name))):
				packed = append(packed, name)
			default:
				files = append(files, name)
			}
		}
		if len(files) > before {
			passed = append(passed, packed...)
		} else {
			files = append(files, packed...)
		}
		if len(files) == before {
			return nil, nil, fmt.Errorf("%s: the folder has no .csv, .tsv, .txt, .xlsx, .parquet or .zip file", path)
		}
	}
	return files, passed, nil
}
