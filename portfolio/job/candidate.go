package job

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/parallel"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rule"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
)

// Candidate is a portfolio to judge. One of the fields after Name says what it holds.
type Candidate struct {
	// Name is by default that of the rule, the setting or the table.
	Name     string
	Holdings *history.Holdings
	Rule     rule.Rule
	Own      Own
	// Table is the path of any file that can give the holdings, or an inline table.
	Table string
}

// Own names weights that the settings themselves give.
type Own string

// The weights of the settings of these names.
const (
	OwnHoldings  Own = "holdings"
	OwnBenchmark Own = "benchmark"
)

func (c Candidate) label() string {
	return cmp.Or(c.Name, string(c.Rule), string(c.Own), setting.Label(c.Table))
}

// weigh returns the weights of each candidate on the model's assets.
func (p *Problem) weigh(
	ctx context.Context, model portfolio.Model, candidates []Candidate,
) ([][]float64, warning.List, error) {
	if err := p.job.checkCandidates(candidates); err != nil {
		return nil, nil, fault.Input(err)
	}
	weights, warnings := make([][]float64, len(candidates)), make([]warning.List, len(candidates))
	err := parallel.Each(ctx, len(candidates), func(k int) (err error) {
		switch c := candidates[k]; {
		case c.Rule != "":
			weights[k], warnings[k], err = c.Rule.Weights(model)
		case c.Own != "":
			weights[k], err = c.Own.weights(&model.Mandate)
		default:
			weights[k], warnings[k], err = p.weighHoldings(ctx, c)
		}
		return err
	})
	if err != nil {
		return nil, nil, fmt.Errorf("--weights: %w", err)
	}
	holdsCash := func(w []float64) bool { return math.Abs(1-floats.Sum(w)) > roundedSum }
	if p.job.Settings.Cash == "" && slices.ContainsFunc(weights, holdsCash) { // otherwise the mandate has warned
		warnings = append(warnings, p.grossCashWarnings())
	}
	return weights, slices.Concat(warnings...), nil
}

func (own Own) weights(m *portfolio.Mandate) ([]float64, error) {
	weights := map[Own][]float64{OwnHoldings: m.Holdings, OwnBenchmark: m.Benchmark}[own]
	if weights == nil {
		return nil, fault.Inputf("%s needs --%[1]s", own)
	}
	return weights, nil
}

func (j *Job) checkCandidates(candidates []Candidate) error {
	if len(candidates) == 0 {
		const format = "evaluate needs --holdings, or --weights: a FILE of holdings, run:N, or one of %s"
		return fmt.Errorf(format, strings.Join(rule.Names(), ", "))
	}
	stdinTaken := slices.Contains(setting.Files(j.Settings, setting.Trading), setting.Stdin)
	named := map[string]bool{}
	for k, c := range candidates {
		switch h := c.Holdings; {
		case c.label() == "" || h == nil && c.Rule == "" && c.Own == "" && c.Table == "":
			return fmt.Errorf("portfolio %d needs a name and its weights", k+1)
		case named[c.label()]:
			return fmt.Errorf("two portfolios are named %q; name them apart, as in --weights NAME=SOURCE", c.label())
		case h != nil && len(h.Assets) != len(h.Amounts):
			return fmt.Errorf("%s has %d amounts for %d assets", c.label(), len(h.Amounts), len(h.Assets))
		case c.Table == setting.Stdin && stdinTaken:
			return errStdinTwice
		}
		named[c.label()], stdinTaken = true, stdinTaken || c.Table == setting.Stdin
	}
	return nil
}

// weighHoldings values a candidate's holdings, which it reads first if they are a table.
func (p *Problem) weighHoldings(ctx context.Context, c Candidate) ([]float64, warning.List, error) {
	name, holdings := c.label(), c.Holdings
	var warnings warning.List
	if holdings == nil {
		in, err := newInput(c.Table, p.job.readOptions())
		if err != nil {
			return nil, nil, err
		}
		// Tables are read side by side, and a job gathers its warnings without a lock.
		reader := *p.job
		reader.warnings = nil
		var source history.Source
		holdings, source, err = reader.otherHoldings(ctx, in, p.basis.last)
		if err != nil {
			return nil, nil, err
		}
		name, warnings = in.name, slices.Concat(source.AllWarnings(), reader.warnings)
	}
	position, err := p.basis.value(name, holdings, p.job.cash)
	return position.Weights, append(warnings, position.WarningDetails...), err
}
