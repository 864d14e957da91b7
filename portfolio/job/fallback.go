package job

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/warning"
)

// baseMean is the word that says where ȳ comes from: that of --mean, or of --mean-fallback
// beside a file, or what a breach rate implies. It is the file itself without a fallback.
func (j *Job) baseMean() string {
	switch s := &j.Settings; {
	case s.MeanFallback != "" && j.tableName("mean") != "":
		return s.MeanFallback
	case s.Mean != "" || len(s.BreachRate) == 0:
		return s.Mean
	case s.BreachRule == option.RuleSteady:
		return option.MeanShrunk
	}
	return option.MeanTempered
}

// meanOfWord returns the ȳ of [Job.baseMean], or nil if the estimate's own stands.
func (p *Problem) meanOfWord() ([]float64, error) {
	switch word, s := p.job.baseMean(), &p.job.Settings; {
	case word == option.MeanZero:
		return make([]float64, len(p.basis.assets)), nil
	case word != option.MeanEquilibrium:
		return nil, nil
	case p.basis.inPercent():
		return nil, fault.Inputf("--mean equilibrium needs fractions, as it grows with the square of σ, " +
			"and the table looks like percentages; write 0.08 or 8%% for eight percent")
	default:
		benchmark, _, err := p.benchmark() // the mandate gives its warnings
		if err != nil {
			return nil, err
		}
		mean := p.basis.estimate.Equilibrium(benchmark, *s.MarketAversion)
		floats.AddConst(s.RiskFree, mean)
		return mean, nil
	}
}

// checkForecastNames finds misspelt assets, which would quietly take the fallback.
func (r sideReader) checkForecastNames(table string) error {
	named := r.forecasts.Assets()
	if len(named) == 0 {
		return fault.Inputf("%s has no forecasts", table)
	}
	ignored, err := checkStrangers(table, named, r.known)
	r.warnings = append(r.warnings, ignored...)
	return err
}

// fallBack gives the assets that lack a forecast the mean of --mean-fallback, and names them.
// Without that setting they are an error.
func (p *Problem) fallBack(mean []float64, lacking []string) (warning.List, error) {
	if lacking == nil {
		return nil, nil
	}
	if p.job.Settings.MeanFallback == "" {
		advice := ""
		if p.past {
			advice = ", so add earlier ones, or start later with --from"
		}
		const format = "there is no forecast dated up to %s, the last return used, for %s; " +
			"a later one would look ahead%s"
		return nil, fault.Inputf(format, p.basis.input.Last.Format(time.DateOnly), suggest.List(lacking), advice)
	}
	fallback, err := p.meanOfWord()
	if err != nil {
		return nil, err
	}
	if fallback == nil {
		fallback = p.basis.estimate.Mean
	}
	index := indexOf(p.basis.assets)
	for _, asset := range lacking {
		mean[index[asset]] = fallback[index[asset]]
	}
	text := fmt.Sprintf("%s has no forecast for these assets, which take the %s mean",
		p.job.tableName("mean"), p.job.Settings.MeanFallback)
	return warnOf(lacking, warning.MeanFallback, text), nil
}
