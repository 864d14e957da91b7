package workbench

import (
	"context"
	"net/http"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
)

// work does one kind of job.
type work func(context.Context, job.Spec) (result, error)

// answering returns the handler that does some work on the settings in a request's body.
func (s *Server) answering(do work) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		body, err := readBody(w, r)
		if err != nil {
			return err
		}
		return s.respond(w, r, do, body)
	}
}

// respond does some work on settings, and answers in the format that the request asks for.
func (s *Server) respond(w http.ResponseWriter, r *http.Request, do work, settings []byte) error {
	format, err := formatOf(r)
	if err != nil {
		return err
	}
	found, id, err := s.perform(r, do, settings)
	if err != nil {
		return err
	}
	w.Header().Set(resultHeader, id)
	return format.write(w, found)
}

// perform does some work on the settings of a request, and keeps the result under an ID.
func (s *Server) perform(r *http.Request, do work, settings []byte) (found result, id string, err error) {
	spec, err := s.spec(settings)
	if err != nil {
		return result{}, "", err
	}
	forget := s.progress.follow(r.Header.Get(progressHeader), &spec)
	defer forget()
	found, err = do(r.Context(), spec)
	if err != nil {
		return result{}, "", err
	}
	return found, s.results.add(found), nil
}

func (s *Server) sweep(ctx context.Context, spec job.Spec) (result, error) {
	return s.runResult(s.session.Sweep(ctx, spec))
}

func (s *Server) solve(ctx context.Context, spec job.Spec) (result, error) {
	return s.runResult(s.session.Solve(ctx, spec))
}

func (s *Server) runResult(run *portfolio.Run, err error) (result, error) {
	if err != nil && run != nil {
		return result{}, warnedError{err, run.AllWarnings()}
	}
	if err != nil {
		return result{}, err
	}
	s.nameUploads(run)
	return result{run: run}, nil
}

func (s *Server) evaluate(ctx context.Context, spec job.Spec, candidates []job.Candidate) (result, error) {
	evaluation, err := s.session.Evaluate(ctx, spec, candidates)
	if err != nil {
		return result{}, err
	}
	s.nameUploads(&evaluation.Run)
	return result{evaluation: evaluation}, nil
}

func (s *Server) backtest(ctx context.Context, spec job.Spec, rivals []job.Candidate) (result, error) {
	spec.Rivals = rivals
	walk, err := s.session.Backtest(ctx, spec)
	if err != nil {
		return result{}, err
	}
	s.nameUploads(&walk.Run)
	return result{backtest: walk}, nil
}

func (s *Server) inspect(ctx context.Context, spec job.Spec) (result, error) {
	in, err := s.session.Inspect(ctx, spec)
	if err != nil && in != nil {
		return result{}, warnedError{err, in.AllWarnings()}
	}
	if err != nil {
		return result{}, err
	}
	in.WarningDetails = s.uploads.hideInWarnings(in.AllWarnings())
	in.Warnings = in.WarningDetails.Texts()
	in.KindReason = s.uploads.hideFolder(in.KindReason)
	in.Sources = slices.Clone(in.Sources)
	for i, source := range in.Sources {
		in.Sources[i].Path = s.uploads.hideFolder(source.Path)
		in.Sources[i].WarningDetails = s.uploads.hideInWarnings(source.AllWarnings())
		in.Sources[i].Warnings = in.Sources[i].WarningDetails.Texts()
	}
	return result{inspection: in}, nil
}

// nameUploads makes a run speak of each upload by its name alone, as if the command had been run beside it.
func (s *Server) nameUploads(run *portfolio.Run) {
	setting.MapPaths(&run.Settings, s.uploads.hideFolder)
	run.WarningDetails = s.uploads.hideInWarnings(run.AllWarnings())
	run.Warnings = run.WarningDetails.Texts()
}
