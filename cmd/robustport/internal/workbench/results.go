package workbench

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/store"
)

const (
	// resultHeader gives the ID under which an answer can be had again, in another format, or be stored.
	resultHeader = "Result-Id"
	mostResults  = 32
)

// result is the answer to a job. One of its fields is set, and nothing in it ever changes.
type result struct {
	run        *portfolio.Run
	backtest   *backtest.Result
	evaluation *job.Evaluation
	inspection *job.Inspection
}

// print writes the result as the command does.
func (r result) print(p render.Printer) error {
	switch {
	case r.run != nil:
		return p.Run(r.run)
	case r.backtest != nil:
		return p.Backtest(r.backtest)
	case r.evaluation != nil:
		return p.Evaluation(r.evaluation)
	default:
		return p.Inspection(r.inspection)
	}
}

// content returns what the result's page or workbook shows.
func (r result) content() (report.Content, error) {
	switch {
	case r.run != nil:
		return report.Content{Runs: []*portfolio.Run{r.run}}, nil
	case r.backtest != nil:
		return report.Content{Backtests: []*backtest.Result{r.backtest}}, nil
	case r.evaluation != nil:
		return report.Content{Evaluation: r.evaluation}, nil
	}
	return report.Content{}, fault.Inputf("an inspection has no page or workbook")
}

// save stores a copy of the result, under another portfolio unless name is empty, and returns the copy's key.
func (r result) save(ctx context.Context, db *store.Store, name string) (schema.RunKey, error) {
	if r.backtest != nil {
		walk := *r.backtest
		walk.Portfolio = cmp.Or(name, walk.Portfolio)
		err := db.SaveBacktest(ctx, &walk)
		return schema.KeyOf(&walk.Run), err
	}
	run := *r.run
	run.Portfolio = cmp.Or(name, run.Portfolio)
	err := db.Save(ctx, &run)
	return schema.KeyOf(&run), err
}

// atLevel returns one level of a sweep, as the solve that gives it.
func (r result) atLevel(level int) (result, error) {
	if r.run == nil || level < 0 || level >= len(r.run.Allocations) {
		return result{}, fault.Inputf("the result has no level %d; they count from 0", level)
	}
	run := *r.run
	run.Command = "solve"
	run.Allocations = run.Allocations[level : level+1]
	for _, asked := range []*[]float64{&run.Settings.Theta, &run.Settings.Confidence, &run.Settings.BreachRate} {
		if len(*asked) == len(r.run.Allocations) {
			*asked = (*asked)[level : level+1]
		}
	}
	return result{run: &run}, nil
}

// results keeps the answers that were used last.
type results struct {
	mu sync.Mutex
	// kept has the one that was used last at its end.
	kept []keptResult
}

type keptResult struct {
	id string
	result
}

func (r *results) add(found result) (id string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.kept) == mostResults {
		r.kept = slices.Delete(r.kept, 0, 1)
	}
	id = rand.Text()
	r.kept = append(r.kept, keptResult{id, found})
	return id
}

// use returns a result, and makes it the last to be forgotten.
func (r *results) use(id string) (result, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	i := slices.IndexFunc(r.kept, func(kept keptResult) bool { return kept.id == id })
	if i < 0 {
		return result{}, false
	}
	found := r.kept[i]
	r.kept = append(slices.Delete(r.kept, i, i+1), found)
	return found.result, true
}

// namedResult returns the result that a request's path names, or the level of it that its query does.
func (s *Server) namedResult(r *http.Request) (result, error) {
	found, kept := s.results.use(r.PathValue("id"))
	if !kept {
		const text = "that result is no longer kept; ask for it again"
		return result{}, refusal{http.StatusNotFound, "unknown-result", text}
	}
	if !r.URL.Query().Has("level") {
		return found, nil
	}
	level, err := strconv.Atoi(r.URL.Query().Get("level"))
	if err != nil {
		return result{}, fault.Inputf("level: expected a whole number")
	}
	return found.atLevel(level)
}

func (s *Server) showResult(w http.ResponseWriter, r *http.Request) error {
	format, err := formatOf(r)
	if err != nil {
		return err
	}
	found, err := s.namedResult(r)
	if err != nil {
		return err
	}
	return format.write(w, found)
}

// storeResult saves a result in the database of the command line.
func (s *Server) storeResult(w http.ResponseWriter, r *http.Request) error {
	found, err := s.namedResult(r)
	if err != nil {
		return err
	}
	if found.run == nil && found.backtest == nil {
		return fault.Inputf("only a solve, a sweep or a backtest can be stored")
	}
	var key schema.RunKey
	err = s.options.Write(r.Context(), func(db *store.Store) (err error) {
		key, err = found.save(r.Context(), db, r.URL.Query().Get("portfolio"))
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(w, key)
}
