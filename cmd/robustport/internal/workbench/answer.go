package workbench

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

// question is what the page asks at each move of a control.
type question struct {
	// Settings are config keys, as for /api/solve. Level is the one of their levels to show.
	Settings json.RawMessage `json:"settings"`
	Level    int             `json:"level"`
	// Result is an earlier answer to the same settings. If it is still kept, nothing is solved.
	Result string `json:"result"`
	// Pinned is a level of an earlier answer, to compare with.
	Pinned struct {
		Result string `json:"result"`
		Level  int    `json:"level"`
	} `json:"pinned"`
	// Colours are those of the last answer.
	Colours report.Colours `json:"colours"`
}

// answer is what the page then shows.
type answer struct {
	Result  string         `json:"result"`
	Level   int            `json:"level"`
	Subject string         `json:"subject"`
	HTML    string         `json:"html"`
	Colours report.Colours `json:"colours"`
	// Pinned is false if nothing is pinned, or if that is no longer kept.
	Pinned bool `json:"pinned"`
	// Names are what a limit or a view may name.
	Names []string `json:"names"`
	// Command and Config give the level again, outside the workbench.
	Command string `json:"command"`
	Config  string `json:"config"`
}

func (s *Server) showAnswer(w http.ResponseWriter, r *http.Request) error {
	body, err := readBody(w, r)
	if err != nil {
		return err
	}
	var q question
	if err := json.Unmarshal(body, &q); err != nil {
		return fault.Inputf("the request: %w", err)
	}
	// Using the pinned answer first keeps the new one from pushing it out.
	pinned := s.pinnedRun(q)
	sweep, kept := s.results.use(q.Result)
	if !kept {
		sweep, q.Result, err = s.perform(r, s.sweep, q.Settings)
		if err != nil {
			return err
		}
	}
	chosen, err := sweep.atLevel(q.Level)
	if err != nil {
		return err
	}
	live := report.Live{Run: sweep.run, Level: q.Level, Chosen: chosen.run, Pinned: pinned, Colours: q.Colours}
	live.Marks, err = s.marks(r.Context(), q.Settings, chosen.run)
	if err != nil { // The answer stands without them.
		live.Warnings = []string{"the holdings and the benchmark are not marked: " + s.uploads.hideFolder(err.Error())}
	}
	html, colours, err := live.Fragment()
	if err != nil {
		return err
	}
	return writeJSON(w, answer{
		Result:  q.Result,
		Level:   q.Level,
		Subject: view.Input(chosen.run.Input, len(chosen.run.Assets)),
		HTML:    string(html),
		Colours: colours,
		Pinned:  pinned != nil,
		Names:   namesIn(chosen.run),
		Command: strings.Join(view.Command(chosen.run), " "),
		Config:  view.ConfigEntry(chosen.run),
	})
}

// pinnedRun returns the pinned level as a run of its own, or nil if there is none.
func (s *Server) pinnedRun(q question) *portfolio.Run {
	sweep, _ := s.results.use(q.Pinned.Result)
	pinned, _ := sweep.atLevel(q.Pinned.Level) // It fails for a result that is not kept.
	return pinned.run
}

// namesIn lists the groups, factors, scenarios and assets of a run.
func namesIn(run *portfolio.Run) []string {
	var names []string
	for _, total := range run.Allocations[0].Totals {
		names = append(names, total.Name)
	}
	for _, result := range run.Allocations[0].Stress {
		names = append(names, result.Scenario)
	}
	return slices.Concat(names, run.Assets)
}
