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
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/uncertainty"
)

const (
	// largestForecast is the most that forecasts can average, in size, and still pass for fractions.
	largestForecast = 1.5
	// freshDays is the age up to which a forecast is not stale, however short the
	// horizon. It lets them come monthly.
	freshDays = 35
)

// chooseForecast settles the settings that are a word or a file, and what depends
// on whether they were set at all. Afterwards no path looks like a word.
func (j *Job) chooseForecast() error {
	s := &j.Settings
	for _, c := range []struct {
		flag  string
		text  *string
		words option.Choice
	}{
		{"mean", &s.Mean, option.Means},
		{"covariance", &s.Covariance, option.Covariances},
		{"benchmark", &s.Benchmark, option.Benchmarks},
	} {
		word, notAWord := c.words.Parse(*c.text)
		switch exists := option.IsFile(*c.text); {
		case notAWord == nil:
			*c.text = word
		case c.flag != "benchmark" && *c.text != "" && *c.text != "-" && !exists && !strings.ContainsAny(*c.text, `./\`):
			return fmt.Errorf("--%s: there is no such file, and %w", c.flag, notAWord)
		}
	}
	s.Covariance = cmp.Or(s.Covariance, option.Covariances[0])
	j.unsetUncertainty = s.Uncertainty == ""
	if s.Mean == option.MeanSample && len(s.BreachRate) == 0 {
		s.Mean = ""
	}
	if s.Mean == option.MeanEquilibrium {
		s.MarketAversion = cmp.Or(s.MarketAversion, new(option.DefaultAversion))
	}
	return nil
}

// pathOf returns a setting that chooseForecast has settled, if it is a path.
func pathOf(text string, words option.Choice) string {
	if slices.Contains(words, text) {
		return ""
	}
	return text
}

// sampleMean reports whether ȳ starts from the plain mean of the returns.
func (j *Job) sampleMean() bool { return j.Settings.Mean == "" || j.Settings.Mean == option.MeanSample }

func (r sideReader) readForecasts(ctx context.Context, path string) (source history.Source, err error) {
	wanted := r.wanted
	if !r.job.Settings.Relative {
		wanted = r.job.buyable(wanted)
	}
	r.forecasts, source, err = history.ReadForecasts(ctx, path, wanted, r.known, r.options)
	return source, err
}

func (r sideReader) readViews(ctx context.Context, path string) (source history.Source, err error) {
	r.views, source, err = history.ReadViews(ctx, path, r.known, r.options)
	returns := make([]float64, len(r.views))
	for k, v := range r.views {
		returns[k] = v.Return
	}
	r.warnings = append(r.warnings, percentWarnings(path, returns)...)
	return source, err
}

func lookLikePercent(forecasts []float64) bool {
	return floats.Norm(forecasts, 1)/float64(len(forecasts)) > largestForecast
}

func percentWarnings(path string, forecasts []float64) []string {
	if !lookLikePercent(forecasts) {
		return nil
	}
	return []string{path + ": the forecasts look like percentages, but are taken as fractions; write 0.08 or 8% for eight percent"}
}

// grossWarnings names the views that look like net returns, where the means look like gross ones.
func grossWarnings(views []uncertainty.Opinion, mean []float64) []string {
	const leastGross = 0.5
	if slices.Min(mean) < leastGross || slices.Max(mean) > largestForecast {
		return nil
	}
	var net []string
	for _, v := range views {
		if floats.Sum(v.Weights) != 0 && v.Return < leastGross { // a difference is the same in both
			net = append(net, v.Name)
		}
	}
	if net == nil {
		return nil
	}
	return []string{"the means look like gross returns, such as 1.05 for five percent, and these views do not; give both in the same units: " + suggest.List(net)}
}

// forecast returns the basis's estimate, with the ȳ of --mean and --views.
func (p *Problem) forecast() (estimate *uncertainty.Estimate, warnings []string, err error) {
	s, estimate := p.job.Settings, p.basis.estimate
	switch {
	case s.Mean == option.MeanZero:
		estimate = estimate.WithMean(make([]float64, len(p.basis.assets)))
	case s.Mean == option.MeanEquilibrium && p.basis.inPercent():
		return nil, nil, fault.Inputf("--mean equilibrium needs fractions, as it grows with the square of σ, and the table looks like percentages; " +
			"write 0.08 or 8%% for eight percent")
	case s.Mean == option.MeanEquilibrium:
		benchmark, _, err := p.benchmark() // the mandate gives its warnings
		if err != nil {
			return nil, nil, err
		}
		estimate = estimate.WithMean(estimate.Equilibrium(benchmark, *s.MarketAversion))
	case p.sides.forecasts != nil:
		var mean []float64
		if mean, warnings, err = p.newestForecasts(); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", s.Mean, err)
		}
		estimate = estimate.WithMean(mean)
	}
	views, viewWarnings := p.sides.viewsFor(p.basis.assets)
	if p.job.Data.Kind == history.Moments {
		viewWarnings = append(viewWarnings, grossWarnings(views, estimate.Mean)...)
	}
	if estimate, err = estimate.WithViews(views); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", s.Views, err)
	}
	return estimate, append(warnings, viewWarnings...), nil
}

// newestForecasts gives each asset its newest forecast up to the last return used.
// One is stale when the horizon that it was made for has passed. That stops a
// rebalance, whose orders nobody may look over.
func (p *Problem) newestForecasts() (mean []float64, warnings []string, err error) {
	b, forecasts, path := p.basis, p.sides.forecasts, p.job.Settings.Mean
	last := b.input.Last
	if forecasts.Dated && last.IsZero() {
		return nil, nil, fault.Inputf("the forecasts are dated, and the history is not; give asset,mean")
	}
	horizonDays := b.horizonDays()
	var lacking, stale []string
	for i, asset := range b.assets {
		f, ok := forecasts.Newest(asset, last)
		if !ok && asset == p.job.column && !p.job.Settings.Relative { // it moves no weight
			mean = append(mean, b.estimate.Mean[i])
			continue
		}
		if mean = append(mean, f.Mean); !ok {
			lacking = append(lacking, asset)
		} else if forecasts.Dated && last.Sub(f.Date).Hours()/24 > max(horizonDays, freshDays) {
			stale = append(stale, fmt.Sprintf("%s (%s)", asset, f.Date.Format(time.DateOnly)))
		}
	}
	if lacking != nil {
		advice := ""
		if p.past {
			advice = ", so add earlier ones, or start later with --from"
		}
		return nil, nil, fault.Inputf("there is no forecast dated up to %s, the last return used, for %s; a later one would look ahead%s",
			last.Format(time.DateOnly), suggest.List(lacking), advice)
	}
	if stale != nil {
		text := fmt.Sprintf("stale forecasts, made more than a horizon before %s: %s", last.Format(time.DateOnly), suggest.List(stale))
		if p.job.command == rebalance.Command && !p.past {
			return nil, nil, fault.Inputf("%s; add newer ones", text)
		}
		warnings = []string{text + ", in " + path}
	}
	return mean, append(warnings, percentWarnings(path, mean)...), nil
}

// horizonDays is the length of the horizon on the calendar.
func (b *basis) horizonDays() float64 {
	in := b.input
	if b.rowsPerYear > 0 {
		return math.Ceil(366 * float64(in.Horizon) / float64(b.rowsPerYear))
	}
	return in.Last.Sub(in.First).Hours() / 24 * float64(in.Horizon) / float64(in.Observations-1)
}

// viewsFor states the views on assets, and drops those on any that were left out.
func (s *sides) viewsFor(assets []string) (views []uncertainty.Opinion, warnings []string) {
	if s.views == nil {
		return nil, nil
	}
	index := indexOf(assets)
	var dropped []string
	for _, v := range s.views {
		long, hasLong := index[v.Long]
		short, hasShort := index[v.Short]
		if !hasLong || !hasShort && v.Short != "" {
			dropped = append(dropped, v.String())
			continue
		}
		weights := make([]float64, len(assets))
		if weights[long] = 1; hasShort {
			weights[short] = -1
		}
		views = append(views, uncertainty.Opinion{Name: v.String(), Weights: weights, Return: v.Return, Confidence: v.Confidence})
	}
	if dropped != nil {
		warnings = []string{"views on assets that were left out are ignored: " + suggest.List(dropped)}
	}
	return views, warnings
}
