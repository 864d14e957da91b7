package history

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/history/internal/side"
)

// New returns a history of the given numbers, which it copies. values has a row for
// each date and a column for each asset, with NaN for a gap. kind is any but [Moments].
// dates must ascend, and are nil for an undated history.
func New(kind Kind, assets []string, dates []time.Time, values mat.Matrix) (*Data, error) {
	d := &Data{Kind: kind, KindReason: "given by the caller", Assets: slices.Clone(assets)}
	for _, date := range dates {
		d.Dates = append(d.Dates, sheet.Midnight(date))
	}
	toSimple, known := conversions[kind]
	if !known {
		return nil, fault.Inputf("the kind %q is not one of prices, returns, percent, gross and log", kind)
	}
	if err := cmp.Or(checkNames(assets), d.checkShape(values)); err != nil {
		return nil, fault.Input(err)
	}
	numbers := mat.DenseCopyOf(values).RawMatrix().Data
	least, most := sheet.Bounds(kind)
	for i, v := range numbers {
		numbers[i] = toSimple(v)
		if numbers[i] < least || numbers[i] > most {
			asset, row := sheet.Printable(assets[i%len(assets)]), d.label(i/len(assets))
			return nil, fault.Inputf("the value %g of %s at %s is out of range for %s", v, asset, row, kind)
		}
	}
	d.setValues(numbers)
	d.Hash = d.digest(numbers)
	return d, nil
}

// conversions turn a number of each kind into a price or a simple return.
var conversions = map[Kind]func(float64) float64{
	Prices:  func(v float64) float64 { return v },
	Net:     func(v float64) float64 { return v },
	Percent: func(v float64) float64 { return v / 100 },
	Gross:   func(v float64) float64 { return v - 1 },
	Log:     math.Expm1,
}

// NewMoments returns a moments table of the given numbers, which it copies. sigma
// is nil where the covariance comes from elsewhere.
func NewMoments(assets []string, mean, sigma []float64) (*Data, error) {
	if err := checkNames(assets); err != nil {
		return nil, fault.Input(err)
	}
	if len(mean) != len(assets) || sigma != nil && len(sigma) != len(assets) {
		return nil, fault.Inputf("%d assets have %d means and %d sigmas", len(assets), len(mean), len(sigma))
	}
	numbers := slices.Concat(mean, sigma)
	for i, v := range numbers {
		if math.IsNaN(v) || math.Abs(v) > side.AbsurdMoment || i >= len(mean) && v < 0 {
			return nil, fault.Inputf("%g is out of range as a moment of %s", v, sheet.Printable(assets[i%len(assets)]))
		}
	}
	d := &Data{Kind: Moments, KindReason: "given by the caller", Assets: slices.Clone(assets)}
	d.Mean, d.Sigma = slices.Clone(mean), slices.Clone(sigma)
	d.Hash = d.digest(numbers)
	return d, nil
}

func checkNames(assets []string) error {
	if len(assets) == 0 || len(assets) > sheet.MaxAssets {
		return fmt.Errorf("there are %d assets, where 1 to 100,000 are needed", len(assets))
	}
	seen := make(map[string]bool, len(assets))
	for _, name := range assets {
		if name == "" || seen[name] {
			return fmt.Errorf("the name %q is empty or repeated; each asset needs its own", name)
		}
		seen[name] = true
	}
	return nil
}

func (d *Data) checkShape(values mat.Matrix) error {
	if dense, isDense := values.(*mat.Dense); values == nil || isDense && dense == nil {
		return errors.New("the history has no values")
	}
	rows, columns := values.Dims()
	if columns != len(d.Assets) || d.Dates != nil && rows != len(d.Dates) {
		return fmt.Errorf("the values are %d by %d, but there are %d dates and %d assets",
			rows, columns, len(d.Dates), len(d.Assets))
	}
	for i := 1; i < len(d.Dates); i++ {
		if !d.Dates[i].After(d.Dates[i-1]) {
			return fmt.Errorf("the dates must ascend, but %s follows %s", iso(d.Dates[i]), iso(d.Dates[i-1]))
		}
	}
	return nil
}

// digest stands in for the hash of a file.
func (d *Data) digest(numbers []float64) string {
	content := fmt.Appendf(nil, "%s %q %d\n", d.Kind, d.Assets, len(d.Dates))
	for _, date := range d.Dates {
		content = binary.AppendVarint(content, date.Unix())
	}
	for _, v := range numbers {
		content = binary.LittleEndian.AppendUint64(content, math.Float64bits(v))
	}
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}
