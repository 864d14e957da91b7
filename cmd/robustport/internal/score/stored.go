package score

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
	"github.com/robustport/robustport/store"
)

// Request says which stored promises to judge, and against what.
type Request struct {
	// Portfolio, unless empty, is the only one to judge.
	Portfolio string
	// Through, unless zero, is the last date of the data that is seen.
	Through time.Time
	// AcceptData judges across moves that look like unadjusted splits.
	AcceptData bool
	// SettingsFor returns the settings that say which data to read for a run, and how.
	SettingsFor func(*portfolio.Run) portfolio.Settings
	// Read reads the data of such settings. Its error stops everything if Required is set,
	// and otherwise only leaves the runs on those data open.
	Read     func(context.Context, portfolio.Settings) (*history.Data, error)
	Required bool
}

// Result is what came of a [Request].
type Result struct {
	// Outcomes are the new ones.
	Outcomes []portfolio.Outcome
	// Waiting counts the runs whose horizon has not ended, and Unjudged those that the data cannot judge.
	Waiting, Unjudged int
	// Records are those of the portfolios asked about, new outcomes included.
	Records  []portfolio.LiveRecord
	Warnings warning.List
}

// Stored judges the open promises of a database, and stores their outcomes.
func Stored(ctx context.Context, db *store.Store, request Request) (*Result, error) {
	open, err := db.OpenPromises(ctx, request.Portfolio)
	if err != nil {
		return nil, err
	}
	s := &scoring{Request: request, sources: map[string]source{}}
	const runsAtOnce = 64
	for promises := range slices.Chunk(open, runsAtOnce) {
		if err := s.judgeAll(ctx, db, promises); err != nil {
			return nil, err
		}
	}
	names := []string{request.Portfolio}
	if request.Portfolio == "" {
		names, err = db.Judged(ctx)
		if err != nil {
			return nil, err
		}
	}
	s.result.Records, err = Records(ctx, db, names)
	s.result.Warnings = s.notes.Warnings()
	for _, record := range s.result.Records {
		s.result.Warnings = append(s.result.Warnings, Shortfall(record, true)...)
	}
	return &s.result, err
}

// scoring is a [Request] under way.
type scoring struct {
	Request
	// sources is by the settings that the data were read with.
	sources map[string]source
	notes   Notes
	result  Result
}

// source is a history, or why it could not be read.
type source struct {
	judge *Judge
	err   error
}

func (s *scoring) judgeAll(ctx context.Context, db *store.Store, promises []store.OpenPromise) error {
	runs, err := db.LoadPromised(ctx, promises)
	if err != nil {
		return err
	}
	var outcomes []portfolio.Outcome
	for _, run := range runs {
		from := s.sourceFor(ctx, run)
		if ctx.Err() != nil || from.err != nil && s.Required {
			return errors.Join(ctx.Err(), from.err)
		}
		verdict, err := Verdict{}, from.err
		if err == nil {
			verdict, err = from.judge.Judge(ctx, run)
		}
		s.notes.Add(run.ID, verdict, err)
		switch {
		case err != nil:
			s.result.Unjudged++
		case verdict.Outcomes == nil:
			s.result.Waiting++
		}
		outcomes = append(outcomes, verdict.Outcomes...)
	}
	saved, err := db.SaveOutcomes(ctx, outcomes)
	s.result.Outcomes = append(s.result.Outcomes, saved...)
	return err
}

func (s *scoring) sourceFor(ctx context.Context, run *portfolio.Run) source {
	settings := s.SettingsFor(run)
	key := setting.Key(settings, setting.Trading)
	if known, found := s.sources[key]; found {
		return known
	}
	data, err := s.Read(ctx, settings)
	switch {
	case err != nil:
		s.sources[key] = source{err: err}
	case data.Dates == nil:
		s.sources[key] = source{err: errors.New("the data have no dates")}
	default:
		s.sources[key] = source{judge: NewJudge(data, s.Through, s.AcceptData)}
	}
	return s.sources[key]
}

// Notes gathers what is to be said about many verdicts, so that each thing is said once.
type Notes struct {
	// reasons are in the order in which they came, and runs has the runs of each.
	reasons    []string
	runs       map[string][]string
	stoodStill []string
}

// Add takes note of what [Judge.Judge] returned for a run.
func (n *Notes) Add(runID int64, verdict Verdict, err error) {
	n.stoodStill = append(n.stoodStill, verdict.StoodStill...)
	if err == nil {
		return
	}
	if n.runs == nil {
		n.runs = map[string][]string{}
	}
	reason := err.Error()
	if n.runs[reason] == nil {
		n.reasons = append(n.reasons, reason)
	}
	n.runs[reason] = append(n.runs[reason], strconv.FormatInt(runID, 10))
}

// Warnings returns a warning for each reason, and one for the assets that stood still.
func (n *Notes) Warnings() (warnings warning.List) {
	for _, reason := range n.reasons {
		runs := "run " + n.runs[reason][0]
		if len(n.runs[reason]) > 1 {
			runs = "runs " + suggest.List(n.runs[reason])
		}
		warnings = append(warnings, warning.New(warning.NotScored, "%s cannot be scored: %s", runs, reason))
	}
	if assets := slices.Compact(slices.Sorted(slices.Values(n.stoodStill))); assets != nil {
		const text = "scored at their last value, as their values stop within the horizon: %s"
		warnings = append(warnings, warning.New(warning.StoodStill, text, suggest.List(assets)).About(assets...))
	}
	return warnings
}
