package render

import (
	"bytes"
	"regexp"
	"strings"
	"testing"

	"github.com/charmbracelet/lipgloss"

	"github.com/robustport/robustport/portfolio"
)

func compared(t *testing.T, runs ...*portfolio.Run) string {
	t.Helper()
	var out bytes.Buffer
	if err := (Printer{Out: &out, Width: 80}).Compare(runs, nil); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCompareMatchesAssetsByName(t *testing.T) {
	before, after := sampleRun(3, 1), sampleRun(3, 1)
	before.Assets, before.Allocations[0].Weights = []string{"KEPT", "CUT", "SOLD"}, []float64{0.4, 0.4, 0.2}
	after.Assets, after.Allocations[0].Weights = []string{"NEW", "CUT", "KEPT"}, []float64{0.3, 0.3, 0.4}
	after.ID, after.Allocations[0].WorstCase = 8, 0.001
	text := compared(t, before, after)
	for _, want := range []string{
		`Run 8 θ=0 +\+3.00% +0.00% +0.00% +60.00%\n`,
		`NEW +- +30.00% +\+30.00%\nSOLD +20.00% +- +-20.00%\n` +
			`CUT +40.00% +30.00% +-10.00%\nKEPT +40.00% +40.00% +0.00%\n`,
	} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("no %s in\n%s", want, text)
		}
	}
}

func TestCompareShowsEveryLevelWithinTheWidth(t *testing.T) {
	run := sampleRun(500, 50)
	text := compared(t, run)
	var headers string
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "Asset") {
			headers += line
		}
	}
	if got := strings.Count(headers, "θ="); got != 50 || lipgloss.Width(text) > 80 {
		t.Errorf("%d levels in %d columns, want 50 in 80", got, lipgloss.Width(text))
	}
}
