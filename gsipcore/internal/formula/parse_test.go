package formula

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/robustport/robustport/gsipcore/internal/interval"
)

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]float64{
		"-x^2": -9, "(-x)^2": 9, "2^x^2": 512, "2^-x": 0.125, "x - 1 - 1": 1, "18/x/2": 3, "1 + 2*x": 7,
		"x*-2": -6, "- -x": 3, "+.5e1 + 1.": 6, "cos(pi)": -1, "abs(1 - x)^(1 + 1)": 4, "(1 - x)^-3": -0.125,
	} {
		p := mustParse(t, "var x\nminimize "+text)
		if got := compile(p.objective, 1).value([]float64{3}, nil); got != want {
			t.Errorf("%s = %g at x = 3, want %g", text, got, want)
		}
	}
}

func TestTextAsEditorsSaveIt(t *testing.T) {
	p := mustParse(t, "\ufeff# a comment\r\n\r\n\tvar θ₁ in [-inf, 2*pi]\u00a0start 9 # too high\r\nmaximise θ₁")
	want := variable{"θ₁", math.Inf(-1), 2 * math.Pi, 2 * math.Pi}
	if len(p.variables) != 1 || p.variables[0] != want || !p.maximise {
		t.Errorf("%+v", p)
	}
}

func repeated(format string, count int, separator string) string {
	parts := make([]string, count)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

func TestAFaultHasItsLineAndColumn(t *testing.T) {
	for line, want := range map[string]string{
		"minimize x +":                     "2:13: expected a number",
		"minimize 2x":                      "2:11: expected an operator",
		"minimize (x":                      `2:12: expected ")"`,
		"minimize x**2":                    "2:11: write a power with ^",
		"minimize sinh(x)":                 `2:10: unknown function "sinh"`,
		"minimize é + 1e999":               `2:10: unknown name "é"`,
		"minimize 1e999":                   "2:10: \"1e999\" is too large",
		"minimize x\nmaximize x":           "3:1: there is an objective already",
		"let y":                            "2:1: a statement starts with",
		"var é in [2, 1]":                  "2:10: the range [2, 1] is empty",
		"var x":                            `2:5: "x" is declared already`,
		"var exp":                          `2:5: "exp" is a reserved word`,
		"var y start x":                    "2:13: a bound or a start must be constant",
		"var y start 1/0":                  "2:13: this is +Inf",
		"require x < 1":                    "2:11: expected an operator, <=, >= or =",
		"require x <= t for t in [0, x]":   "2:29: the ends of a range must be constant",
		"require x <= t for t in [0, inf]": `2:20: the range of "t" must be finite`,
		"require x <= t t for t in [0, 1]": `2:16: expected "for"`,
		"require x <= t for t in [0, 1] where t = x": "2:32: an equation after where",
		"require x <= t for t in [0, 1]\nminimize t": `3:10: unknown name "t"`,
		"require x <= 1 where x >= 0":                "2:16: expected an operator or the end",
		"require x <= 1":                             "2:1: there is no objective",

		"minimize " + strings.Repeat("(", 200): "2:111: the formula is nested deeper than the limit of 100",
		repeated("var x%d", 200, "\n"):         "201:5: there are more variables than the limit of 200",
		strings.Repeat("#", MaxSize):           "longer than the limit of 256 KiB",

		"require 0 <= x for " + repeated("t%d in [0, 1]", 17, ","): "more ranges than the limit of 16",
	} {
		if _, err := Parse("var x\n" + line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q gives %v, want %s", line, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(spike)
	f.Add("var a in [-inf, 4] start 0 # c\nmaximize -abs(a)^2.5/tan(pi)\nrequire 0 <= a <= 1, a = 2")
	f.Add("var r\nminimise r\nrequire abs(u - abs(v)) = r for u in [0, 1], v in [-1, 1e3] where sqrt(u^v) >= log(r)")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse(text)
		if err != nil {
			fault, ok := errors.AsType[*SyntaxError](err)
			if !ok || fault.Line < 1 || fault.Column < 1 || fault.Column > len(text)+1 {
				t.Fatalf("the error is %#v", err)
			}
			return
		}
		// Whatever parses is a problem that the engine accepts, and its value is in its enclosure.
		start := p.starts(Options{})[0].start
		if a := p.solveFrom(cancelled(t), start, nil); a.result == nil {
			t.Fatal(a.err)
		}
		objective := compile(p.objective, len(start))
		bounds := objective.enclose(interval.NewBasis(0), start, nil).Range
		if value := objective.value(start, nil); objective.finite() && (value < bounds.Lo || value > bounds.Hi) {
			t.Fatalf("%g is outside %v", value, bounds)
		}
	})
}
