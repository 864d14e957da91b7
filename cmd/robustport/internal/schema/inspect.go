package schema

import (
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/warning"
)

// Inspection says how the input was read.
type Inspection struct {
	Input
	KindReason   string `json:"kind_reason"`
	Observations int    `json:"observations"`
	Horizon      int    `json:"horizon"`
	Warned
	Files  []File           `json:"files"`
	Assets []InspectedAsset `json:"assets"`
}

// File says how one file was read. Like its warnings, their details are left out if there are none.
type File struct {
	history.Source
	Details warning.List `json:"warning_details,omitempty"`
}

// InspectedAsset is one asset of the data. One that is not used has no mean or σ.
type InspectedAsset struct {
	Asset  Name    `json:"asset" csv:"asset"`
	Used   bool    `json:"used" csv:"used"`
	First  string  `json:"first,omitempty" csv:"first"`
	Last   string  `json:"last,omitempty" csv:"last"`
	Values int     `json:"values" csv:"values"`
	Gaps   int     `json:"gaps" csv:"gaps"`
	Mean   *Number `json:"mean" csv:"mean"`
	Sigma  *Number `json:"sigma" csv:"sigma"`
}

// NewInspection returns the document of an inspection.
func NewInspection(in *job.Inspection) Inspection {
	document := Inspection{
		Input:        newInput(in.Input),
		KindReason:   in.KindReason,
		Observations: in.Input.Observations,
		Horizon:      in.Input.Horizon,
		Warned:       NewWarned(in.AllWarnings()),
	}
	for _, source := range in.Sources {
		document.Files = append(document.Files, File{source, source.AllWarnings()})
	}
	for _, a := range in.Assets {
		document.Assets = append(document.Assets, InspectedAsset{
			Asset:  Name(a.Asset),
			Used:   a.Mean != nil,
			First:  view.Date(a.First),
			Last:   view.Date(a.Last),
			Values: a.Count,
			Gaps:   a.Gaps,
			Mean:   (*Number)(a.Mean),
			Sigma:  (*Number)(a.Sigma),
		})
	}
	return document
}
