package history

import (
	"context"
	"errors"
	"io"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio"
)

// Options overrides detection. The zero value detects everything.
type Options struct {
	// Input is a [Kind].
	Input Kind
	// Encoding is a name such as utf-8, utf-16, windows-1252 or shift-jis.
	Encoding string
	// Sheet names the sheet of a workbook.
	Sheet string
	// DateOrder is dmy, mdy or ymd.
	DateOrder string
	// Decimal is point or comma.
	Decimal string
	// Stdin is read for the path "-".
	Stdin io.Reader
}

var errPending = errors.New("history: reader not yet written")

func namesCash(name string) bool { return strings.Contains(strings.ToLower(name), "cash") }

// Read reads a moments table, or a history from files and folders.
func Read(ctx context.Context, paths []string, opts Options) (*Data, error) { return nil, errPending }

// Holdings is what a portfolio holds now.
type Holdings struct {
	Assets []string
	// Amounts has a weight for each asset, or with InShares a number of shares.
	Amounts  []float64
	InShares bool
	// Cash is the CASH row: currency with InShares, and a weight otherwise.
	// Among weights, CASH is an ordinary asset if the data have one of that name.
	Cash float64
}

// ReadHoldings reads asset,weight or asset,shares. A name that differs from one
// of known only in case takes its spelling; other names are kept as written.
func ReadHoldings(ctx context.Context, path string, known []string, opts Options) (*Holdings, Source, error) {
	return nil, Source{}, errPending
}

// ReadWeights reads asset,weight into the order of assets. An asset that the
// file omits has weight 0, and a weight on an unknown asset is an error.
func ReadWeights(ctx context.Context, path string, assets []string, opts Options) ([]float64, Source, error) {
	return nil, Source{}, errPending
}

// ReadMeans reads asset,mean into the order of assets. The file must have all
// of them, and may have others.
func ReadMeans(ctx context.Context, path string, assets []string, opts Options) ([]float64, Source, error) {
	return nil, Source{}, errPending
}

// ReadCorrelation reads a correlation matrix into the order of assets. The file
// must have all of them, and may have others.
func ReadCorrelation(ctx context.Context, path string, assets []string, opts Options) (*mat.SymDense, Source, error) {
	return nil, Source{}, errPending
}

// ReadGroups reads asset,group. Names are spelled as in [ReadHoldings].
func ReadGroups(ctx context.Context, path string, known []string, opts Options) ([]portfolio.Group, Source, error) {
	return nil, Source{}, errPending
}

// ReadLimits reads name,min,max. Names are spelled as in [ReadHoldings], so
// known should hold the groups' names as well as the assets'.
func ReadLimits(ctx context.Context, path string, known []string, opts Options) ([]portfolio.Limit, Source, error) {
	return nil, Source{}, errPending
}
