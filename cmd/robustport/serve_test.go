package main

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

// served is a child process that runs robustport serve.
type served struct{ origin, token string }

// startServe starts the server in a folder. It must end by itself once its standard input is closed.
func startServe(t *testing.T, folder string, args ...string) served {
	t.Helper()
	child := exec.Command("robustport", append([]string{"serve", "--exit-with-stdin"}, args...)...)
	child.Dir, child.Stderr = folder, os.Stderr
	stdin, stdinErr := child.StdinPipe()
	stdout, stdoutErr := child.StdoutPipe()
	if err := child.Start(); err != nil || stdinErr != nil || stdoutErr != nil {
		t.Fatal(err, stdinErr, stdoutErr)
	}
	t.Cleanup(func() {
		_ = stdin.Close()
		if err := child.Wait(); err != nil {
			t.Errorf("serve ended with %v", err)
		}
	})
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	parts := regexp.MustCompile(`^(http://127\.0\.0\.1:\d+)/\?token=(\w{20,})\n$`).FindStringSubmatch(line)
	if parts == nil {
		t.Fatalf("the first line is %q", line)
	}
	return served{origin: parts[1], token: parts[2]}
}

func (s served) post(t *testing.T, path, body string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.origin+path, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Authorization", "Bearer "+s.token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s, %v: %s", response.Status, err, text)
	}
	return string(text)
}

func decodeAs[Document any](t *testing.T, text string) (document Document) {
	t.Helper()
	_, fields, _ := strings.Cut(text, "{\n") // Warnings come first.
	if err := json.Unmarshal([]byte("{"+fields), &document); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return document
}

func TestServeAnswersAsSweepDoes(t *testing.T) {
	type document struct{ Allocations, Settings, Input, Warnings json.RawMessage }
	folder := besideSamples(t)
	server := startServe(t, folder, "samples/prices.csv", "--groups", "samples/groups.csv")
	got := decodeAs[document](t, server.post(t, "/api/solve", `{"max-weight": 0.2}`))
	want := decodeAs[document](t, runIn(t, folder, "unused.db", "robustport", "sweep", "samples/prices.csv",
		"--groups", "samples/groups.csv", "--max-weight", "0.2", "--format", "json", "--no-store"))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the server gives\n%s\nand the command\n%s", got, want)
	}
}

func TestCopiedCommandAndConfigGiveTheSameAnswer(t *testing.T) {
	folder := besideSamples(t)
	server := startServe(t, folder, "samples/prices.csv", "--groups", "samples/groups.csv")
	const settings = `"set": "budget", "gamma": 2.5, "min-weight": -0.05, "limits": [{"name": "Bonds", "max": 0.25}],
		"views": [{"view": "GOLDX - BONDX", "return": 0.01}]`
	answer := decodeAs[struct{ Command, Config string }](t,
		server.post(t, "/api/page/answer", `{"level": 1, "settings": {"theta": [0.5, 1], `+settings+`}}`))

	type run struct {
		Allocations []struct{ Weights map[string]float64 }
	}
	want := decodeAs[run](t, server.post(t, "/api/solve", `{"theta": 1, `+settings+`}`))
	byCommand := decodeAs[run](t, runIn(t, folder, "unused.db", "sh", "-c", answer.Command+" --format json --no-store"))
	if !reflect.DeepEqual(byCommand, want) {
		t.Errorf("%s gives %v, want %v", answer.Command, byCommand, want)
	}

	if err := os.WriteFile(filepath.Join(folder, "copied.yaml"), []byte(answer.Config), 0o600); err != nil {
		t.Fatal(err)
	}
	runIn(t, folder, "night.db", "robustport", "rebalance", "--config", "copied.yaml", "--as-of", "2025-12-31")
	byConfig := decodeAs[run](t, runIn(t, folder, "night.db", "robustport", "show", "latest", "--format", "json"))
	if !reflect.DeepEqual(byConfig, want) {
		t.Errorf("%s gives %v, want %v", answer.Config, byConfig, want)
	}
}
