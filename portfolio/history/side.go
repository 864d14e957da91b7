package history

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/mandate"
)

var (
	weightWords = listed("weight")
	groupWords  = listed("group")
	minWords    = listed("min")
	maxWords    = listed("max")
)

// readSide opens a side file and hands it to parse.
func readSide[T any](ctx context.Context, path string, opts Options, parse func(*file) (T, error)) (result T, _ Source, _ error) {
	if err := opts.check(); err != nil {
		return result, Source{}, blameInput(ctx, err)
	}
	opts.KeepBadRows, opts.Transpose = false, false
	opts.DateColumn, opts.AssetColumn, opts.ValueColumn, opts.HeaderRow = "", "", "", ""
	f, err := open(ctx, path, opts, table.Options{Encoding: opts.Encoding, PreferUTF8: true, Stdin: opts.Stdin})
	if err == nil {
		f.side = true
		result, err = parse(f)
	}
	if err != nil {
		return result, Source{}, blameInput(ctx, err)
	}
	return result, f.report(), nil
}

// readAmounts reads a number for each name. No name may be repeated, as two
// like rows may be a slip or two lots.
func (f *file) readAmounts(columns string, names *spelling, field vocabulary, weights bool) (*records, []float64, error) {
	r, err := f.readRecords(columns, names, 1, field)
	if err != nil {
		return nil, nil, err
	}
	fields, err := r.complete()
	if err != nil {
		return nil, nil, err
	}
	if _, err := r.distinct(); err != nil {
		return nil, nil, err
	}
	if weights {
		err = f.checkWeights(fields[0])
	}
	return r, fields[0], err
}

// checkWeights refuses percentages without their signs.
func (f *file) checkWeights(weights []float64) error {
	const mostInvested = 5
	if sum := floats.Sum(weights); sum > mostInvested {
		return fmt.Errorf("%s: the weights sum to %.6g; write them as fractions (0.25) or with percent signs (25%%)", f.Name, sum)
	}
	return nil
}

// ReadWeights reads asset,weight into the order of assets. An asset that the
// file omits has weight 0, and a weight on an unknown asset is an error.
func ReadWeights(ctx context.Context, path string, assets []string, opts Options) ([]float64, Source, error) {
	return readSide(ctx, path, opts, func(f *file) ([]float64, error) {
		names := spellingOf(assets)
		r, amounts, err := f.readAmounts("asset,weight", names, weightWords, true)
		if err != nil {
			return nil, err
		}
		weights := make([]float64, len(assets))
		for i, name := range r.names {
			if j, ok := names.position[name]; ok {
				weights[j] = amounts[i]
			} else if amounts[i] != 0 {
				return nil, f.cellError(r.rows[i], columnLabel(r.header, r.name), name, "is not among the assets"+suggest.Hint(name, assets))
			}
		}
		return weights, nil
	})
}

// ReadMeans reads asset,mean into the order of assets. The file must have all
// of them, and may have others.
func ReadMeans(ctx context.Context, path string, assets []string, opts Options) ([]float64, Source, error) {
	return readSide(ctx, path, opts, func(f *file) ([]float64, error) { return f.readMeans(assets) })
}

func (f *file) readMeans(assets []string) ([]float64, error) {
	r, err := f.readRecords("asset,mean", spellingOf(assets), 1, meanWords)
	if err != nil {
		return nil, err
	}
	fields, err := r.complete()
	if err != nil {
		return nil, err
	}
	if _, err := r.distinct(fields...); err != nil {
		return nil, err
	}
	at, err := f.positions("mean", assets, r.names)
	means := make([]float64, len(at))
	for j, i := range at {
		means[j] = fields[0][i]
	}
	return means, err
}

// positions finds each of the assets among the file's names.
func (f *file) positions(what string, assets, names []string) ([]int, error) {
	in := spellingOf(names)
	at := make([]int, len(assets))
	var absent []string
	for j, asset := range assets {
		var ok bool
		if at[j], ok = in.position[asset]; !ok {
			absent = append(absent, asset)
		}
	}
	if absent == nil {
		return at, nil
	}
	wanted := spellingOf(assets)
	hint := ""
	if near := suggest.Nearest(absent[0], slices.DeleteFunc(slices.Clone(names), wanted.has)); near != "" {
		hint = fmt.Sprintf("; is %s meant by %s?", absent[0], table.Quote(near))
	}
	return nil, fmt.Errorf("%s: has no %s for %s%s", f.Name, what, suggest.ListUpTo(absent, manyNames), hint)
}

// ReadGroups reads asset,group. Names are spelled as in [ReadHoldings], and
// groups whose names differ only in case are one.
func ReadGroups(ctx context.Context, path string, known []string, opts Options) ([]mandate.Group, Source, error) {
	return readSide(ctx, path, opts, func(f *file) ([]mandate.Group, error) {
		r, err := f.readRecords("asset,group", spellingOf(known), 1, groupWords)
		if err != nil {
			return nil, err
		}
		type membership struct {
			group int
			asset string
		}
		var groups []mandate.Group
		position, members := map[string]int{}, map[membership]bool{}
		for i, asset := range r.names {
			name := cleanName(f.Cell(r.rows[i], r.columns[0]))
			if name == "" {
				continue
			}
			g, ok := position[fold(name)]
			if !ok {
				g, groups = len(groups), append(groups, mandate.Group{Name: name})
				position[fold(name)] = g
			}
			if !members[membership{g, asset}] {
				members[membership{g, asset}] = true
				groups[g].Assets = append(groups[g].Assets, asset)
			}
		}
		return groups, nil
	})
}

// ReadLimits reads name,min,max, of which min or max may be absent. Names are
// spelled as in [ReadHoldings], so known should hold the groups' names as well
// as the assets'.
func ReadLimits(ctx context.Context, path string, known []string, opts Options) ([]mandate.Limit, Source, error) {
	return ReadFactorLimits(ctx, path, known, nil, opts)
}

// ReadFactorLimits is [ReadLimits] where a name may also be one of some factors,
// whose limits are not weights and may be of any size.
func ReadFactorLimits(ctx context.Context, path string, known, factors []string, opts Options) ([]mandate.Limit, Source, error) {
	return readSide(ctx, path, opts, func(f *file) ([]mandate.Limit, error) {
		r, err := f.readRecords("name,min,max", spellingOf(slices.Concat(known, factors)), 1, minWords, maxWords)
		if err != nil {
			return nil, err
		}
		fields, err := r.numbers()
		if err != nil {
			return nil, err
		}
		if err := r.checkLimits(fields, factors); err != nil {
			return nil, err
		}
		kept, err := r.distinct(fields...)
		limits := make([]mandate.Limit, len(kept))
		for k, i := range kept {
			limits[k] = mandate.Limit{Name: r.names[i], Min: optional(fields[0][i]), Max: optional(fields[1][i])}
		}
		return limits, err
	})
}

// checkLimits refuses what would quietly lift a limit: a side whose header is
// misspelled, and a percentage without its sign.
func (r *records) checkLimits(fields [][]float64, factors []string) error {
	const mostLeveraged = 5
	if c := r.strayColumn(); c >= 0 {
		return r.Errorf(r.headerRow, "column %d: %s is neither min nor max", c+1, table.Quote(r.header[c]))
	}
	for k, values := range fields {
		for i, v := range values {
			if math.Abs(v) >= mostLeveraged && !slices.Contains(factors, r.names[i]) {
				return r.errorAt(i, k, "is too large for a weight; write a fraction (0.25) or use a percent sign (25%)")
			}
		}
	}
	return nil
}

func optional(v float64) *float64 {
	if math.IsNaN(v) {
		return nil
	}
	return &v
}
