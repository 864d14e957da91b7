package workbench

import (
	"cmp"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/setting"
)

// panel is the controls of the page, as they stand on the command line.
type panel struct {
	Levels []levelKind
	Limits []slider
	// Shapes are the parameters of the sets.
	Shapes []slider
	Menus  []menu
	Files  []fileControl
}

// slider is a number that can be dragged or typed. All its numbers are as the setting takes them.
type slider struct {
	Name, Label    string
	Min, Max, Step float64
	// Percent shows the number as a percentage.
	Percent bool
	// NoneAtMax makes the end of the slider lift the limit.
	NoneAtMax bool
	// Value is that of the command line, or else the Usual one. It is empty for none.
	Value, Usual string
	// NeedsFile and NeedsSet name what must be given for the setting to apply.
	NeedsFile, NeedsSet string
}

var limitSliders = []slider{
	{Name: "max-weight", Min: 0.005, Max: 1, Step: 0.005, Percent: true, NoneAtMax: true},
	{Name: "min-weight", Min: -0.3, Max: 0.1, Step: 0.005, Percent: true, Usual: "0"},
	{Name: "max-volatility", Min: 0.01, Max: 0.4, Step: 0.0025, Percent: true, NoneAtMax: true},
	{
		Name: "max-tracking-error", Min: 0.005, Max: 0.2, Step: 0.0025, Percent: true, NoneAtMax: true,
		NeedsFile: "benchmark",
	},
	{Name: "max-turnover", Max: 2, Step: 0.01, Percent: true, NoneAtMax: true, NeedsFile: "holdings"},
	{Name: "cost-bps", Max: 100, Step: 1, Usual: "0", NeedsFile: "holdings"},
	{Name: "max-holdings", Min: 1, Max: 60, Step: 1, NoneAtMax: true},
}

var shapeSliders = []slider{
	{Name: "kappa", Max: 10, Step: 0.1, NeedsSet: "position"},
	{Name: "gamma", Max: 20, Step: 0.5, Usual: "3", NeedsSet: "budget"},
	{Name: "tail", Min: 0.01, Max: 0.5, Step: 0.01, Percent: true, NeedsSet: "cvar"},
}

// levelKind is a way to give the risk level.
type levelKind struct {
	slider
	// Choice is its line in the menu of kinds.
	Choice string
	Chosen bool
	// Grid is the levels of the frontier, as JSON. It is empty for the highest Sharpe ratio, which has one level.
	Grid string
}

var levelChoices = map[string]string{
	"theta":       "By how much bad luck to bear",
	"breach-rate": "By how often the worst case may fail",
	"confidence":  "By the confidence of the ellipsoid",
}

// menu is a setting that takes one of some words. Its first choice leaves it as on the command line.
type menu struct {
	Name, Label, Given string
	Others             []string
}

// fileControl is a setting that takes a file.
type fileControl struct {
	Name, Label string
	// Given is the name of the command line's file, if it has one.
	Given   string
	Several bool
}

// usualFiles always have a control. Any other file has one if the command line gives it.
var usualFiles = []string{"data", "holdings", "benchmark", "groups", "limits", "views", "stress"}

func newPanel(base portfolio.Settings) panel {
	return panel{
		Levels: levelKinds(base),
		Limits: startSliders(limitSliders, base),
		Shapes: startSliders(shapeSliders, base),
		Menus:  []menu{newMenu("set", base), newMenu("mean", base), newMenu("covariance", base)},
		Files:  fileControls(base),
	}
}

func startSliders(sliders []slider, base portfolio.Settings) []slider {
	sliders = slices.Clone(sliders)
	for i, s := range sliders {
		row, _ := setting.Find(s.Name)
		sliders[i].Label = view.SettingLabel(s.Name)
		sliders[i].Value = cmp.Or(s.Usual, row.Default)
		if row.IsSet(&base) || row.Stored {
			sliders[i].Value = row.Show(&base)
		}
	}
	return sliders
}

func levelKinds(base portfolio.Settings) []levelKind {
	usualThetas, _ := option.ParseLevels(option.DefaultThetas)
	usualRates := []float64{0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05}
	if base.Floor != nil { // No portfolio meets a floor at every level, so only those given are tried.
		usualThetas, usualRates = nil, nil
	}
	theta := slider{Name: "theta", Max: 3, Step: 0.05}
	rate := slider{Name: "breach-rate", Min: 0.01, Max: 0.45, Step: 0.01, Percent: true}
	kinds := []levelKind{
		newLevelKind(theta, base.Theta, usualThetas, view.UsualTheta),
		newLevelKind(rate, base.BreachRate, usualRates, 0.1),
		{slider: slider{Name: "max-sharpe"}, Choice: "The highest Sharpe ratio", Chosen: base.MaxSharpe},
	}
	if len(base.Confidence) > 0 {
		confidence := slider{Name: "confidence", Min: 0.01, Max: 0.99, Step: 0.01, Percent: true}
		kinds = append(kinds, newLevelKind(confidence, base.Confidence, nil, 0.5))
	}
	return kinds
}

// newLevelKind starts at the given level that is nearest to the usual one. Several
// given levels are the frontier, and a single one is shown among the usual ones.
func newLevelKind(s slider, given, usualGrid []float64, usual float64) levelKind {
	grid, start := usualGrid, usual
	if len(given) > 0 {
		start = given[view.Nearest(given, usual, func(level float64) float64 { return level })]
		s.Max = max(s.Max, slices.Max(given))
	}
	if len(given) > 1 {
		grid = given
	}
	s.Label = view.SettingLabel(s.Name)
	startText, _ := json.Marshal(start) // The flags allow only finite numbers.
	gridText, _ := json.Marshal(append([]float64{}, grid...))
	s.Value = string(startText)
	return levelKind{slider: s, Choice: levelChoices[s.Name], Chosen: len(given) > 0, Grid: string(gridText)}
}

func newMenu(name string, base portfolio.Settings) menu {
	row, _ := setting.Find(name)
	given := cmp.Or(fileNames(row, base), "default")
	others := slices.DeleteFunc(slices.Clone(row.Words), func(word string) bool { return word == given })
	return menu{Name: name, Label: view.SettingLabel(name), Given: given, Others: others}
}

func fileControls(base portfolio.Settings) []fileControl {
	var controls []fileControl
	for _, row := range setting.All() {
		givenAsTable := slices.ContainsFunc(row.Texts(&base), row.IsTable)
		hasMenu := row.Name == "mean" || row.Name == "covariance"
		if slices.Contains(usualFiles, row.Name) || givenAsTable && !hasMenu {
			controls = append(controls, fileControl{
				Name: row.Name, Label: view.SettingLabel(row.Name), Given: fileNames(row, base), Several: row.IsList(),
			})
		}
	}
	return controls
}

// fileNames returns the value of a setting, with its files named without their folders.
func fileNames(row setting.Row, base portfolio.Settings) string {
	var names []string
	for _, text := range row.Texts(&base) {
		if text != "" {
			names = append(names, filepath.Base(setting.Label(text)))
		}
	}
	return strings.Join(names, ", ")
}
