package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newTestRoot() *cobra.Command {
	return (&app{stdout: io.Discard, stderr: io.Discard}).newRootCommand()
}

func TestShippedConfigHasEverySettingWithAComment(t *testing.T) {
	text, err := os.ReadFile("../../config.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range settingNames(newTestRoot()) {
		if name != "config" && !regexp.MustCompile(`(?m)^`+name+`:.* # \S`).Match(text) {
			t.Errorf("config.yaml has no commented line for %s", name)
		}
	}
}

func TestShippedConfigHoldsTheDefaults(t *testing.T) {
	text, err := os.ReadFile("../../config.yaml")
	if err != nil {
		t.Fatal(err)
	}
	c, err := loadFor(t, string(text))
	if err != nil {
		t.Fatal(err)
	}
	if len(c.layers.AllKeys()) == 0 {
		t.Fatal("config.yaml sets nothing")
	}
	for _, cmd := range newTestRoot().Commands() {
		for _, name := range c.layers.AllKeys() {
			s := c.lookup(c.layers, name)
			text := strings.Join(s.texts, ",")
			// The portfolio of runs and score is a filter, which the file never sets.
			isFilter := name == "portfolio" && (cmd.Name() == "runs" || cmd.Name() == "score")
			if f := cmd.Flag(name); f != nil && f.DefValue != text && !isFilter {
				t.Errorf("%s is %q, but the default of %s is %q", s.origin, text, cmd.Name(), f.DefValue)
			}
		}
	}
}

func TestManualHasEveryFlag(t *testing.T) {
	text, err := os.ReadFile("../../docs/cli.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range settingNames(newTestRoot()) {
		if !regexp.MustCompile("`--" + name + "[ `]").Match(text) {
			t.Errorf("docs/cli.md does not mention --%s", name)
		}
	}
}

// loadFor reads a config file for sweep, typed with args.
func loadFor(t *testing.T, text string, args ...string) (*config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "desk.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd, _, err := newTestRoot().Find([]string{"sweep"})
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.ParseFlags(args); err != nil {
		t.Fatal(err)
	}
	return loadConfig(cmd, path)
}

func entryFlags(c *config, i int) (jobFlags, error) {
	var j jobFlags
	flags := pflag.NewFlagSet("entry", pflag.ContinueOnError)
	j.declare(flags, "")
	err := c.applyEntry(flags, c.portfolios[i])
	return j, err
}

func TestEntryPrecedence(t *testing.T) {
	t.Setenv("ROBUSTPORT_HORIZON", "3")
	t.Setenv("ROBUSTPORT_WINDOW", "3")
	c, err := loadFor(t, `
window: 1
horizon: 1
factors: 1
cost-bps: 1
theta: 1
max-weight: 0.1
portfolios:
  - &first
    name: 007
    data: [a.csv, /b.csv]
    window: 2
    horizon: 2
    factors: 2
    confidence: 0.9
    max-weight: none
    holdings: held.csv
    anchor: holdings
  - {<<: *first, name: second, data: c.csv, factors: 5}
`, "--window", "4")
	if err != nil {
		t.Fatal(err)
	}
	first, err := entryFlags(c, 0)
	if err != nil {
		t.Fatal(err)
	}
	second, err := entryFlags(c, 1)
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Dir(c.path)
	for _, check := range []struct {
		what      string
		got, want any
	}{
		{"the flag's window", first.Window, 4},
		{"the variable's horizon", first.Horizon, 3},
		{"the entry's factors", first.Factors, 2},
		{"the file's cost", first.CostBps, 1.0},
		{"the levels", slices.Concat(first.Theta, first.Confidence), []float64{0.9}},
		{"the lifted limit", first.MaxWeight, (*float64)(nil)},
		{"the holdings", first.Holdings, filepath.Join(dir, "held.csv")},
		{"the anchor", first.Anchor, "holdings"},
		{"the name", c.portfolios[0].name, "007"},
		{"the data", c.portfolios[0].data, []string{filepath.Join(dir, "a.csv"), "/b.csv"}},
		{"the merged holdings", second.Holdings, first.Holdings},
		{"the overridden factors", second.Factors, 5},
	} {
		if !reflect.DeepEqual(check.got, check.want) {
			t.Errorf("%s: got %v, want %v", check.what, check.got, check.want)
		}
	}
}

func TestEntryCannotChooseTheDatabase(t *testing.T) {
	c, err := loadFor(t, "portfolios: [{name: a, data: a.csv, no-store: true}]")
	if err != nil {
		t.Fatal(err)
	}
	_, err = entryFlags(c, 0)
	if err == nil || !strings.Contains(err.Error(), "no-store holds for the whole command") {
		t.Errorf("got %v, want the key refused", err)
	}
}

// Aliases can repeat a node more often than there is time or memory for.
func TestAliasesThatUnfoldWithoutEnd(t *testing.T) {
	merges := "portfolios:\n  - &m0 {name: p0, data: a.csv, <<: *m0}\n"
	for k := range 80 {
		merges += fmt.Sprintf("  - &m%d {name: p%[1]d, <<: [*m%d, *m%[2]d]}\n", k+1, k)
	}
	if c, err := loadFor(t, merges); err != nil || len(c.portfolios[80].data) != 1 {
		t.Errorf("merges of merges: %v", err)
	}
	tables := fmt.Sprintf("limits: [&r [&c %s%s]%s]",
		strings.Repeat("x", 10_000), strings.Repeat(", *c", 1000), strings.Repeat(", *r", 1000))
	if _, err := loadFor(t, tables); err == nil || !strings.Contains(err.Error(), "give them as files") {
		t.Errorf("a table of 10 GB: got %v", err)
	}
}

func TestMalformedConfig(t *testing.T) {
	for text, want := range map[string]string{
		"theta: 1\ntheta: 2":                "already defined",
		"theta: 1\nTheta: 2":                "appears twice",
		"- theta":                           "key: value",
		"theta: [":                          "desk.yaml",
		"theta: 1\n---\nmax-weight: 0.1":    "one YAML document",
		"window: [1, 2]":                    "single value",
		"set: {kind: box}":                  "single value",
		"limits: [{name: {a: [1]}}]":        "single value",
		"data: {a: b}":                      "data must be a list",
		"unheard-of:":                       `unknown key "unheard-of"`,
		"help: true":                        `unknown key "help"`,
		"config: other.yaml":                "cannot name another",
		"portfolios: {a: {data: a.csv}}":    "must be a list",
		"portfolios: [a]":                   "key: value",
		"portfolios: [{data: a.csv}]":       "needs a name",
		"portfolios: [{name: a}]":           "needs data",
		"portfolios: [{name: a, data: []}]": "needs data",
		"portfolios: [{name: a, data: a.csv}, {name: a, data: b.csv}]": `second portfolio is named "a"`,
	} {
		if _, err := loadFor(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}
