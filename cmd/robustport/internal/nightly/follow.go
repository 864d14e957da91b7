package nightly

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
)

// RunModels rebalances the portfolios that others follow by name, each once, and then calls
// rest for all the other jobs. Each follower then has its model's target as its benchmark. The
// results are in the order of the jobs.
//
// A model that is not among the jobs gets no run: its target is that of the run that is
// stored for the date, or else is solved for this night alone.
func (r *Runner) RunModels(
	ctx context.Context, jobs []job.Spec, cache *Cache, rest func([]job.Spec) ([]outcome.Result, error),
) ([]outcome.Result, error) {
	if !slices.ContainsFunc(jobs, func(spec job.Spec) bool { return modelOf(spec) != "" }) {
		return rest(jobs)
	}
	f := newFollowing(r, jobs)
	for ready := f.readyModels(); len(ready) > 0; ready = f.readyModels() {
		f.runModels(ctx, ready, cache)
	}
	var others []int
	for i := range jobs {
		if !f.isDone(i) && f.giveModel(ctx, i) {
			others = append(others, i)
		}
	}
	results, err := rest(f.specsAt(others))
	f.keep(others, results)
	for i, spec := range jobs {
		if modelOf(spec) != "" && spec.Settings.Benchmark != "" {
			const text = "the setting benchmark is ignored: the model that it follows takes its place"
			f.results[i].Notes = append(f.results[i].Notes, warning.Warning{Code: warning.SettingIgnored, Text: text})
		}
	}
	return f.results[:len(jobs)], err
}

// following is a night's jobs, and after them the models that they follow but that were not asked for.
type following struct {
	runner  *Runner
	asked   int
	specs   []job.Spec
	results []outcome.Result
	// models finds each portfolio that is followed, by its name.
	models map[string]int
	// tables has the targets of the models, as inline tables.
	tables map[string]string
}

func newFollowing(r *Runner, jobs []job.Spec) *following {
	f := &following{
		runner: r, asked: len(jobs), specs: slices.Clone(jobs), results: make([]outcome.Result, len(jobs)),
		models: map[string]int{}, tables: map[string]string{},
	}
	// The list grows as models are found, which may follow others in turn.
	for i := 0; i < len(f.specs); i++ {
		name := modelOf(f.specs[i])
		if _, known := f.models[name]; name != "" && !known {
			f.addModel(name)
		}
	}
	return f
}

// modelOf names the portfolio that a job follows, unless it follows none or a file.
func modelOf(spec job.Spec) string {
	if row, _ := setting.Find("follow"); row.IsTable(spec.Settings.Follow) {
		return ""
	}
	return spec.Settings.Follow
}

func (f *following) addModel(name string) {
	if i := slices.IndexFunc(f.specs, func(spec job.Spec) bool { return spec.Portfolio == name }); i >= 0 {
		f.models[name] = i
		return
	}
	if f.runner.JobOf == nil || !slices.Contains(f.runner.Portfolios, name) {
		return
	}
	spec, err := f.runner.JobOf(name)
	var result outcome.Result
	if err != nil {
		result = outcome.Failure(name, spec.AsOf, err)
	}
	f.models[name] = len(f.specs)
	f.specs, f.results = append(f.specs, spec), append(f.results, result)
}

func (f *following) isDone(i int) bool { return f.results[i].Status != "" }

// readyModels lists the models that are not done, and wait for no other.
func (f *following) readyModels() (ready []int) {
	for _, i := range f.models {
		own, follows := f.models[modelOf(f.specs[i])]
		if !f.isDone(i) && (!follows || f.isDone(own)) {
			ready = append(ready, i)
		}
	}
	slices.Sort(ready)
	return ready
}

func (f *following) runModels(ctx context.Context, models []int, cache *Cache) {
	var asked, unasked []int
	for _, i := range models {
		switch {
		case !f.giveModel(ctx, i):
		case i < f.asked:
			asked = append(asked, i)
		default:
			unasked = append(unasked, i)
		}
	}
	f.keep(asked, f.runner.rebalanceAll(ctx, f.specsAt(asked), cache))
	reader := &Runner{Options: f.runner.Options, Store: f.runner.Store, prefersStored: true}
	reader.DryRun, reader.Done = true, nil
	f.keep(unasked, reader.rebalanceAll(ctx, f.specsAt(unasked), cache))
}

func (f *following) specsAt(indices []int) []job.Spec {
	specs := make([]job.Spec, len(indices))
	for k, i := range indices {
		specs[k] = f.specs[i]
	}
	return specs
}

func (f *following) keep(indices []int, results []outcome.Result) {
	for k, result := range results {
		f.results[indices[k]] = result
	}
}

// giveModel makes a model's target the job's benchmark. If there is no target it fails
// the job, and returns false.
func (f *following) giveModel(ctx context.Context, i int) bool {
	spec := &f.specs[i]
	if modelOf(*spec) == "" {
		return true
	}
	table, err := f.targetFor(*spec)
	if err == nil {
		spec.Settings.Benchmark = table
		return true
	}
	f.results[i] = outcome.Failure(spec.Portfolio, spec.AsOf, err)
	if i < f.asked {
		f.runner.RememberFills(ctx, *spec)
		f.runner.Report(f.results[i])
	}
	return false
}

// targetFor returns the target of a job's model, as an inline table.
func (f *following) targetFor(spec job.Spec) (string, error) {
	name := modelOf(spec)
	i, exists := f.models[name]
	if !exists {
		return "", fault.Inputf("--follow: %q is neither a file nor a portfolio of the config file%s",
			name, suggest.Hint(name, f.runner.Portfolios))
	}
	switch model := f.results[i]; {
	case !f.isDone(i):
		return "", fault.Inputf("--follow: %s leads to portfolios that follow each other in a circle", name)
	case model.Err != nil:
		return "", fmt.Errorf("its model %s failed: %w", name, model.Err)
	case !model.AsOf.Equal(spec.AsOf):
		return "", fault.Inputf("--follow: its model %s is as of %s, and not of the same night", name, day(model.AsOf))
	}
	if f.tables[name] == "" {
		run := f.results[i].Rebalance.Run
		target := newBook(run.Assets, run.Allocations[0].Weights)
		cells := [][]string{{"asset", "weight"}}
		for k, asset := range target.assets {
			cells = append(cells, []string{asset, strconv.FormatFloat(target.amounts[k], 'f', -1, 64)})
		}
		f.tables[name] = setting.Inline(cells)
	}
	return f.tables[name], nil
}
