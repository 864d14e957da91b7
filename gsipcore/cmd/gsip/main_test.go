package main

import (
	"encoding/json"
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const examples = "../../examples/problems/"

// gsip runs the command. Its error follows what it wrote to standard error.
func gsip(t *testing.T, input string, arguments ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, messages strings.Builder
	code, err := run(t.Context(), arguments, strings.NewReader(input), &out, &messages)
	if err != nil {
		messages.WriteString(err.Error())
	}
	return code, out.String(), messages.String()
}

type answer struct {
	Status    string
	Objective float64
	X         map[string]float64
	Bound     *float64 `json:"violation_bound"`
	Proven    bool
}

func decode(t *testing.T, text string) (a answer) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &a); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return a
}

func TestTheThesisProblems(t *testing.T) {
	areas := map[string]float64{"disk": 1.86064735, "ellipse": 3.48381566, "box": 16 * math.Sqrt(3) / 9}
	for name, area := range areas {
		code, stdout, stderr := gsip(t, "", examples+name+".gsip", "--format", "json")
		a := decode(t, stdout)
		if code != 0 || stderr != "" || a.Status != "converged" || math.Abs(a.Objective-area) > 1e-6 {
			t.Errorf("%s: exit %d, %+v, %s", name, code, a, stderr)
		}
		if !a.Proven || a.Bound == nil || *a.Bound > 1e-5 || a.X["b"] >= 0 {
			t.Errorf("%s: %s", name, stdout)
		}
	}
}

func TestTableAndPicture(t *testing.T) {
	path := filepath.Join(t.TempDir(), "disk.svg")
	_, stdout, stderr := gsip(t, "", "--draw", path, examples+"disk.gsip")
	for _, want := range []string{"stage  τ", "objective  1.860647", "proven to be at most", "r  0.76958", "v = -1\n"} {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in\n%s%s", want, stdout, stderr)
		}
	}
	picture, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(picture, new(struct{})); err != nil || !strings.Contains(string(picture), "fill:#5A96D2") {
		t.Errorf("the picture has no shape, or is not XML: %v", err)
	}
}

func TestAProofThatRunsOutOfTimeSaysSo(t *testing.T) {
	code, stdout, stderr := gsip(t, "", examples+"disk.gsip", "--format", "json", "--time-limit", "0s")
	if a := decode(t, stdout); code != 0 || a.Bound != nil || a.Proven || !strings.Contains(stderr, "ran out of time") {
		t.Errorf("exit %d, %+v, %s", code, a, stderr)
	}
}

func TestExitCodes(t *testing.T) {
	const fine = "var x in [0, 1]\nminimize x\n"
	for _, c := range []struct {
		input, arguments string
		code             int
		message          string
	}{
		{fine, "-", 0, ""},
		{"", "--help", 0, ""},
		{fine + "require x >= t for t in [0, 2]", "-", exitInfeasible, "infeasible"},
		{"var x\nminimize x", "- --format json", exitFailed, "unbounded"},
		{fine + "require y >= 1", "-", exitBadInput, "standard input:3:9: unknown name"},
		{fine, "", exitBadInput, "expected one file"},
		{fine, "missing.gsip", exitBadInput, "missing.gsip"},
		{fine, "- --starts 0", exitBadInput, "--starts"},
		{fine, "- --format csv", exitBadInput, "--format"},
		{fine, "- --draw x.svg", exitBadInput, "two ranges"},
		{fine, "- --draw x.gsip", exitBadInput, ".svg"},
	} {
		code, _, stderr := gsip(t, c.input, strings.Fields(c.arguments)...)
		if code != c.code || !strings.Contains(stderr, c.message) {
			t.Errorf("gsip %s: exit %d with %q, want %d with %q", c.arguments, code, stderr, c.code, c.message)
		}
	}
}
