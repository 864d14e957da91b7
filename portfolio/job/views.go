package job

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// readViews reads the groups too, as a view may name one.
func (r sideReader) readViews(ctx context.Context, in input) (source history.Source, err error) {
	if _, err := r.job.readTables(ctx, tableReader{"groups", r.readGroups}); err != nil {
		return source, err
	}
	var groups []string
	for _, group := range r.groups {
		groups = append(groups, group.Name)
	}
	groups = except(groups, r.known)
	subjects := slices.Concat(r.known, groups, except(r.splitGroupNames(), r.known))
	r.views, source, err = history.ReadViews(ctx, in.name, subjects, in.options)
	returns := make([]float64, len(r.views))
	for k, v := range r.views {
		if err := r.refuseSplitGroups(in.name, []string{v.Long, v.Short}); err != nil {
			return source, err
		}
		returns[k] = v.Return
		r.viewsGroups = r.viewsGroups || slices.Contains(groups, v.Long) || slices.Contains(groups, v.Short)
	}
	r.warnings = append(r.warnings, percentWarnings(in.name, returns)...)
	return source, err
}

// grossWarnings names the views that look like net returns, where the means look like gross ones.
func grossWarnings(views []uncertainty.Opinion, mean []float64) warning.List {
	if !lookGross(mean) {
		return nil
	}
	var net []string
	for _, v := range views {
		if isOutright(v) && v.Return < leastGross { // a difference is the same in both
			net = append(net, v.Name)
		}
	}
	if net == nil {
		return nil
	}
	return oneWarning(warning.UnitsDiffer, "the means look like gross returns, such as 1.05 for five percent, "+
		"and these views do not; give both in the same units: %s", suggest.List(net))
}

// opinions states the views, and drops those on assets that were left out.
func (p *Problem) opinions() (opinions []uncertainty.Opinion, warnings warning.List, err error) {
	if p.sides.views == nil {
		return nil, nil, nil
	}
	subjects := viewSubjects{sides: p.sides, known: p.job.Data.Assets, index: indexOf(p.basis.assets)}
	if p.sides.viewsGroups {
		subjects.benchmark, _, err = p.benchmark() // the mandate gives its warnings
		if err != nil {
			return nil, nil, err
		}
	}
	var dropped []string
	for _, v := range p.sides.views {
		long, short := subjects.weights(v.Long), subjects.weights(v.Short)
		if long == nil || short == nil {
			dropped = append(dropped, v.String())
			continue
		}
		floats.Sub(long, short)
		opinion := uncertainty.Opinion{Name: v.String(), Weights: long, Return: v.Return, Confidence: v.Confidence}
		opinions = append(opinions, opinion)
	}
	if dropped != nil {
		const format = "views on assets that were left out are ignored: %s"
		warnings = oneWarning(warning.LeftOut, format, suggest.List(dropped))
	}
	return opinions, append(warnings, p.aboveCashWarnings(opinions)...), nil
}

// aboveCashWarnings says that views are set against returns above cash. Someone who
// means a total return then has a view more bullish than they think.
func (p *Problem) aboveCashWarnings(opinions []uncertainty.Opinion) warning.List {
	if p.job.Settings.Mean != option.MeanEquilibrium || p.job.Settings.RiskFree != 0 {
		return nil
	}
	var outright []string
	for _, opinion := range opinions {
		if isOutright(opinion) {
			outright = append(outright, opinion.Name)
		}
	}
	if outright == nil {
		return nil
	}
	return oneWarning(warning.UnitsDiffer, "--mean equilibrium is a return above cash, so the views on %s are taken "+
		"to be so too; if they are total returns, give --risk-free", suggest.List(outright))
}

// isOutright tells a view on a return from one on a difference, whose weights sum to 0.
func isOutright(opinion uncertainty.Opinion) bool { return floats.Sum(opinion.Weights) > 0.5 }

// viewSubjects turns the names in views into portfolios of a window's assets.
type viewSubjects struct {
	sides *sides
	// known are the assets of the data, and index has those of the window.
	known []string
	index map[string]int
	// benchmark is nil unless a view names a group.
	benchmark []float64
}

// weights returns the portfolio that a name stands for, or nil if the window has none of
// it. No name stands for no position. An asset wins over a group of its name.
func (s viewSubjects) weights(name string) []float64 {
	weights := make([]float64, len(s.index))
	if i, listed := s.index[name]; listed {
		weights[i] = 1
		return weights
	}
	switch {
	case name == "":
		return weights
	case slices.Contains(s.known, name):
		return nil
	}
	k := slices.IndexFunc(s.sides.groups, func(group portfolio.Group) bool { return group.Name == name })
	return s.groupWeights(s.sides.groups[k])
}

// groupWeights weights the members of a group as the benchmark does, or equally if it holds none.
func (s viewSubjects) groupWeights(group portfolio.Group) []float64 {
	equal, asBenchmark := make([]float64, len(s.index)), make([]float64, len(s.index))
	for _, asset := range group.Assets {
		if i, listed := s.index[asset]; listed {
			equal[i], asBenchmark[i] = 1, max(s.benchmark[i], 0)
		}
	}
	for _, weights := range [][]float64{asBenchmark, equal} {
		if sum := floats.Sum(weights); sum > 0 {
			floats.Scale(1/sum, weights)
			return weights
		}
	}
	return nil
}
