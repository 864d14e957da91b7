package history

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/history/internal/side"
	"github.com/robustport/robustport/portfolio/mandate"
)

// Fill is a trade of Shares of an Asset at a Price. Shares is negative for a sale, and
// 0 for an order that was not filled. Without an Asset it is cash paid in, at a Price of 1.
type Fill = side.Fill

// View is an opinion on the Return over the horizon of the asset Long, or on how much
// more it earns than Short. Its Confidence is in (0, 1].
type View = side.View

// Forecasts are an analyst's expected returns, each over the horizon. If they are
// Dated, each counts only from its date on. The method Newest looks one up.
type Forecasts = side.Forecasts

// Forecast is one expected return, its Mean. Its Date is zero in a file without dates.
type Forecast = side.Forecast

// Exposures has in Values a row for each of Assets and a column for each of Factors.
// Specific has the standard deviation of each asset's own return, or is nil.
type Exposures = side.Exposures

// readSide opens a side file and hands it to parse.
func readSide[T any](
	ctx context.Context, path string, opts Options, parse func(*sheet.File) (T, error),
) (result T, _ Source, _ error) {
	f, err := sheet.OpenSide(ctx, path, opts)
	if err == nil {
		result, err = parse(f)
	}
	if err != nil {
		return result, Source{}, blameInput(ctx, err)
	}
	return result, f.Report(), nil
}

// ReadWeights reads asset,weight into the order of assets. An asset that the
// file omits has weight 0, and a weight on an unknown asset is an error.
func ReadWeights(ctx context.Context, path string, assets []string, opts Options) ([]float64, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) ([]float64, error) { return side.Weights(f, assets) })
}

// ReadMeans reads asset,mean into the order of assets. The file must have all
// of them, and may have others.
func ReadMeans(ctx context.Context, path string, assets []string, opts Options) ([]float64, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) ([]float64, error) { return side.Means(f, assets) })
}

// ReadForecasts reads asset,mean as [ReadMeans] does, or dated forecasts: either
// date,asset,mean, or a column of dates and one for each asset. Among dated
// forecasts an empty cell is no forecast. The file must name all the assets, and
// may name others. Names are spelled as in [ReadHoldings].
// If assets is nil, it may name any.
func ReadForecasts(ctx context.Context, path string, assets, known []string, opts Options) (*Forecasts, Source, error) {
	parse := func(f *sheet.File) (*Forecasts, error) { return side.ReadForecasts(ctx, f, assets, known) }
	return readSide(ctx, path, opts, parse)
}

// ReadViews reads view,return,confidence. A view is one of the known assets, or
// A - B. A confidence that is left out is 0.5.
func ReadViews(ctx context.Context, path string, known []string, opts Options) ([]View, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) ([]View, error) { return side.Views(f, known) })
}

// ReadGroups reads asset,group. Names are spelled as in [ReadHoldings], and
// groups whose names differ only in case are one. A file that splits an asset
// among groups is an error here; [ReadClassification] reads it.
func ReadGroups(ctx context.Context, path string, known []string, opts Options) ([]mandate.Group, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) ([]mandate.Group, error) {
		all, err := side.Groups(f, known)
		if err != nil {
			return nil, err
		}
		if all.Shares != nil {
			return nil, fmt.Errorf("%s: the group %q holds only shares of its assets", f.Name, all.Shares[0].Name)
		}
		return all.Groups, nil
	})
}

// Classification has the Groups of a file that hold their assets in full, and in Shares the others.
type Classification = side.Classification

// SharedGroup is a group with a Name, to which each asset belongs by its entry in Shares.
type SharedGroup = side.SharedGroup

// ReadClassification is [ReadGroups] for asset,group,weight, where each asset's weights sum to 1.
func ReadClassification(
	ctx context.Context, path string, known []string, opts Options,
) (*Classification, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) (*Classification, error) { return side.Groups(f, known) })
}

// ReadLimits reads name,min,max,min_position, of which any but the name may be absent.
// Names are spelled as in [ReadHoldings], so known should hold the groups' names as
// well as the assets'.
func ReadLimits(ctx context.Context, path string, known []string, opts Options) ([]mandate.Limit, Source, error) {
	return ReadFactorLimits(ctx, path, known, nil, opts)
}

// ReadFactorLimits is [ReadLimits] where a name may also be one of some factors,
// whose limits are not weights and may be of any size.
func ReadFactorLimits(
	ctx context.Context, path string, known, factors []string, opts Options,
) ([]mandate.Limit, Source, error) {
	parse := func(f *sheet.File) ([]mandate.Limit, error) { return side.Limits(f, known, factors) }
	return readSide(ctx, path, opts, parse)
}

// ReadCosts reads asset,bps: the cost of trading each asset, in basis points. A
// cost with a percent sign is converted. Names are spelled as in [ReadHoldings].
func ReadCosts(ctx context.Context, path string, known []string, opts Options) (map[string]float64, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) (map[string]float64, error) { return side.Costs(f, known) })
}

// Frictions has, by asset, what a table of costs gives in each of its columns: Bps,
// Impact, Volume and BorrowBps. An asset whose cell is empty is not in that map.
type Frictions = side.Frictions

// ReadFrictions reads a table of costs with any of the columns bps, impact, volume and borrow_bps.
func ReadFrictions(ctx context.Context, path string, known []string, opts Options) (*Frictions, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) (*Frictions, error) { return side.ReadFrictions(f, known) })
}

// ReadFills reads asset,shares,price, in which a name may be repeated. A CASH row
// has its amount in either column. Names are spelled as in [ReadHoldings].
func ReadFills(ctx context.Context, path string, known []string, opts Options) ([]Fill, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) ([]Fill, error) { return side.Fills(f, known) })
}

// ReadCorrelation reads a correlation matrix into the order of assets. Its rows
// and columns are matched by name; the file must have all the assets, and may
// have others. One triangle may be left empty. Whether the matrix is positive
// semidefinite is not checked here.
func ReadCorrelation(ctx context.Context, path string, assets []string, opts Options) (*mat.SymDense, Source, error) {
	parse := func(f *sheet.File) (*mat.SymDense, error) { return side.Correlation(ctx, f, assets) }
	return readSide(ctx, path, opts, parse)
}

// ReadCovariance reads a covariance matrix into the order of assets, as
// [ReadCorrelation] reads a correlation matrix.
func ReadCovariance(ctx context.Context, path string, assets []string, opts Options) (*mat.SymDense, Source, error) {
	parse := func(f *sheet.File) (*mat.SymDense, error) { return side.Covariance(ctx, f, assets) }
	return readSide(ctx, path, opts, parse)
}

// ReadFactorCovariance reads a covariance matrix into the order of factors. It
// warns of any other factors in the file, whose risk is left out.
func ReadFactorCovariance(
	ctx context.Context, path string, factors []string, opts Options,
) (*mat.SymDense, Source, error) {
	parse := func(f *sheet.File) (*mat.SymDense, error) { return side.FactorCovariance(ctx, f, factors) }
	return readSide(ctx, path, opts, parse)
}

// ReadExposures reads a column of assets, one for each factor, and perhaps one
// named specific, into the order of assets. The file must have all of them, and
// may have others.
func ReadExposures(ctx context.Context, path string, assets []string, opts Options) (*Exposures, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) (*Exposures, error) { return side.ReadExposures(f, assets) })
}
