package workbench

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// handler answers a request, or returns an error before it has written anything.
type handler func(http.ResponseWriter, *http.Request) error

// refusal is an error of the protocol, rather than of a job.
type refusal struct {
	status     int
	code, text string
}

func (r refusal) Error() string { return r.text }

// warnedError is the error of a job that had warnings by then, which often explain it.
type warnedError struct {
	error
	warnings warning.List
}

func (e warnedError) Unwrap() error { return e.error }

// failure is the JSON of an error.
type failure struct {
	Error string `json:"error"`
	Code  string `json:"code"`
	// Clash has the limits of an infeasible mandate that cannot hold together, and Limits their
	// names: those of settings, assets, groups, factors and scenarios.
	Clash  []string `json:"clash,omitempty"`
	Limits []string `json:"limits,omitempty"`
	schema.Warned
}

// reporting answers a handler's error as JSON.
func (s *Server) reporting(handle handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := handle(w, r); err != nil {
			s.writeError(w, err)
		}
	}
}

func (s *Server) writeError(w http.ResponseWriter, err error) {
	refused := classify(err)
	warned, _ := errors.AsType[warnedError](err)
	document := failure{
		Error:  s.options.Redact(s.uploads.hideFolder(refused.text)),
		Code:   refused.code,
		Warned: schema.NewWarned(s.uploads.hideInWarnings(warned.warnings)),
	}
	if infeasible, ok := errors.AsType[*portfolio.InfeasibleError](err); ok {
		document.Clash, document.Limits = infeasible.Clash, infeasible.Limits
	}
	w.Header().Set("Content-Type", jsonType)
	w.WriteHeader(refused.status)
	_ = schema.Write(w, document) // It fails only if the client has gone.
}

// classify gives an error its status and its code, as the command gives it an exit code.
func classify(err error) refusal {
	if refused, ok := errors.AsType[refusal](err); ok {
		return refused
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		text := fmt.Sprintf("the request is larger than %d MB", tooLarge.Limit>>20)
		return refusal{http.StatusRequestEntityTooLarge, "too-large", text}
	}
	switch {
	case errors.Is(err, fault.ErrInfeasible):
		return refusal{http.StatusUnprocessableEntity, "infeasible", err.Error()}
	case fault.IsInput(err):
		return refusal{http.StatusBadRequest, "input", err.Error()}
	}
	return refusal{http.StatusInternalServerError, "failed", err.Error()}
}

const jsonType = "application/json"

func writeJSON[Document any](w http.ResponseWriter, document Document) error {
	w.Header().Set("Content-Type", jsonType)
	return schema.Write(w, document)
}
