package render

import (
	"github.com/robustport/robustport/cmd/robustport/internal/schema"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio/job"
)

// Inspection writes how the input was read. CSV has only the rows of the assets.
func (p Printer) Inspection(in *job.Inspection) error {
	document := schema.NewInspection(in)
	return write(p, document, document.Assets, func(pg *page) { pg.inspection(view.Inspection{Inspection: in}) })
}

func (pg *page) inspection(in view.Inspection) {
	for _, line := range in.Summary() {
		pg.wrapped("", "%s", line)
	}
	for _, file := range in.Files() {
		pg.paragraph("%s", file.Name)
		for _, decision := range file.Decisions {
			pg.wrapped("  ", "%s", decision)
		}
	}
	pg.table(in.Table())
}
