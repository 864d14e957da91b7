package job

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/uncertainty"
)

// Test for these with [errors.Is]. They match the errors of every package of the module.
var (
	// ErrInput is a bad file, setting or argument.
	ErrInput = fault.ErrInput
	// ErrInfeasible is a mandate that no portfolio meets; a [portfolio.InfeasibleError] has the clash.
	ErrInfeasible = fault.ErrInfeasible
)

// The commands, beside those of packages backtest and rebalance.
const (
	solveCommand   = "solve"
	sweepCommand   = "sweep"
	inspectCommand = "inspect"
)

// Spec is what to work on. Only Settings.Data is required.
type Spec struct {
	Settings portfolio.Settings
	// SharedLevels says that the risk levels may be meant for a sweep. [Solve] then
	// passes over a list of them with a warning, where otherwise it is an error.
	SharedLevels bool
	// Strict names settings, by their flags, that are an error if they do not
	// apply. Any other that does not apply is dropped with a warning.
	Strict []string
	// Portfolio and AsOf label the run. The defaults are "default", and the last
	// date used or else today.
	Portfolio string
	AsOf      time.Time
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Progress, unless nil, is told how many levels, or trade dates, are done.
	Progress func(done, total int)
	// Searching, unless nil, is told how a search under a limit on holdings stands.
	// Those of a backtest or a record run side by side, and do not report.
	Searching func(portfolio.SearchState)
}

// Job is a [Spec] whose data have been read.
type Job struct {
	// Settings are valid, complete, and all in effect.
	Settings portfolio.Settings
	Data     *history.Data
	// Window is the part of Data that the settings ask for.
	Window history.Window

	spec    Spec
	command string
	set     uncertainty.Set
	cache   *Cache
	// warnings names the settings that were dropped.
	warnings    []string
	readSeconds float64
	// holdings is the holdings file, once it has been read.
	holdings       *history.Holdings
	holdingsSource history.Source
	// costs is the file of costs, likewise.
	costs       map[string]float64
	costsSource history.Source
	// column is the benchmark, if that is a column of the data.
	column string
	// unsetUncertainty says that Settings.Uncertainty is only the default.
	unsetUncertainty bool
}

// Cache lets jobs, side by side or in turn, read the same files once, estimate
// once from the same returns, and make the same record once. It keeps the last
// few of each, and does not notice a file that changes. The zero value is empty.
type Cache struct {
	data    memo.Recent[string, *history.Data]
	bases   memo.Recent[basisKey, *basis]
	records memo.Recent[recordKey, *records]
}

// Open checks the spec of a rebalance, which has one risk level and may get its
// holdings from elsewhere than a file, and reads its data. The cache may be nil.
func Open(ctx context.Context, spec Spec, cache *Cache) (*Job, error) {
	return open(ctx, rebalance.Command, spec, cache)
}

func open(ctx context.Context, command string, spec Spec, cache *Cache) (j *Job, err error) {
	start := time.Now()
	j = &Job{Settings: spec.Settings, spec: spec, command: command, cache: cmp.Or(cache, new(Cache))}
	if err := j.complete(); err != nil {
		return nil, fault.Input(err)
	}
	options := j.readOptions()
	options.KeepBadRows = command == rebalance.Command || j.Settings.From != "" || j.Settings.To != "" || j.Settings.Window != 0
	j.Data, err = j.cache.data.Get(ctx, fmt.Sprint(j.dataKey(), options.KeepBadRows), func() (*history.Data, error) {
		return history.Read(ctx, j.Settings.Data, options)
	})
	if err != nil {
		return nil, err
	}
	j.readSeconds = time.Since(start).Seconds()
	if err := cmp.Or(j.dropUnused(j.unusedByData()), j.validateEstimator(), j.findBenchmark()); err != nil {
		return nil, fault.Input(err)
	}
	j.implyByBreachRate()
	return j, j.checkBadRows()
}

// checkBadRows refuses a bad row among those that the job uses.
func (j *Job) checkBadRows() error {
	window := j.Window
	if j.command == backtest.Command {
		window.Last = 0 // its window moves through them all
	}
	if asOf := j.spec.AsOf; j.command == rebalance.Command && !asOf.IsZero() && (window.To.IsZero() || window.To.After(asOf)) {
		window.To = asOf
	}
	warnings, err := j.Data.CheckRows(window)
	j.warnings = append(j.warnings, warnings...)
	return err
}

func (j *Job) readOptions() history.Options {
	s := j.Settings
	return history.Options{
		Input: history.Kind(s.Input), Encoding: s.Encoding, Sheet: s.Sheet,
		DateOrder: s.DateOrder, Decimal: s.Decimal, Layout: history.Layout(s.Layout), OwnRisk: j.ownRisk(), Stdin: j.spec.Stdin,
	}
}

// dataKey is equal for jobs that read the same data.
func (j *Job) dataKey() string {
	return fmt.Sprint(setting.Key(j.Settings, setting.Reading), j.ownRisk())
}
