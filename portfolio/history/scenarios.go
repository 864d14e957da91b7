package history

import (
	"context"

	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/history/internal/side"
)

// Scenario is a stress test with a Name. It is either the period whose returns are dated From
// one day To another, inclusive, or Shocks: a return for each of some assets.
type Scenario = side.Scenario

// ReadScenarios reads scenario,from,to or scenario,asset,return. Names are spelled as in [ReadHoldings].
func ReadScenarios(ctx context.Context, path string, known []string, opts Options) ([]Scenario, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) ([]Scenario, error) { return side.Scenarios(f, known) })
}
