package job

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// largestForecast is the most that forecasts can average, in size, and still pass for fractions.
	largestForecast = 1.5
	// leastGross is the least that a mean can be, and still pass for a gross return such as 1.05.
	leastGross = 0.5
	// freshDays is the age up to which a forecast is not stale, however short the
	// horizon. It lets them come monthly.
	freshDays = 35
)

// chooseForecast spells the words of the settings that may also be files, and settles
// what depends on whether a setting was given at all.
func (j *Job) chooseForecast() error {
	s := &j.Settings
	if err := cmp.Or(spellWord("mean", &s.Mean), spellWord("covariance", &s.Covariance)); err != nil {
		return err
	}
	if strings.EqualFold(s.Benchmark, option.BenchmarkEqual) {
		s.Benchmark = option.BenchmarkEqual
	}
	s.Covariance = cmp.Or(s.Covariance, option.Covariances[0])
	j.unsetUncertainty = s.Uncertainty == ""
	if s.Mean == option.MeanSample && len(s.BreachRate) == 0 {
		s.Mean = ""
	}
	s.MeanFallback = strings.ToLower(s.MeanFallback)
	if j.baseMean() == option.MeanEquilibrium {
		s.MarketAversion = cmp.Or(s.MarketAversion, new(option.DefaultAversion))
	}
	return nil
}

// spellWord puts a word in lower case. Text that is no word, no file and not written like
// one is most likely a mistyped word.
func spellWord(name string, text *string) error {
	if *text == "" || *text == setting.Stdin || strings.ContainsAny(*text, `./\`) || setting.IsInline(*text) {
		return nil
	}
	word, notAWord := rowOf(name).Words.Parse(*text)
	switch {
	case notAWord == nil:
		*text = word
	case !option.IsFile(*text):
		return fmt.Errorf("--%s: there is no such file, and %w", name, notAWord)
	}
	return nil
}

// sampleMean reports whether ȳ starts from the plain mean of the returns.
func (j *Job) sampleMean() bool { return j.Settings.Mean == "" || j.Settings.Mean == option.MeanSample }

// shrinksMean reports whether the estimator takes the luck out of the sample mean.
func (j *Job) shrinksMean() bool {
	return j.baseMean() == option.MeanShrunk || j.baseMean() == option.MeanTempered
}

// usesRiskFree reports whether any setting draws on the riskless return.
func (j *Job) usesRiskFree() bool {
	mean := j.baseMean()
	return j.Settings.MaxSharpe || j.mayHoldCash() || mean == option.MeanEquilibrium || mean == option.MeanTempered
}

// forecastFile is a file of forecasts, which is worth keeping as dated ones can be long.
type forecastFile struct {
	forecasts *history.Forecasts
	source    history.Source
}

func (r sideReader) readForecasts(ctx context.Context, in input) (history.Source, error) {
	j, wanted := r.job, r.wanted
	if !j.Settings.Relative {
		wanted = j.buyable(wanted)
	}
	if j.Settings.MeanFallback != "" {
		wanted = nil
	}
	read := func() (file forecastFile, err error) {
		file.forecasts, file.source, err = history.ReadForecasts(ctx, in.name, wanted, r.known, in.options)
		return file, err
	}
	key := fmt.Sprintf("%s %q %q %q", setting.Key(j.Settings, setting.Reading), j.Settings.Mean, wanted, r.known)
	file, err := fromFiles(ctx, j, &j.session.forecasts, key, rowOf("mean").Paths(&j.Settings), read)
	r.forecasts = file.forecasts
	if err == nil && j.Settings.MeanFallback != "" {
		err = r.checkForecastNames(in.name)
	}
	return file.source, err
}

func lookLikePercent(forecasts []float64) bool {
	return floats.Norm(forecasts, 1)/float64(len(forecasts)) > largestForecast
}

func lookGross(mean []float64) bool {
	return slices.Min(mean) >= leastGross && slices.Max(mean) <= largestForecast
}

func percentWarnings(table string, forecasts []float64) warning.List {
	if !lookLikePercent(forecasts) {
		return nil
	}
	return oneWarning(warning.LooksLikePercent, "%s: the forecasts look like percentages, but are taken as fractions; "+
		"write 0.08 or 8%% for eight percent", table)
}

// forecast returns the basis's estimate, with the ȳ of --mean and --views.
func (p *Problem) forecast() (*uncertainty.Estimate, warning.List, error) {
	estimate := p.basis.estimate
	mean, warnings, err := p.givenMean()
	if err != nil {
		return nil, nil, err
	}
	if mean != nil {
		estimate = estimate.WithMean(mean)
	}
	views, viewWarnings, err := p.opinions()
	if err != nil {
		return nil, nil, err
	}
	if p.job.Data.Kind == history.Moments {
		viewWarnings = append(viewWarnings, grossWarnings(views, estimate.Mean)...)
	}
	estimate, err = estimate.WithViews(views)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", p.job.tableName("views"), err)
	}
	return estimate, append(warnings, viewWarnings...), nil
}

// givenMean returns the ȳ that --mean puts in place of the data's own, or nil if that stands.
func (p *Problem) givenMean() ([]float64, warning.List, error) {
	if p.sides.forecasts == nil {
		mean, err := p.meanOfWord()
		return mean, nil, err
	}
	mean, warnings, err := p.newestForecasts()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", p.job.tableName("mean"), err)
	}
	return mean, warnings, nil
}

// newestForecasts gives each asset its newest forecast up to the last return used.
func (p *Problem) newestForecasts() ([]float64, warning.List, error) {
	b, forecasts := p.basis, p.sides.forecasts
	last := b.input.Last
	if forecasts.Dated && last.IsZero() {
		return nil, nil, fault.Inputf("the forecasts are dated, and the history is not; give asset,mean")
	}
	mean := make([]float64, len(b.assets))
	var given []float64
	var lacking []string
	for i, asset := range b.assets {
		switch newest, found := forecasts.Newest(asset, last); {
		case found:
			mean[i] = newest.Mean
			given = append(given, newest.Mean)
		case asset == p.job.column && !p.job.Settings.Relative: // it moves no weight
			mean[i] = b.estimate.Mean[i]
		default:
			lacking = append(lacking, asset)
		}
	}
	fallback, err := p.fallBack(mean, lacking)
	if err != nil || given == nil {
		return mean, fallback, err
	}
	scores, err := p.checkScores(given)
	if err != nil {
		return nil, nil, err
	}
	stale, err := p.checkFreshness()
	units := slices.Concat(percentWarnings(p.job.tableName("mean"), given), p.perRowWarnings(mean))
	return mean, slices.Concat(fallback, stale, scores, units), err
}

// perRowWarnings tells of forecasts that are nearly the history's own means for one row, and so were not
// scaled to the horizon. Small forecasts alone are no sign of that: active returns are small too.
func (p *Problem) perRowWarnings(forecasts []float64) warning.List {
	const leastHorizon, near = 3, 0.5
	horizon, own := p.basis.input.Horizon, p.basis.estimate.Mean
	if p.basis.returns == nil || horizon < leastHorizon {
		return nil
	}
	scaled := floats.ScaleTo(make([]float64, len(forecasts)), float64(horizon), forecasts)
	if floats.Distance(scaled, own, 2) >= near*floats.Norm(own, 2) {
		return nil
	}
	return oneWarning(warning.UnitsDiffer, "%s: the forecasts look like returns over one row, but are taken as over "+
		"the horizon of %d rows; multiply them by %[2]d", p.job.tableName("mean"), horizon)
}

// checkScores refuses forecasts that are far larger, and further apart, than the assets' returns
// ever are. They are ranks or scores, beside which risk would count for nothing.
func (p *Problem) checkScores(forecasts []float64) (warning.List, error) {
	const leastSize, sigmas = 0.25, 3
	size, spread := floats.Norm(forecasts, 1)/float64(len(forecasts)), slices.Max(forecasts)-slices.Min(forecasts)
	if size < leastSize {
		return nil, nil
	}
	sigma := typicalSigma(p.basis.estimate.ReturnsCovariance())
	if min(size, spread) <= sigmas*sigma {
		return nil, nil
	}
	text := fmt.Sprintf("the forecasts average %.3g%% in size, where a typical σ over the horizon is %.3g%%, "+
		"so they look like scores or percentages", 100*size, 100*sigma)
	if !p.job.Settings.AcceptData {
		return nil, fault.Inputf("%s; give returns such as 0.08 or 8%%, or set --accept-data to use them as they are",
			text)
	}
	return oneWarning(warning.LooksLikePercent, "%s: %s", p.job.tableName("mean"), text), nil
}

// checkFreshness finds the forecasts whose horizon has passed. They stop a rebalance, whose
// orders nobody may look over.
func (p *Problem) checkFreshness() (warning.List, error) {
	if !p.sides.forecasts.Dated {
		return nil, nil
	}
	last, oldest := p.basis.input.Last, max(p.basis.horizonDays(), freshDays)
	var stale, dated []string
	for _, asset := range p.basis.assets {
		newest, found := p.sides.forecasts.Newest(asset, last)
		if found && last.Sub(newest.Date).Hours()/24 > oldest {
			stale = append(stale, asset)
			dated = append(dated, fmt.Sprintf("%s (%s)", asset, newest.Date.Format(time.DateOnly)))
		}
	}
	if stale == nil {
		return nil, nil
	}
	const format = "stale forecasts, made more than a horizon before %s: %s"
	text := fmt.Sprintf(format, last.Format(time.DateOnly), suggest.List(dated))
	if p.job.purpose.makesOrders && !p.past {
		return nil, fault.Inputf("%s; add newer ones", text)
	}
	found := warning.New(warning.StaleForecasts, "%s, in %s", text, p.job.tableName("mean"))
	return warning.List{found.About(stale...)}, nil
}

// horizonDays is the length of the horizon on the calendar.
func (b *basis) horizonDays() float64 {
	in := b.input
	if b.rowsPerYear > 0 {
		return math.Ceil(366 * float64(in.Horizon) / float64(b.rowsPerYear))
	}
	return in.Last.Sub(in.First).Hours() / 24 * float64(in.Horizon) / float64(in.Observations-1)
}
