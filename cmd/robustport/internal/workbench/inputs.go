package workbench

import (
	"bytes"
	"net/http"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/samples"
)

// tables is the limits and the views that the page lets one edit, under the names of their files' columns.
type tables struct {
	Limits []limitRow `json:"limits"`
	Views  []viewRow  `json:"views"`
	// Factors are the names whose limits are not percentages.
	Factors []string `json:"factors"`
}

type limitRow struct {
	Name        string   `json:"name"`
	Min         *float64 `json:"min"`
	Max         *float64 `json:"max"`
	MinPosition *float64 `json:"min_position,omitempty"`
}

type viewRow struct {
	View       string  `json:"view"`
	Return     float64 `json:"return"`
	Confidence float64 `json:"confidence"`
}

func (s *Server) showTables(w http.ResponseWriter, r *http.Request) error {
	spec, err := s.specInBody(w, r)
	if err != nil {
		return err
	}
	read, err := s.session.Tables(r.Context(), spec)
	if err != nil {
		return err
	}
	document := tables{Limits: []limitRow{}, Views: []viewRow{}, Factors: append([]string{}, read.Factors...)}
	for _, l := range read.Limits {
		document.Limits = append(document.Limits, limitRow{l.Name, l.Min, l.Max, l.MinPosition})
	}
	for _, v := range read.Views {
		document.Views = append(document.Views, viewRow{v.String(), v.Return, v.Confidence})
	}
	return writeJSON(w, document)
}

// fragment is a piece of the page.
type fragment struct {
	HTML string `json:"html"`
	// Runs has the stored run behind each row of its first table, if it lists runs.
	Runs []int64 `json:"runs,omitempty"`
}

// showData says how the data was read.
func (s *Server) showData(w http.ResponseWriter, r *http.Request) error {
	spec, err := s.specInBody(w, r)
	if err != nil {
		return err
	}
	found, err := s.inspect(r.Context(), spec)
	if err != nil {
		return err
	}
	html, err := report.InspectionFragment(view.Inspection{Inspection: found.inspection})
	if err != nil {
		return err
	}
	return writeJSON(w, fragment{HTML: string(html)})
}

// sampleFiles has the sample's file for each setting.
var sampleFiles = map[string]string{
	"data":      "prices.csv",
	"groups":    "groups.csv",
	"limits":    "limits.csv",
	"holdings":  "holdings.csv",
	"benchmark": "benchmark.csv",
}

// uploadSample keeps the sample's files as uploads, and answers with the settings that name them.
func (s *Server) uploadSample(w http.ResponseWriter, _ *http.Request) error {
	handles := map[string]string{}
	for key, name := range sampleFiles {
		contents, err := samples.Files.ReadFile(name)
		if err != nil {
			return err
		}
		handles[key], err = s.uploads.add(name, bytes.NewReader(contents))
		if err != nil {
			return err
		}
	}
	return writeJSON(w, handles)
}
