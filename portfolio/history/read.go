package history

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history/internal/frame"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/history/internal/side"
	"github.com/robustport/robustport/portfolio/warning"
)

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
	if err := sheet.Check(opts); err != nil {
		return nil, err
	}
	files, passed, err := openAll(ctx, paths, opts)
	if err != nil {
		return nil, err
	}
	d, err := readFiles(ctx, files, opts.Input)
	if err != nil {
		return nil, err
	}
	d.credit(files)
	if passed != nil {
		d.warn(warning.New(warning.TablePassedOver, "passed over beside the folder's other tables, unless named: %s",
			suggest.ListUpTo(passed, sheet.FewNames)))
	}
	if opts.Sheet != "" && !slices.ContainsFunc(files, func(f *sheet.File) bool { return f.Sheet != "" }) {
		d.warn(warning.New(warning.SheetIgnored, "--sheet is ignored, as no input is a workbook"))
	}
	return d, nil
}

func holdsMoments(f *sheet.File) bool { return side.HoldsMoments(f, f.Options.OwnRisk) }

func readFiles(ctx context.Context, files []*sheet.File, input Kind) (*Data, error) {
	if i := slices.IndexFunc(files, holdsMoments); i >= 0 {
		if len(files) > 1 {
			return nil, fmt.Errorf("%s: a moments table cannot be joined with other files", files[i].Name)
		}
		return readMoments(files[0])
	}
	h, err := frame.Read(ctx, files, input)
	if err != nil && side.HoldsMoments(files[0], true) {
		return nil, fmt.Errorf("%w; a table of asset,mean alone needs --covariance FILE, "+
			"or --exposures and --factor-covariance", err)
	}
	if err != nil {
		return nil, err
	}
	d := &Data{Kind: h.Kind, KindReason: h.KindReason, Assets: h.Assets, Indices: h.Indices, badRows: h.BadRows}
	for _, day := range h.Days {
		d.Dates = append(d.Dates, day.Time())
	}
	d.setValues(h.Values)
	d.warn(h.Warnings...)
	d.mergeMonthEnds()
	return d, nil
}

func readMoments(f *sheet.File) (*Data, error) {
	m, err := side.ReadMoments(f)
	if err != nil {
		return nil, err
	}
	d := &Data{Kind: Moments, Assets: m.Assets, Mean: m.Mean, Sigma: m.Sigma, InPercent: m.InPercent}
	d.KindReason = "the header names a mean"
	if m.Sigma != nil {
		d.KindReason += " and a sigma"
	}
	return d, nil
}

// credit records the files' decisions, warnings and hash.
func (d *Data) credit(files []*sheet.File) {
	hash := sha256.New()
	var warnings warning.List
	for _, f := range files {
		source := f.Report()
		d.Sources = append(d.Sources, source)
		warnings = append(warnings, source.WarningDetails...)
		hash.Write(fmt.Appendf(nil, "%s %q\n", source.Hash, f.AssetName))
	}
	if extra := len(warnings) - sheet.ManyNames; extra > 1 {
		more := warning.New(warning.MoreWarnings, "%d more warnings about the files are not shown", extra)
		warnings = append(warnings[:sheet.ManyNames], more)
	}
	d.warn(warnings...)
	d.Hash = hex.EncodeToString(hash.Sum(nil))
	if len(files) == 1 && files[0].AssetName == "" {
		d.Hash = d.Sources[0].Hash
	}
}
