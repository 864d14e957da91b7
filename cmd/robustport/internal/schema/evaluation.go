package schema

import (
	"io"
	"slices"

	"github.com/robustport/robustport/portfolio/job"
)

// omitted is a field that hides the one of its name in an embedded struct.
type omitted *struct{}

// JudgedLevel is a given portfolio at one level. Nothing was solved for it.
type JudgedLevel struct {
	Level
	Shortfall *float64 `json:"shortfall"`

	Status      omitted `json:"status,omitempty"`
	UpperBound  omitted `json:"upper_bound,omitempty"`
	Binding     omitted `json:"binding,omitempty"`
	Diagnostics omitted `json:"diagnostics,omitempty"`
}

// judgedHead is a given portfolio, short of its allocations.
type judgedHead struct {
	Name Name `json:"name"`
}

// WriteEvaluation writes the head of a run, and then streams the portfolios and the best allocations.
func WriteEvaluation(w io.Writer, e *job.Evaluation) error {
	s := stream{out: w, keys: newAssetKeys(e.Assets)}
	benchmark := byAsset{name: "benchmark_weights", values: e.Benchmark, optional: true}
	openObject(&s, "", newRunHead(&e.Run), benchmark)
	s.list("", "portfolios", len(e.Portfolios), func(indent string, k int) {
		judged := e.Portfolios[k]
		openObject(&s, indent, judgedHead{Name(judged.Name)})
		s.list(indent, "allocations", len(judged.Allocations), func(indent string, level int) {
			a := judged.Allocations[level]
			isEntry := func(field byAsset) bool { return field.name == "entry_returns" }
			head := JudgedLevel{Level: newLevel(a), Shortfall: e.Shortfall(judged, level)}
			openObject(&s, indent, head, slices.DeleteFunc(levelValues(&e.Run, a), isEntry)...)
		})
	})
	s.levels("best", &e.Run)
	return s.end()
}
