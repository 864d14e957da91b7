// Generate writes the sample inputs. Run it from the root of the repository:
//
//	go run ./samples/generate
package main

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strconv"
)

// table is the rows of a CSV file, header first.
type table [][]string

func main() {
	folder := flag.String("out", "samples", "the `folder` to write to")
	flag.Parse()
	if err := write(*folder); err != nil {
		log.Fatal(err)
	}
}

func write(folder string) error {
	for name, rows := range map[string]table{
		"moments_10.csv":   moments(10),
		"moments_150.csv":  moments(150),
		"prices.csv":       prices(),
		"groups.csv":       groups(),
		"limits.csv":       limits(),
		"limits_60_40.csv": sixtyForty(),
		"holdings.csv":     weights(func(a asset) float64 { return a.held }),
		"benchmark.csv":    weights(func(a asset) float64 { return a.indexed }),
	} {
		var text bytes.Buffer
		if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if err := os.WriteFile(filepath.Join(folder, name), text.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// moments is the data of the thesis's problems 2-1 and 2-2 (section 5.1.2).
func moments(assets int) table {
	rows := table{{"asset", "mean", "sigma"}}
	n := float64(assets)
	for i := 1.0; i <= n; i++ {
		mean := 1.15 + i*0.05/n
		sigma := 0.05 / (3 * n) * math.Sqrt(2*n*(n+1)*i)
		rows = append(rows, []string{fmt.Sprintf("S%g", i), fmt.Sprintf("%.15g", mean), fmt.Sprintf("%.15g", sigma)})
	}
	return rows
}

func groups() table {
	rows := table{{"asset", "group"}}
	for _, a := range universe {
		rows = append(rows, []string{a.ticker, a.sector.name})
		if a.sector.equity {
			rows = append(rows, []string{a.ticker, "Equities"})
		}
	}
	return rows
}

func limits() table {
	return table{
		{"name", "min", "max"},
		{"Equities", "0.4", "0.85"},
		{technology.name, "", "0.3"},
		{energy.name, "", "0.15"},
		{"BONDX", "0.1", "0.4"},
		{"GOLDX", "", "0.15"},
	}
}

func sixtyForty() table {
	return table{{"name", "min", "max"}, {"Equities", "0.6", "0.6"}, {bonds.name, "0.4", "0.4"}}
}

// weights lists the assets that have one.
func weights(of func(asset) float64) table {
	rows := table{{"asset", "weight"}}
	for _, a := range universe {
		if of(a) != 0 {
			rows = append(rows, []string{a.ticker, strconv.FormatFloat(of(a), 'f', 2, 64)})
		}
	}
	return rows
}
