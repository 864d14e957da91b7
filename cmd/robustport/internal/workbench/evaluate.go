package workbench

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rule"
	"github.com/robustport/robustport/portfolio/setting"
)

// weightsKey lists the portfolios of a request to evaluate.
const weightsKey = "weights"

// evaluate judges the portfolios of a request under the rest of its settings.
func (s *Server) evaluate(w http.ResponseWriter, r *http.Request) error {
	body, err := readBody(w, r)
	if err != nil {
		return err
	}
	members, err := setting.Members(body)
	if err != nil {
		return fault.Inputf("the request: %w", err)
	}
	var candidates []job.Candidate
	if i := slices.IndexFunc(members, func(m setting.Member) bool { return m.Key == weightsKey }); i >= 0 {
		candidates, err = s.candidates(r.Context(), members[i].Value)
		if err != nil {
			return fmt.Errorf("%s: %w", weightsKey, err)
		}
		members = slices.Delete(members, i, i+1)
	}
	judge := func(ctx context.Context, spec job.Spec) (result, error) {
		evaluation, err := s.session.Evaluate(ctx, spec, candidates)
		if err != nil {
			return result{}, err
		}
		s.nameUploads(&evaluation.Run)
		return result{evaluation: evaluation}, nil
	}
	return s.respond(w, r, judge, objectOf(members))
}

// source is a portfolio of a request: the text [NAME=]SOURCE, or an object with a name and its weights.
type source struct{ name, text string }

func (s *source) UnmarshalJSON(value []byte) error {
	if json.Unmarshal(value, &s.text) == nil {
		// The name of an upload, or a cell of a table, may have an = of its own.
		isWhole := strings.HasPrefix(s.text, uploadPrefix) || setting.IsInline(s.text)
		if name, text, isNamed := strings.Cut(s.text, "="); isNamed && !isWhole {
			s.name, s.text = name, text
		}
		return nil
	}
	var named struct {
		Name    string          `json:"name"`
		Weights json.RawMessage `json:"weights"`
	}
	decoder := json.NewDecoder(bytes.NewReader(value))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&named); err != nil {
		return fmt.Errorf(`expected a text, or {"name": ..., "weights": ...}: %w`, err)
	}
	s.name = named.Name
	if json.Unmarshal(named.Weights, &s.text) != nil {
		s.text = string(named.Weights) // an inline table
	}
	return nil
}

// candidates returns the portfolios that one source, or a list of them, stands for.
func (s *Server) candidates(ctx context.Context, value json.RawMessage) ([]job.Candidate, error) {
	if !bytes.HasPrefix(value, []byte("[")) && string(value) != "null" {
		value = slices.Concat([]byte("["), value, []byte("]"))
	}
	var sources []source
	if err := json.Unmarshal(value, &sources); err != nil {
		return nil, fault.Input(err)
	}
	var candidates []job.Candidate
	for _, from := range sources {
		more, err := s.candidatesOf(ctx, from)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, more...)
	}
	return candidates, nil
}

func (s *Server) candidatesOf(ctx context.Context, from source) ([]job.Candidate, error) {
	ownWords := []string{string(job.OwnHoldings), string(job.OwnBenchmark)}
	word := strings.ToLower(from.text)
	run, isRun := strings.CutPrefix(from.text, "run:")
	switch {
	case slices.Contains(rule.Names(), word):
		return []job.Candidate{{Name: from.name, Rule: rule.Rule(word)}}, nil
	case slices.Contains(ownWords, word):
		return []job.Candidate{{Name: from.name, Own: job.Own(word)}}, nil
	case isRun:
		return s.options.StoredWeights(ctx, cmp.Or(from.name, from.text), run)
	case setting.IsInline(from.text):
		return []job.Candidate{{Name: from.name, Table: from.text}}, nil
	case strings.HasPrefix(from.text, uploadPrefix):
		file, err := s.uploads.path(from.text)
		return []job.Candidate{{Name: cmp.Or(from.name, path.Base(from.text)), Table: file}}, err
	}
	return nil, fault.Inputf("%q is not run:N, an upload, an inline table or one of %s; a request cannot name a file",
		from.text, strings.Join(append(rule.Names(), ownWords...), ", "))
}

// marks values the holdings and the benchmark, if a run has them, at the θ of its one level.
// The request is the one that gave the run.
func (s *Server) marks(ctx context.Context, request []byte, run *portfolio.Run) ([]report.Mark, error) {
	var marks []report.Mark
	var candidates []job.Candidate
	if run.Settings.Holdings != "" {
		marks = append(marks, report.Mark{Kind: report.HoldingsMark})
		candidates = append(candidates, job.Candidate{Own: job.OwnHoldings})
	}
	if run.Benchmark != nil {
		marks = append(marks, report.Mark{Kind: report.BenchmarkMark})
		candidates = append(candidates, job.Candidate{Own: job.OwnBenchmark})
	}
	if marks == nil {
		return nil, nil
	}
	spec, err := s.spec(request)
	if err != nil {
		return nil, err
	}
	spec.Settings = settingsAtTheta(run, spec.Settings)
	evaluation, err := s.session.Evaluate(ctx, spec, candidates)
	if err != nil {
		return nil, err
	}
	for k, judged := range evaluation.Portfolios {
		marks[k].Allocation = judged.Allocations[0]
	}
	return marks, nil
}

// settingsAtTheta returns the settings that value any weights as a run of one level values its own.
// They are the run's, which has what a breach rate implied, with the files of those that were asked for.
func settingsAtTheta(run *portfolio.Run, asked portfolio.Settings) portfolio.Settings {
	settings := run.Settings
	for _, row := range setting.All() {
		if len(row.Paths(&asked)) > 0 {
			row.Copy(&settings, &asked)
		}
	}
	settings.Theta = []float64{run.Allocations[0].Theta}
	settings.Confidence, settings.BreachRate, settings.MaxSharpe = nil, nil, false
	// These change no value, and would make a search of the best portfolio that an evaluation also finds.
	settings.MaxHoldings, settings.MinPosition = 0, 0
	return settings
}
