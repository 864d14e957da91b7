package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/uncertainty"
)

// Job is a [Spec] whose data have been read. It is for one goroutine.
type Job struct {
	// Settings are valid, complete, and all in effect.
	Settings portfolio.Settings
	Data     *history.Data
	// Window is the part of Data that the settings ask for.
	Window history.Window

	spec    Spec
	purpose purpose
	session *Session
	set     uncertainty.Set
	// warnings are those about the settings, and about rows that are not used.
	warnings warning.List
	// column is the benchmark, if that is a column of the data.
	column string
	// unsetUncertainty says that Settings.Uncertainty is only the default.
	unsetUncertainty bool

	// read is Data as it came from the files, and readKey stands for its contents.
	read        *history.Data
	readKey     string
	stdinKey    string
	readSeconds float64

	valuation valuation
	cash      option.Cash
	// ownLeastPositions is set once the limits are read, if any asset has one.
	ownLeastPositions bool

	// The holdings and the costs are kept once they have been read, as either may be standard input.
	statement      *history.Statement
	holdingsSource history.Source
	costs          *history.Frictions
	costsSource    history.Source
}

// Open checks the spec of a rebalance, which has one risk level and may get its
// holdings from elsewhere than a file, and reads its data.
func (s *Session) Open(ctx context.Context, spec Spec) (*Job, error) {
	return s.open(ctx, forRebalance, spec)
}

func (s *Session) open(ctx context.Context, purpose purpose, spec Spec) (*Job, error) {
	start := time.Now()
	if err := spec.Inputs.moveTo(&spec.Settings); err != nil {
		return nil, fault.Input(err)
	}
	j := &Job{
		Settings: spec.Settings, spec: spec, purpose: purpose, session: s,
		warnings: slices.Clone(spec.warnings), stdinKey: keyOfStdin(spec),
	}
	if err := j.complete(); err != nil {
		return nil, fault.Input(err)
	}
	if err := j.readData(ctx); err != nil {
		return nil, err
	}
	if err := cmp.Or(j.dropUnused(j.unusedByData()), j.validateEstimator(), j.findBenchmark()); err != nil {
		return nil, fault.Input(err)
	}
	if err := j.valueData(ctx); err != nil {
		return nil, err
	}
	j.readSeconds = time.Since(start).Seconds()
	j.implyByBreachRate()
	return j, j.checkBadRows()
}

func (j *Job) warn(code warning.Code, format string, args ...any) {
	j.warnings = append(j.warnings, warning.New(code, format, args...))
}

// readData takes the history that was given, or reads the files unless the session has them.
func (j *Job) readData(ctx context.Context) (err error) {
	s := &j.Settings
	if given := j.spec.Inputs.History; given != nil {
		j.Data = given
		if len(s.Data) == 0 {
			s.Data = []string{"the given data"}
		}
		return nil
	}
	options := j.readOptions()
	// A bad row need not stop a job whose window lies elsewhere.
	options.KeepBadRows = j.purpose.makesOrders || s.From != "" || s.To != "" || s.Window != 0
	key := fmt.Sprint(setting.Key(*s, setting.Reading), options.OwnRisk, options.KeepBadRows)
	read := func() (*history.Data, error) { return readHistory(ctx, s.Data, options) }
	if j.Data, err = fromFiles(ctx, j, &j.session.data, key, setting.Files(*s, setting.Reading), read); err != nil {
		return err
	}
	j.read, j.readKey = j.Data, key+j.Data.Hash
	return nil
}

// readHistory reads some files and folders, or one inline table.
func readHistory(ctx context.Context, texts []string, options history.Options) (*history.Data, error) {
	if !slices.ContainsFunc(texts, setting.IsInline) {
		return history.Read(ctx, texts, options)
	}
	if len(texts) > 1 {
		return nil, fault.Input(errors.New("data given inline must be a single table"))
	}
	in, err := newInput(texts[0], options)
	if err != nil {
		return nil, err
	}
	return history.Read(ctx, []string{in.name}, in.options)
}

// checkBadRows refuses a bad row, or one that cannot be valued, among those that the job uses.
func (j *Job) checkBadRows() error {
	window, asOf := j.Window, j.spec.AsOf
	if j.purpose.windowMoves {
		window.Last = 0
	}
	if j.purpose.makesOrders && !asOf.IsZero() && (window.To.IsZero() || window.To.After(asOf)) {
		window.To = asOf
	}
	warnings, err := j.Data.CheckRowsInDetail(window)
	if err != nil {
		return err
	}
	j.warnings = append(j.warnings, warnings...)
	return j.checkValuation(window)
}

func (j *Job) readOptions() history.Options {
	s := j.Settings
	return history.Options{
		Input: history.Kind(s.Input), Encoding: s.Encoding, Sheet: s.Sheet, DateOrder: s.DateOrder, Decimal: s.Decimal,
		Layout: history.Layout(s.Layout), OwnRisk: j.ownRisk(), Stdin: j.spec.Stdin,
	}
}
