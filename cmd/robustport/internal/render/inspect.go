package render

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// Inspection writes how the input was read. CSV has only the rows of the assets.
func (p Printer) Inspection(in *job.Inspection) error {
	fields := newInspectionFields(in)
	return write(p, fields, fields.Assets, func(pg *page) { pg.inspection(in) })
}

type inspectionFields struct {
	inputFields
	KindReason   string           `json:"kind_reason"`
	Observations int              `json:"observations"`
	Horizon      int              `json:"horizon"`
	Warnings     []string         `json:"warnings"`
	Files        []history.Source `json:"files"`
	Assets       []assetFields    `json:"assets"`
}

type assetFields struct {
	Asset  name    `json:"asset" csv:"asset"`
	Used   bool    `json:"used" csv:"used"`
	First  string  `json:"first,omitempty" csv:"first"`
	Last   string  `json:"last,omitempty" csv:"last"`
	Values int     `json:"values" csv:"values"`
	Gaps   int     `json:"gaps" csv:"gaps"`
	Mean   *number `json:"mean" csv:"mean"`
	Sigma  *number `json:"sigma" csv:"sigma"`
}

func newInspectionFields(in *job.Inspection) inspectionFields {
	fields := inspectionFields{
		inputFields: newInputFields(in.Input), KindReason: in.KindReason,
		Observations: in.Input.Observations, Horizon: in.Input.Horizon,
		Warnings: orEmpty(in.Warnings), Files: in.Sources,
	}
	for _, a := range in.Assets {
		fields.Assets = append(fields.Assets, assetFields{
			name(a.Asset), a.Mean != nil, view.Date(a.First), view.Date(a.Last), a.Count, a.Gaps, (*number)(a.Mean), (*number)(a.Sigma),
		})
	}
	return fields
}

func (pg *page) inspection(in *job.Inspection) {
	used, scale := 0, 0.0
	for _, a := range in.Assets {
		if a.Mean != nil {
			used, scale = used+1, max(scale, math.Abs(*a.Mean))
		}
	}
	if used > 0 {
		pg.wrapped("", "%s", view.Input(in.Input, used))
	}
	pg.wrapped("", "Read as %s: %s", in.Input.Kind, in.KindReason)
	pg.sources(in.Sources)

	u := view.NewUnits(in.Input, scale)
	t := view.NewTable("", "Asset", "First", "Last", "Values", "Gaps", "Mean", "σ")
	for _, a := range in.Assets {
		mean, sigma := "not used", ""
		if a.Mean != nil {
			mean, sigma = u.Format(*a.Mean), u.Format(*a.Sigma)
		}
		t.Add(a.Asset, view.Date(a.First), view.Date(a.Last), strconv.Itoa(a.Count), strconv.Itoa(a.Gaps), mean, sigma)
	}
	if !slices.ContainsFunc(in.Assets, func(a job.InspectedAsset) bool { return !a.First.IsZero() }) {
		t.Drop("First", "Last")
	}
	if view.IsMoments(in.Input) {
		t.Drop("Values", "Gaps")
	} else if used > 0 {
		t.Notes = []string{"Mean and σ are over the horizon, from the returns used. The other columns describe all of the input."}
	}
	pg.table(t)
}

// sources describes the files, those that were read alike together.
func (pg *page) sources(sources []history.Source) {
	var order []string
	paths := map[string][]string{}
	for _, source := range sources {
		how := strings.Join(append(decisions(source), source.Notes...), "\x00")
		if paths[how] == nil {
			order = append(order, how)
		}
		paths[how] = append(paths[how], source.Path)
	}
	for _, how := range order {
		name := paths[how][0]
		if others := len(paths[how]) - 1; others > 0 {
			name += " and " + suggest.Count(others, "other file")
		}
		pg.paragraph("%s", name)
		for line := range strings.SplitSeq(how, "\x00") {
			pg.wrapped("  ", "%s", line)
		}
	}
}

func decisions(s history.Source) []string {
	var parts []string
	for _, part := range []struct{ format, value string }{
		{"layout: %s", s.Layout},
		{"sheet: %s", s.Sheet},
		{"encoding: %s", s.Encoding},
		{"delimiter: %s", s.Delimiter},
		{"header: line %s", strconv.Itoa(s.HeaderLine)},
		{"dates: column %q", s.DateColumn},
		{"date order: %s", s.DateOrder},
		{"values: column %q", s.ValueColumn},
		{"decimal mark: %s", s.Decimal},
	} {
		if part.value != "" {
			parts = append(parts, fmt.Sprintf(part.format, part.value))
		}
	}
	return parts
}
