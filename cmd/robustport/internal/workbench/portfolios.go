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

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rule"
	"github.com/robustport/robustport/portfolio/setting"
)

// weightsKey lists the portfolios of a request: those to evaluate, or the rivals of a backtest.
const weightsKey = "weights"

// judging does a job that takes some given portfolios.
type judging func(context.Context, job.Spec, []job.Candidate) (result, error)

// withPortfolios returns the handler that gives a job the portfolios of a request, and the rest of it as settings.
func (s *Server) withPortfolios(judge judging) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		body, err := readBody(w, r)
		if err != nil {
			return err
		}
		settings, candidates, err := s.takePortfolios(r.Context(), body)
		if err != nil {
			return err
		}
		do := func(ctx context.Context, spec job.Spec) (result, error) { return judge(ctx, spec, candidates) }
		return s.respond(w, r, do, settings)
	}
}

// takePortfolios returns a request without its portfolios, and those portfolios.
func (s *Server) takePortfolios(ctx context.Context, request []byte) ([]byte, []job.Candidate, error) {
	members, err := setting.Members(request)
	if err != nil {
		return nil, nil, fault.Inputf("the request: %w", err)
	}
	i := slices.IndexFunc(members, func(m setting.Member) bool { return m.Key == weightsKey })
	if i < 0 {
		return request, nil, nil
	}
	candidates, err := s.candidates(ctx, members[i].Value)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", weightsKey, err)
	}
	return objectOf(slices.Delete(members, i, i+1)), candidates, nil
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
