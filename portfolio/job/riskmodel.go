package job

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// riskModel holds the analyst's own files on risk, for some assets.
type riskModel struct {
	assets []string
	// covariance is V, or nil if it is to be estimated.
	covariance *uncertainty.Covariance
	// factorCovariance is F, if covariance is B F B' + D.
	factorCovariance *uncertainty.Covariance
	// exposures is nil without --exposures, which need not come with a covariance.
	exposures *history.Exposures
	// hash is a SHA-256 of the files, or empty if there are none.
	hash     string
	warnings warning.List
}

// ownRisk reports whether files give the covariance.
func (j *Job) ownRisk() bool {
	return rowOf("covariance").IsTable(j.Settings.Covariance) || j.Settings.FactorCovariance != ""
}

func (j *Job) validateRiskModel() error {
	if s := j.Settings; s.FactorCovariance != "" && s.Exposures == "" {
		return errors.New("--factor-covariance needs --exposures FILE: asset, a column for each factor, and specific")
	}
	return nil
}

// readRiskModel reads the files, which must cover assets.
func (j *Job) readRiskModel(ctx context.Context, assets []string) (*riskModel, error) {
	if !j.ownRisk() { // the benchmark's column is never held, so it needs no exposures
		assets = j.buyable(assets)
	}
	m := &riskModel{assets: assets}
	for _, reader := range []tableReader{
		{"covariance", m.readCovariance},
		{"exposures", m.readExposures},
		{"factor-covariance", m.readFactors},
	} {
		sources, err := j.readTables(ctx, reader)
		if err != nil {
			return nil, err
		}
		for _, source := range sources {
			m.hash = chainHash(m.hash, reader.setting, source.Hash)
			m.warnings = append(m.warnings, source.AllWarnings()...)
		}
	}
	if m.covariance != nil && j.Data.Kind == history.Moments {
		m.warnings = append(m.warnings, unitWarnings(m.covariance, j.Data.Mean)...)
	}
	return m, nil
}

func (m *riskModel) readCovariance(ctx context.Context, in input) (history.Source, error) {
	matrix, source, err := history.ReadCovariance(ctx, in.name, m.assets, in.options)
	if err == nil {
		m.covariance, err = m.semidefinite(in.name, matrix, m.assets)
	}
	return source, err
}

func (m *riskModel) readExposures(ctx context.Context, in input) (source history.Source, err error) {
	m.exposures, source, err = history.ReadExposures(ctx, in.name, m.assets, in.options)
	return source, err
}

func (m *riskModel) readFactors(ctx context.Context, in input) (history.Source, error) {
	e := m.exposures
	if e.Specific == nil {
		return history.Source{}, fault.Inputf("the exposures need a column named specific: " +
			"the standard deviation of each asset's own return over the horizon")
	}
	matrix, source, err := history.ReadFactorCovariance(ctx, in.name, e.Factors, in.options)
	if err != nil {
		return source, err
	}
	m.factorCovariance, err = m.semidefinite(in.name, matrix, e.Factors)
	if err == nil {
		m.covariance, err = uncertainty.NewFactorCovariance(e.Values, m.factorCovariance, e.Specific)
	}
	return source, err
}

func (m *riskModel) semidefinite(table string, matrix *mat.SymDense, names []string) (*uncertainty.Covariance, error) {
	c, repair, err := uncertainty.NewCovariance(matrix, names)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", table, err)
	}
	m.warnings = append(m.warnings, repairWarnings(table, repair)...)
	return c, nil
}

// covarianceOf returns the given covariance of some of the model's assets, or nil.
func (m *riskModel) covarianceOf(assets []string) *uncertainty.Covariance {
	if m.covariance == nil || slices.Equal(assets, m.assets) {
		return m.covariance
	}
	index, at := indexOf(m.assets), make([]int, len(assets))
	for k, asset := range assets {
		at[k] = index[asset]
	}
	return m.covariance.Subset(at)
}

func (m *riskModel) factorNames() []string {
	if m.exposures == nil {
		return nil
	}
	return m.exposures.Factors
}

// factorsOf returns the exposures of some assets, which are 0 for one that the model lacks.
func (m *riskModel) factorsOf(assets []string) (factors []portfolio.Factor) {
	if m.exposures == nil {
		return nil
	}
	index := indexOf(m.assets)
	for k, name := range m.exposures.Factors {
		exposures := make([]float64, len(assets))
		for i, asset := range assets {
			if row, ok := index[asset]; ok {
				exposures[i] = m.exposures.Values.At(row, k)
			}
		}
		factors = append(factors, portfolio.Factor{Name: name, Exposures: exposures})
	}
	return factors
}

// scaleWarnings tells of a given covariance that is far from the history's, as
// one for another period or in other units is.
func scaleWarnings(given *uncertainty.Covariance, returns *history.Returns, horizon int) warning.List {
	// A month taken for a year, the nearest slip, puts σ off by a factor of 3.5.
	const farOff, sampled = 3, 50
	if given == nil {
		return nil
	}
	var ratios []float64
	for i := 0; i < given.Len(); i += 1 + given.Len()/sampled {
		variance := stat.Variance(mat.Col(nil, i, returns.Values), nil)
		if variance > 0 && given.At(i, i) > 0 {
			ratios = append(ratios, math.Sqrt(given.At(i, i)/(float64(horizon)*variance)))
		}
	}
	if ratio := median(ratios); ratio > farOff || ratio < 1.0/farOff {
		return oneWarning(warning.UnitsDiffer, "the given covariance makes a typical σ %.2g times the history's; "+
			"it must be of fractions, over the horizon of %d rows", ratio, horizon)
	}
	return nil
}

// unitWarnings tells of a covariance in percentages beside means that are fractions.
func unitWarnings(given *uncertainty.Covariance, mean []float64) warning.List {
	if sigma := typicalSigma(given); sigma > largestSigma && !lookLikePercent(mean) {
		return oneWarning(warning.UnitsDiffer, "the given covariance has a typical σ of %.3g, so it looks like one of "+
			"percentages, and the means do not; give both in the same units", sigma)
	}
	return nil
}

// largestSigma is the most that a typical σ can be, and still pass for a fraction.
const largestSigma = 3

func typicalSigma(c *uncertainty.Covariance) float64 { return median(sigmas(c)) }

// sigmas returns each asset's standard deviation.
func sigmas(c *uncertainty.Covariance) []float64 {
	sigma := make([]float64, c.Len())
	for i := range sigma {
		sigma[i] = math.Sqrt(c.At(i, i))
	}
	return sigma
}

// inPercent reports whether the basis is a moments table that looks like percentages.
func (b *basis) inPercent() bool {
	if b.input.Kind != string(history.Moments) {
		return false
	}
	return lookLikePercent(b.estimate.Mean) || typicalSigma(b.estimate.Covariance) > largestSigma
}

// median sorts values, and is NaN without any.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return values[len(values)/2]
}
