package history_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/klauspost/compress/gzip"

	"github.com/robustport/robustport/portfolio/history"
)

const benchmarkDays = 2520

// wideReturns is a table of daily returns, each written with the given format and precision.
func wideReturns(assets int, format byte, precision int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	text := []byte("Date")
	for j := range assets {
		text = fmt.Appendf(text, ",S%d", j)
	}
	for _, day := range weekdays(benchmarkDays) {
		text = append(append(text, '\n'), iso(day)...)
		for range assets {
			text = strconv.AppendFloat(append(text, ','), 0.02*random.NormFloat64(), format, precision, 64)
		}
	}
	return text
}

func longPrices(assets int) []byte {
	m := simulate(1, weekdays(benchmarkDays), assets, 0.01)
	text := []byte("Date,Ticker,Close\n")
	for i, day := range m.dates {
		for j, name := range m.names {
			text = fmt.Appendf(text, "%s,%s,%.2f\n", iso(day), name, m.prices[i][j])
		}
	}
	return text
}

func momentsTable(assets int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	text := []byte("asset,mean,sigma\n")
	for j := range assets {
		text = fmt.Appendf(text, "S%d,%v,%v\n", j, 1+random.Float64()/5, random.Float64()/3)
	}
	return text
}

func gzipped(tb testing.TB, text []byte) []byte {
	tb.Helper()
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	if _, err := z.Write(text); err != nil {
		tb.Fatal(err)
	}
	if err := z.Close(); err != nil {
		tb.Fatal(err)
	}
	return packed.Bytes()
}

func BenchmarkRead(b *testing.B) {
	for _, shape := range []struct {
		name   string
		assets int
		write  func(assets int) []byte
	}{
		{"wide", 200, func(n int) []byte { return wideReturns(n, 'f', 6) }},
		{"wide-17-digits", 200, func(n int) []byte { return wideReturns(n, 'f', -1) }},
		{"wide-gzip", 43, func(n int) []byte { return gzipped(b, wideReturns(n, 'e', 3)) }},
		{"long", 50, longPrices},
		{"moments", 10_000, momentsTable},
	} {
		for _, assets := range []int{shape.assets, 10 * shape.assets} {
			b.Run(fmt.Sprintf("%s/assets=%d", shape.name, assets), func(b *testing.B) {
				content := shape.write(assets)
				path := write(b, "data.csv", string(content))
				b.SetBytes(int64(len(content)))
				b.ReportAllocs()
				for b.Loop() {
					if _, err := history.Read(b.Context(), []string{path}, history.Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkSelect(b *testing.B) {
	for _, assets := range []int{200, 2000} {
		b.Run(fmt.Sprintf("assets=%d", assets), func(b *testing.B) {
			d := mustRead(b, string(wideReturns(assets, 'f', 6)), history.Options{})
			b.ReportAllocs()
			for b.Loop() {
				if _, err := d.Select(history.Window{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
