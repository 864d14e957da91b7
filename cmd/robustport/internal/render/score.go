package render

import (
	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/score"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
)

// mostOutcomes is how many of the new outcomes a terminal lists: the last ones.
const mostOutcomes = 40

// Scores writes the result of judging stored promises.
func (p Printer) Scores(result *score.Result) error {
	document := schema.NewScores(result)
	return write(p, document, document.Outcomes, func(pg *page) { pg.scores(result) })
}

func (pg *page) scores(result *score.Result) {
	broken := 0
	for _, o := range result.Outcomes {
		if o.Broken {
			broken++
		}
	}
	pg.line("Judged %s, with %d broken. Awaiting the end of the horizon: %s.",
		suggest.Count(len(result.Outcomes), "promise"), broken, suggest.Count(result.Waiting, "run"))
	shown := result.Outcomes[max(0, len(result.Outcomes)-mostOutcomes):]
	pg.details(view.Outcomes(shown))
	if len(shown) < len(result.Outcomes) {
		pg.paragraph("These are the last %d; the view promise_outcomes has them all.", len(shown))
	}
	pg.details(view.LiveRecords(result.Records))
}
