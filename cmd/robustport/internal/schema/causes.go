package schema

import (
	"encoding/json"

	"github.com/robustport/robustport/cmd/robustport/internal/cause"
)

// Attribution divides the change from one stored level to another among its causes.
type Attribution struct {
	From  LevelKey `json:"from"`
	To    LevelKey `json:"to"`
	Lacks *string  `json:"lacks"`
	Steps []Step   `json:"steps"`
}

// Step is the effect of a cause, or of several that cannot be told apart.
type Step struct {
	Causes    []cause.Cause   `json:"causes"`
	WorstCase float64         `json:"worst_case_change"`
	Weights   json.RawMessage `json:"weight_changes"`
	Forecasts json.RawMessage `json:"forecast_changes,omitempty"`
}

func newAttribution(a cause.Attribution) Attribution {
	document := Attribution{
		From: LevelKey{a.From.Run.ID, a.From.Theta}, To: LevelKey{a.To.Run.ID, a.To.Theta},
		Lacks: UnlessZero(a.Lacks), Steps: []Step{},
	}
	for _, s := range a.Steps {
		step := Step{Causes: s.Causes, WorstCase: s.WorstCase}
		if a.Lacks == "" {
			step.Weights = changesByAsset(s.Weights)
		}
		if s.Forecasts != nil {
			step.Forecasts = changesByAsset(s.Forecasts)
		}
		document.Steps = append(document.Steps, step)
	}
	return document
}

func changesByAsset(changes []cause.Change) json.RawMessage {
	assets, values := make([]string, len(changes)), make([]float64, len(changes))
	for i, change := range changes {
		assets[i], values[i] = change.Asset, change.By
	}
	return newAssetKeys(assets).object(values)
}
