package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/needed"
	"github.com/robustport/robustport/internal/pgtest"
)

// pythonWithTools looks on the PATH, and then where Debian's packages are.
func pythonWithTools(t *testing.T) string {
	t.Helper()
	// An old setuptools cannot be imported after pip.
	const imports = "import setuptools, pip, wheel, pytest, sqlalchemy, psycopg2, pandas, sklearn"
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), python, "-c", imports).Run() == nil {
			return python
		}
	}
	needed.Missing(t, "install a Python that can run this, to test the Python package: "+imports)
	return ""
}

// installedPackage is the Python package in a folder of its own.
type installedPackage struct{ python, folder string }

// installPackage builds a wheel as a user's pip does, and installs it.
func installPackage(t *testing.T) installedPackage {
	t.Helper()
	installed := installedPackage{python: pythonWithTools(t), folder: t.TempDir()}
	source, err := filepath.Abs("../../python")
	if err != nil {
		t.Fatal(err)
	}
	// Go keeps the result of a test until a file changes that the test itself has looked at.
	files, _ := filepath.Glob(filepath.Join(source, "*/*.py"))
	for _, file := range append(files, filepath.Join(source, "setup.py"), filepath.Join(source, "pyproject.toml")) {
		if _, err := os.Stat(file); err != nil {
			t.Fatal(err)
		}
	}
	pip := exec.CommandContext(t.Context(), installed.python, "-m", "pip", "install", "--no-build-isolation",
		"--no-deps", "--no-index", "--target", installed.folder, source)
	if out, err := pip.CombinedOutput(); err != nil {
		t.Fatalf("pip install: %v\n%s", err, out)
	}
	return installed
}

// run runs Python in a folder. The command is not on its PATH.
func (p installedPackage) run(t *testing.T, folder, database string, args ...string) {
	t.Helper()
	python := exec.CommandContext(t.Context(), p.python, args...)
	python.Dir = folder
	python.Env = []string{"PATH=/usr/bin:/bin", "PYTHONPATH=" + p.folder, "ROBUSTPORT_DB=" + database}
	python.WaitDelay = time.Second // joblib's idle workers keep the output open for a while.
	if out, err := python.CombinedOutput(); err != nil && !python.ProcessState.Success() {
		t.Fatalf("%v\n%s", err, out)
	}
}

// notebookChecks hold the manual's frames to what pandas makes of the weights.
const notebookChecks = `
assert (252 * returns.mean() @ run.weights - run.levels.expected).abs().max() < 1e-12
assert set(stored.run_id) == {run.run_id}
stored = stored.pivot(index="asset", columns="theta", values="weight").reindex(run.weights.index).fillna(0)
assert (stored - run.weights).abs().max().max() < 1e-14
`

func TestPythonPackage(t *testing.T) {
	t.Parallel()
	installed := installPackage(t)
	t.Run("pytest", func(t *testing.T) {
		tests, err := filepath.Abs("../../python/tests")
		if err != nil {
			t.Fatal(err)
		}
		installed.run(t, t.TempDir(), "", "-m", "pytest", "-q", "-p", "no:cacheprovider", tests)
	})
	t.Run("manual", func(t *testing.T) {
		var program strings.Builder
		for _, block := range examples(t, "docs/notebooks.md") {
			if block.language == "python" {
				program.WriteString(block.text)
			}
			if strings.Contains(block.text, "stored =") {
				program.WriteString(notebookChecks)
			}
		}
		installed.run(t, besideSamples(t), pgtest.URL(t), "-c", program.String())
	})
}
