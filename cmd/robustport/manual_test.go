package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/needed"
	"github.com/robustport/robustport/internal/pgtest"
)

// example is a fenced block of the manual. One that follows a line ending in
// "`NAME`:" and is CSV or YAML is the content of that file.
type example struct{ file, language, text string }

var fenced = regexp.MustCompile("(?s)(?:`([^`\n]+)`:\n\n)?```([a-z]*)\n(.*?)```")

func examples(t *testing.T, page string) (found []example) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../..", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range fenced.FindAllStringSubmatch(string(text), -1) {
		found = append(found, example{match[1], match[2], match[3]})
	}
	return found
}

// besideSamples returns a new folder that holds only a copy of the samples.
func besideSamples(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(filepath.Join(folder, "samples"), os.DirFS("../../samples")); err != nil {
		t.Fatal(err)
	}
	return folder
}

// runIn returns all that a program prints, which must succeed. Its only setting is the database.
func runIn(t *testing.T, folder, database, program string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = folder
	command.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + os.Getenv("HOME"), "ROBUSTPORT_DB=" + database}
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

// pythonWithPandas looks on the PATH, and then where Debian's packages are.
func pythonWithPandas(t *testing.T) string {
	t.Helper()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), python, "-c", "import sqlalchemy, psycopg2, pandas").Run() == nil {
			return python
		}
	}
	needed.Missing(t, "install python3-pandas, python3-sqlalchemy and python3-psycopg2 to test the notebook's examples")
	return ""
}

// notebookChecks hold the page's frames to the command's JSON, and to what pandas makes of the weights.
const notebookChecks = `
import json
line = "robustport sweep samples/prices.csv --theta 0.5,1,2 --max-weight 0.2 --no-store --format json"
direct = json.loads(subprocess.check_output(line.split()))
assert weights.to_dict() == {a["theta"]: a["weights"] for a in direct["allocations"]}
assert (252 * prices.pct_change().mean() @ weights - frontier.expected).abs().max() < 1e-12
assert list(stored.columns) == [(1, 0.5), (1, 1), (1, 2)]
assert (stored[1].reindex(weights.index, fill_value=0) - weights).abs().max().max() < 1e-14

three = prices.iloc[:, :3]
covariance, excess = 252 * three.pct_change().cov(), 252 * three.pct_change().mean() - 0.02
for flags, aim in ({"mean": "zero"}, np.ones(3)), ({"max_sharpe": True, "risk_free": 0.02}, excess):
    best = np.linalg.solve(covariance, aim)
    found = robustport("solve", three, covariance="sample", min_weight=-50, no_store=True, **flags)
    assert np.abs(found.weight - best / best.sum()).max() < 1e-4, (found.weight, best / best.sum())

names = ["NA", "0700", "Société, S.A."]
odd = robustport("solve", prices.iloc[:, :3].set_axis(names, axis=1).pct_change(), no_store=True)
assert list(odd.asset) == names
assert (odd.weight - robustport("solve", prices.iloc[:, :3], no_store=True).weight).abs().max() < 1e-7

with warnings.catch_warnings(record=True) as caught:
    moments = pd.DataFrame({"mean": [0.1, 0.1], "sigma": [0.1, 0.2]}, pd.Index(["A", "B"], name="asset"))
    assert abs(robustport("solve", moments, no_store=True).weight[0] - 0.8) < 1e-6
    assert "correlation" in str(caught[0].message)
try:
    robustport("solve", prices, max_weight=0.01)
    raise AssertionError("an infeasible mandate gave weights")
except RuntimeError as error:
    assert "max-weight" in str(error)
`

func TestNotebookExamples(t *testing.T) {
	t.Parallel()
	python, blocks := pythonWithPandas(t), examples(t, "docs/notebooks.md")
	solve, fromSQLite, fromPostgres := blocks[0].text, blocks[1].text, blocks[2].text
	t.Run("sqlite", func(t *testing.T) {
		runIn(t, besideSamples(t), "", python, "-c", solve+fromSQLite+notebookChecks)
	})
	t.Run("postgres", func(t *testing.T) {
		query, _, _ := strings.Cut(fromSQLite, "stored =")
		runIn(t, besideSamples(t), pgtest.URL(t), python, "-c", solve+query+fromPostgres+notebookChecks)
	})
}

// TestGuide follows the guide: it saves each file, runs each command, and looks for
// each line that is shown after it.
func TestGuide(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("sh"); err != nil {
		needed.Missing(t, "install a POSIX shell to test the guide")
	}
	folder, printed, seen := besideSamples(t), "", 0
	for _, e := range examples(t, "docs/guide.md") {
		switch e.language {
		case "csv", "yaml":
			if err := os.WriteFile(filepath.Join(folder, e.file), []byte(e.text), 0o600); err != nil {
				t.Fatal(err)
			}
		case "sh":
			printed = runIn(t, folder, "", "sh", "-ec", e.text)
		case "":
			seen += wantShown(t, printed, e.text)
		}
	}
	if seen == 0 {
		t.Error("the guide shows no output")
	}
}

func TestFirstExampleOfTheReadme(t *testing.T) {
	t.Parallel()
	blocks := examples(t, "README.md")
	line, _, _ := strings.Cut(strings.TrimPrefix(blocks[0].text, "go run ./cmd/robustport "), "\n")
	if wantShown(t, runIn(t, besideSamples(t), "", "robustport", strings.Fields(line)...), blocks[1].text) == 0 {
		t.Error("the README shows no output")
	}
}

// wantShown looks for the words of each line, in order, and returns the number of
// lines. "..." stands for what a page leaves out.
func wantShown(t *testing.T, printed, shown string) (lines int) {
	t.Helper()
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	rest := words(printed)
	for line := range strings.Lines(shown) {
		if line = words(strings.ReplaceAll(line, "...", "")); line == "" {
			continue
		}
		var found bool
		if _, rest, found = strings.Cut(rest, line); !found {
			t.Fatalf("the manual shows\n%s\nbut the command prints\n%s", line, printed)
		}
		lines++
	}
	return lines
}
