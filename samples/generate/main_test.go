package main

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestCommittedSamplesMatchTheGenerator(t *testing.T) {
	folder := t.TempDir()
	if err := write(folder); err != nil {
		t.Fatal(err)
	}
	files, err := os.ReadDir(folder)
	if err != nil || len(files) == 0 {
		t.Fatalf("generated %d files, error %v", len(files), err)
	}
	for _, file := range files {
		if !bytes.Equal(read(t, folder, file.Name()), read(t, "..", file.Name())) {
			t.Errorf("samples/%s is out of date: run go run ./samples/generate", file.Name())
		}
	}
}

func TestShocksHaveFatTailsAndClusters(t *testing.T) {
	series := shocks(rand.New(rand.NewPCG(1, 1)), 20_000, 0.2)
	if sigma := stat.StdDev(series, nil) * math.Sqrt(daysPerYear); math.Abs(sigma-0.2) > 1e-12 {
		t.Errorf("annual volatility = %g, want 0.2", sigma)
	}
	if kurtosis := stat.ExKurtosis(series, nil); kurtosis < 2 {
		t.Errorf("excess kurtosis = %g, want at least 2", kurtosis)
	}
	for i, v := range series {
		series[i] = math.Abs(v)
	}
	if clustering := stat.Correlation(series[1:], series[:len(series)-1], nil); clustering < 0.1 {
		t.Errorf("autocorrelation of sizes = %g, want at least 0.1", clustering)
	}
}

func read(t *testing.T, folder, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	// Git may check text out with Windows line ends.
	return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
}
