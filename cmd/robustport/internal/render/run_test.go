package render

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/lipgloss"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/robustport/robustport/portfolio"
)

// sampleRun holds every asset at every level, with made-up numbers.
func sampleRun(assets, levels int) *portfolio.Run {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() []float64 {
		values := make([]float64, assets)
		for i := range values {
			values[i] = random.Float64()
		}
		floats.Scale(1/floats.Sum(values), values)
		return values
	}
	day := time.Date(2024, 3, 28, 0, 0, 0, 0, time.UTC)
	run := &portfolio.Run{
		ID: 7, Portfolio: "default", AsOf: day, Settings: portfolio.Settings{Set: "ellipsoid"}, Mean: draw(),
		Input: portfolio.Input{
			Kind: "prices", Frequency: "daily", First: day.AddDate(-9, 0, 0), Last: day,
			Observations: 2263, Horizon: 252,
		},
	}
	for i := range assets {
		run.Assets = append(run.Assets, fmt.Sprintf("銘柄%d", assets-i))
	}
	for k := range levels {
		run.Allocations = append(run.Allocations, portfolio.Allocation{
			Theta: 0.06 * float64(k), Status: portfolio.Optimal, Weights: draw(),
			Valuation: portfolio.Valuation{WorstCase: -0.029, Expected: 0.27, Risk: 0.2, WorstCaseReturns: draw()},
			Binding:   []portfolio.Binding{{Name: "Growth", Side: "max", Limit: 0.25, Price: 0.12}},
		})
	}
	return run
}

func printed(t interface{ Fatal(...any) }, p Printer, run *portfolio.Run) string {
	var out bytes.Buffer
	p.Out = &out
	if err := p.Run(run); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTablesFitTheTerminal(t *testing.T) {
	for _, width := range []int{80, 120} {
		for _, size := range [][2]int{{1, 1}, {5, 1}, {5, 2}, {5, 50}, {500, 1}, {500, 50}} {
			run := sampleRun(size[0], size[1])
			run.Assets[0] = strings.Repeat("Long name ", 9)
			text := printed(t, Printer{Width: width}, run)
			if got := lipgloss.Width(text); got > width || lipgloss.Height(text) > size[1]+60 {
				t.Errorf("%d assets at %d levels take %d × %d for a width of %d:\n%s",
					size[0], size[1], got, lipgloss.Height(text), width, text)
			}
		}
	}
}

func TestShortenedTableStillAddsUp(t *testing.T) {
	text := printed(t, Printer{}, sampleRun(500, 1))
	sum := 0.0
	holding := regexp.MustCompile(`(?m)^(?:銘柄\d+|\(460 others\)) +([\d.]+)%`)
	for _, match := range holding.FindAllStringSubmatch(text, -1) {
		w, _ := strconv.ParseFloat(match[1], 64)
		sum += w
	}
	if math.Abs(sum-100) > 0.005*(mostHoldings+1) || !strings.Contains(text, allWeightsHint) {
		t.Errorf("the weights shown sum to %g%%:\n%s", sum, text)
	}
}

func TestTableUnits(t *testing.T) {
	for _, c := range []struct {
		kind     string
		expected float64
		want     string
	}{
		{"prices", 0.27, " 27.00% "},
		{"prices", 0.000312, " 0.0312% "},
		{"moments", 1.15, " 1.1500 "},
	} {
		run := sampleRun(2, 1)
		run.Input.Kind, run.Allocations[0].Expected = c.kind, c.expected
		if text := printed(t, Printer{}, run); !strings.Contains(text, c.want) {
			t.Errorf("%s: no %q in\n%s", c.kind, c.want, text)
		}
	}
}

func TestTableShowsWhatIsUnproven(t *testing.T) {
	run := sampleRun(2, 3)
	run.Allocations[1].Status = portfolio.Local
	if text := printed(t, Printer{}, run); !regexp.MustCompile(`(?m)^0.06 .* local +-$`).MatchString(text) {
		t.Errorf("the local level is not marked:\n%s", text)
	}
}

func TestJSONReadsBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(rapid.String(), 1, 5, rapid.ID).Draw(t, "names")
		run := sampleRun(len(names), rapid.IntRange(1, 3).Draw(t, "levels"))
		run.Assets, run.Warnings = names, names
		weights := rapid.SliceOfN(rapid.Float64Range(-1e300, 1e300), len(names), len(names))
		run.Allocations[0].Weights = weights.Draw(t, "weights")
		var got struct {
			Allocations []struct {
				Weights map[string]float64 `json:"weights"`
				Returns map[string]float64 `json:"worst_case_returns"`
			} `json:"allocations"`
		}
		text := printed(t, Printer{Format: JSON}, run)
		if err := json.Unmarshal([]byte(text), &got); err != nil || len(got.Allocations) != len(run.Allocations) {
			t.Fatalf("%v in\n%s", err, text)
		}
		for k, a := range run.Allocations {
			for i, name := range names {
				w, ok := got.Allocations[k].Weights[name]
				if !ok || w != a.Weights[i] || got.Allocations[k].Returns[name] != a.WorstCaseReturns[i] {
					t.Fatalf("level %d, asset %q differs in\n%s", k, name, text)
				}
			}
		}
	})
}

func TestNamesStayText(t *testing.T) {
	run := sampleRun(1, 1)
	for name, wantCell := range map[string]string{
		"=cmd()":           "'=cmd()",
		" +1":              "' +1",
		"-A":               "'-A",
		"@SUM(A1)":         "'@SUM(A1)",
		"\t=1":             `\t=1`,
		"A\x1b[2J\r\n\x7f": `A\x1b[2J\r\n\x7f`,
		"A\u009b\u202eB":   `A\u009b\u202eB`,
		`S&P "500", BRK-B`: `S&P "500", BRK-B`,
	} {
		run.Assets[0], run.Portfolio, run.Allocations[0].Binding[0].Name = name, name, name
		for _, format := range []Format{Table, JSON, CSV} {
			text := printed(t, Printer{Format: format}, run)
			if strings.ContainsAny(text, "\x1b\r\t\x7f\u009b\u202e") {
				t.Errorf("%s has a control character: %q", format, text)
			}
		}
		records, err := csv.NewReader(strings.NewReader(printed(t, Printer{Format: CSV}, run))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		if row := records[1]; row[1] != wantCell || row[11] != wantCell || row[5] != "-0.029" {
			t.Errorf("%q gives the row %q, want the name as %q and numbers untouched", name, row, wantCell)
		}
	}
}

func BenchmarkRun(b *testing.B) {
	run := sampleRun(2000, 50)
	for _, format := range []Format{Table, JSON, CSV} {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				if err := (Printer{Out: io.Discard, Format: format}).Run(run); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
