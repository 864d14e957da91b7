package job

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

func (r sideReader) readBenchmark(ctx context.Context, in input) (history.Source, error) {
	weights, source, err := history.ReadWeights(ctx, in.name, r.known, in.options)
	if err != nil {
		return source, err
	}
	// Another portfolio's target is no typed file, and may rightly have cash, a loan or no net position.
	if r.job.Settings.Follow != "" && floats.Norm(weights, 1) > 0 {
		r.benchmark = byName(r.known, weights)
		source.Warn(r.job.modelCashWarnings(1 - floats.Sum(weights))...)
		return source, nil
	}
	if floats.Sum(weights) == 0 {
		return source, fault.Inputf("%s: the benchmark holds nothing", in.name)
	}
	r.benchmark = byName(r.known, weights)
	return source, r.checkPortfolio(in.name, "benchmark", weights)
}

// validateBenchmark refuses limits that have nothing to be measured from. To drop
// them, as other settings are, would leave the portfolio without its risk control.
func (j *Job) validateBenchmark() error {
	s, flag := j.Settings, ""
	switch {
	case s.Benchmark != "":
		return nil
	case s.Relative:
		flag = "relative"
	case s.MaxActive != nil:
		flag = "max-active"
	case s.MaxTrackingError != nil:
		flag = "max-tracking-error"
	default:
		return nil
	}
	const format = "--%s needs --benchmark: equal, a FILE of asset,weight, or the NAME of a column of the data"
	return fmt.Errorf(format, flag)
}

// findBenchmark looks for a benchmark that is neither the word nor a file among the
// columns of the data.
func (j *Job) findBenchmark() error {
	s, assets := &j.Settings, j.Data.Assets
	if s.Benchmark == "" || s.Benchmark == option.BenchmarkEqual || j.tableName("benchmark") != "" {
		return nil
	}
	i := slices.Index(assets, s.Benchmark)
	if i < 0 {
		i = slices.IndexFunc(assets, func(asset string) bool { return strings.EqualFold(asset, s.Benchmark) })
	}
	switch {
	case i < 0:
		return fmt.Errorf("--benchmark: %q is not equal, nor a file, nor a column of the data%s",
			s.Benchmark, suggest.Hint(s.Benchmark, slices.Concat(option.Benchmarks, assets)))
	case s.MaxActive != nil:
		return fmt.Errorf("--max-active needs the benchmark's weight in each asset, and %s is a column; "+
			"give a FILE of asset,weight, or use --max-tracking-error", assets[i])
	}
	j.column = assets[i]
	ignoresCorrelations := j.set.Kind == uncertainty.Box || j.set.Kind == uncertainty.Budget
	if s.Relative && s.MaxTrackingError == nil && ignoresCorrelations {
		j.warn(warning.SettingsAtOdds, "the %s set ignores correlations, so it does not see the assets follow the "+
			"column %s, and the weights may stray far from it; add --max-tracking-error, or give the benchmark "+
			"as a FILE of asset,weight", j.set.Kind, j.column)
	}
	return nil
}

// BenchmarkColumn names the column of the data that is the benchmark, if one is.
// Every window must have it.
func (j *Job) BenchmarkColumn() string { return j.column }

// columnAmong returns the place of the benchmark's column, or nil if it is not one.
func (j *Job) columnAmong(assets []string) (*int, error) {
	switch i := slices.Index(assets, j.column); {
	case j.column == "":
		return nil, nil //nolint:nilnil // nil is no column
	case i < 0:
		return nil, fault.Inputf("the benchmark %s lacks data in the window; "+
			"complete it, or choose dates that it covers with --from and --to", j.column)
	case len(assets) == 1:
		return nil, fault.Inputf("there is no asset to buy beside the benchmark %s", j.column)
	default:
		return &i, nil
	}
}

// buyable returns assets without the benchmark's column.
func (j *Job) buyable(assets []string) []string {
	if j.column == "" {
		return assets
	}
	return except(assets, []string{j.column})
}

// equalWeights spreads 1 over the assets that can be bought.
func (j *Job) equalWeights(assets []string) []float64 {
	weights := slices.Repeat([]float64{1 / float64(len(j.buyable(assets)))}, len(assets))
	if i := slices.Index(assets, j.column); i >= 0 {
		weights[i] = 0
	}
	return weights
}

// benchmark returns the weights b, which are equal unless a file or a column gives them.
func (p *Problem) benchmark() ([]float64, warning.List, error) {
	assets := p.basis.assets
	switch column, err := p.job.columnAmong(assets); {
	case err != nil:
		return nil, nil, err
	case column != nil:
		weights := make([]float64, len(assets))
		weights[*column] = 1
		return weights, nil, nil
	case p.sides.benchmark == nil:
		return p.job.equalWeights(assets), nil, nil
	}
	weights, dropped := pick(p.sides.benchmark, assets)
	if dropped == nil {
		return weights, nil, nil
	}
	// What it holds of assets that were left out is spread over the rest, while that is most of it.
	kept, lost := floats.Sum(weights), 0.0
	for _, asset := range dropped {
		lost += p.sides.benchmark[asset]
	}
	if kept <= 0 || kept < lost {
		return nil, nil, fault.Inputf("%s: %.4g of the benchmark is in assets that lack data in the window, "+
			"so the rest cannot stand for it: %s", p.job.tableName("benchmark"), lost, suggest.List(dropped))
	}
	floats.Scale((kept+lost)/kept, weights)
	const format = "the benchmark's weights on assets that were left out, %.4g in all, are spread over the rest"
	return weights, warnOf(dropped, warning.LeftOut, fmt.Sprintf(format, lost)), nil
}
