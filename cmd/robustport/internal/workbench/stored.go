package workbench

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"

	"github.com/robustport/robustport/cmd/robustport/internal/gather"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/store"
)

// mostListed is how many of the newest stored runs the page lists.
const mostListed = 500

// readIfAny is Options.Read, but takes a database that does not exist yet for an empty one.
func (s *Server) readIfAny(ctx context.Context, use func(*store.Store) error) error {
	err := s.options.Read(ctx, use)
	if errors.Is(err, store.ErrNoDatabase) {
		return nil
	}
	return err
}

func (s *Server) listRuns(w http.ResponseWriter, r *http.Request) error {
	var runs []store.Summary
	err := s.readIfAny(r.Context(), func(db *store.Store) (err error) {
		runs, err = db.Runs(r.Context(), store.Filter{Limit: mostListed})
		return err
	})
	if err != nil {
		return err
	}
	summary := suggest.Count(len(runs), "run") + ", newest first"
	switch len(runs) {
	case 0:
		summary = "No run is stored yet."
	case mostListed:
		summary = "The newest " + suggest.Count(mostListed, "run")
	}
	html, err := report.ListFragment(summary, view.StoredRuns(runs), nil)
	if err != nil {
		return err
	}
	list := fragment{HTML: string(html)}
	for _, run := range runs {
		list.Runs = append(list.Runs, run.ID)
	}
	return writeJSON(w, list)
}

// showNight lists each portfolio's last rebalance, exceptions first.
func (s *Server) showNight(w http.ResponseWriter, r *http.Request) error {
	var results []outcome.Result
	var records []portfolio.LiveRecord
	err := s.readIfAny(r.Context(), func(db *store.Store) (err error) {
		results, records, err = gather.LastNight(r.Context(), db)
		return err
	})
	if err != nil {
		return err
	}
	summary := "No rebalance is stored yet."
	if len(results) > 0 {
		newest := slices.MaxFunc(results, func(a, b outcome.Result) int { return a.AsOf.Compare(b.AsOf) })
		summary = suggest.Count(len(results), "account") + " as of " + view.Date(newest.AsOf) + ", exceptions first"
	}
	results = view.ExceptionsFirst(results)
	var list fragment
	var warnings []string
	for _, result := range results {
		list.Runs = append(list.Runs, result.Rebalance.Run.ID)
		if result.Err != nil {
			warnings = append(warnings, result.Portfolio+": "+result.Err.Error())
		}
		for _, text := range result.Warnings() {
			warnings = append(warnings, result.Portfolio+": "+text)
		}
	}
	html, err := report.ListFragment(summary, view.Night(results), warnings, view.LiveRecords(records))
	if err != nil {
		return err
	}
	list.HTML = string(html)
	return writeJSON(w, list)
}

// storedContent loads what the report of the run that a request names shows.
func (s *Server) storedContent(r *http.Request) (content report.Content, err error) {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return content, fault.Inputf("%q is not the number of a run", r.PathValue("id"))
	}
	err = s.options.Read(r.Context(), func(db *store.Store) error {
		run, err := db.Load(r.Context(), id)
		if err != nil {
			return err
		}
		if err := score.FollowUp(r.Context(), db, run); err != nil {
			return err
		}
		content, err = gather.Report(r.Context(), db, []*portfolio.Run{run})
		return err
	})
	return content, err
}

func (s *Server) showRunFragment(w http.ResponseWriter, r *http.Request) error {
	content, err := s.storedContent(r)
	if err != nil {
		return err
	}
	html, err := content.Fragment()
	if err != nil {
		return err
	}
	return writeJSON(w, fragment{HTML: string(html)})
}

// showStoredRun answers with the page or the workbook of a stored run.
func (s *Server) showStoredRun(w http.ResponseWriter, r *http.Request) error {
	format, err := formatOf(r)
	if err != nil || format.report == nil {
		return fault.Inputf("a stored run is served with format=html or format=xlsx")
	}
	content, err := s.storedContent(r)
	if err != nil {
		return err
	}
	return format.writeReport(w, content)
}
