package workbench

import (
	"net/http"
	"sync"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// progressHeader gives a request an ID of the client's choice, by which to ask how it stands.
const progressHeader = "Progress-Id"

// progress is how far a request has come. All is 0 before its first step, and after its end.
type progress struct {
	// Done and Total count levels, or trade dates.
	Done  int `json:"done"`
	Total int `json:"total"`
	// Nodes counts the branches of the search under a limit on holdings.
	Nodes int `json:"nodes"`
}

// progressBoard has the progress of the requests that are being worked on.
type progressBoard struct {
	mu   sync.Mutex
	byID map[string]*progress
}

// follow makes a job report under an ID, unless that is empty, until forget is called.
func (b *progressBoard) follow(id string, spec *job.Spec) (forget func()) {
	if id == "" {
		return func() {}
	}
	state := &progress{}
	locked := func(change func()) {
		b.mu.Lock()
		defer b.mu.Unlock()
		change()
	}
	locked(func() {
		if b.byID == nil {
			b.byID = map[string]*progress{}
		}
		b.byID[id] = state
	})
	spec.Progress = func(done, total int) { locked(func() { state.Done, state.Total = done, total }) }
	spec.Searching = func(search portfolio.SearchState) { locked(func() { state.Nodes = search.Nodes }) }
	return func() { locked(func() { delete(b.byID, id) }) }
}

func (b *progressBoard) of(id string) progress {
	b.mu.Lock()
	defer b.mu.Unlock()
	if state := b.byID[id]; state != nil {
		return *state
	}
	return progress{}
}

func (s *Server) showProgress(w http.ResponseWriter, r *http.Request) error {
	return writeJSON(w, s.progress.of(r.PathValue("id")))
}
