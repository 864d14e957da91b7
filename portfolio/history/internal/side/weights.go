package side

import (
	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

var weightsSchema = newSchema("asset,weight", 1, lexicon.Weights)

// Weights reads asset,weight into the order of assets. No name may be repeated,
// as two like rows may be a slip or two lots.
func Weights(f *sheet.File, assets []string) ([]float64, error) {
	names := sheet.NewSpelling(assets)
	r, err := weightsSchema.read(f, names)
	if err != nil {
		return nil, err
	}
	fields, err := r.complete()
	if err != nil {
		return nil, err
	}
	if _, err := r.distinct(); err != nil {
		return nil, err
	}
	if err := f.CheckWeights(fields[0]); err != nil {
		return nil, err
	}
	weights := make([]float64, len(assets))
	for i, name := range r.names {
		if j, ok := names.Position[name]; ok {
			weights[j] = fields[0][i]
		} else if fields[0][i] != 0 {
			return nil, r.nameError(i, "is not among the assets"+suggest.Hint(name, assets))
		}
	}
	return weights, nil
}
