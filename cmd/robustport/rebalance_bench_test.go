//go:build unix

package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/robustport/robustport/internal/pgtest"
	"github.com/robustport/robustport/portfolio/history"
)

// BenchmarkRebalanceAccounts times the whole command, in a process of its own,
// from the config file to the orders in a new Postgres database.
func BenchmarkRebalanceAccounts(b *testing.B) {
	const accounts = 1000
	dir, random := b.TempDir(), rand.New(rand.NewPCG(1, 2))
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			b.Fatal(err)
		}
		return path
	}
	path := cmp.Or(os.Getenv("ROBUSTPORT_BENCH_DATA"), write("returns.csv", simulatedReturns(random, 2500, 432)))
	data, err := history.Read(b.Context(), []string{path}, history.Options{})
	if err != nil || data.Dates == nil {
		b.Fatalf("%s is no dated history: %v", path, err)
	}
	var config strings.Builder
	fmt.Fprintf(&config, "as-of: %s\nportfolios:\n", data.Dates[data.Rows()-1].Format(time.DateOnly))
	for i := range accounts {
		const entry = "  - {name: a%d, data: [%q], holdings: %q, theta: %.2f, cost-bps: %d, max-turnover: %.2f}\n"
		fmt.Fprintf(&config, entry, i, path, write(fmt.Sprint(i, ".csv"), randomHoldings(random, data.Assets)),
			0.5+2*random.Float64(), 5+random.IntN(45), 0.05+0.45*random.Float64())
	}
	configPath := write("config.yaml", config.String())

	peak := 0.0
	for b.Loop() {
		cmd := exec.CommandContext(b.Context(), "robustport",
			"rebalance", "--config", configPath, "--db", pgtestURL(b), "--format", "csv")
		var stderr strings.Builder
		cmd.Stderr = &stderr
		if err := cmd.Run(); err != nil || !strings.Contains(stderr.String(), fmt.Sprint(accounts, " stored")) {
			b.Fatalf("%v\n%s", err, &stderr)
		}
		peak = max(peak, peakMebibytes(cmd.ProcessState))
	}
	b.ReportMetric(peak, "peak-MiB")
}

// pgtestURL leaves the making of the database out of the time.
func pgtestURL(b *testing.B) string {
	b.StopTimer()
	defer b.StartTimer()
	return pgtest.URL(b)
}

func peakMebibytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak / (1 << 20)
	}
	return peak / (1 << 10)
}

// simulatedReturns writes daily returns that follow the market and one of ten sectors.
func simulatedReturns(random *rand.Rand, rows, assets int) string {
	text := []byte("date")
	for i := range assets {
		text = fmt.Append(text, ",S", i)
	}
	for row := range rows {
		text = time.Date(2010, 1, 4+row/5*7+row%5, 0, 0, 0, 0, time.UTC).AppendFormat(append(text, '\n'), time.DateOnly)
		market, sectors := 0.0004+0.01*random.NormFloat64(), make([]float64, 10)
		for k := range sectors {
			sectors[k] = 0.006 * random.NormFloat64()
		}
		for i := range assets {
			beta := 0.5 + float64(i)/float64(assets)
			text = fmt.Appendf(text, ",%.6f", beta*(market+0.015*random.NormFloat64())+sectors[i%10])
		}
	}
	return string(text) + "\n"
}

// randomHoldings holds anything from a few of the assets to all of them.
func randomHoldings(random *rand.Rand, assets []string) string {
	held := random.Perm(len(assets))[:min(len(assets), []int{10, 30, 60, 120, len(assets)}[random.IntN(5)])]
	sizes, total := make([]float64, len(held)), 0.0
	for k := range sizes {
		sizes[k] = random.ExpFloat64()
		total += sizes[k]
	}
	text := []byte("asset,weight\n")
	for k, i := range held {
		text = fmt.Appendf(text, "%q,%.15f\n", assets[i], sizes[k]/total)
	}
	return string(text)
}
