package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/needed"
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
