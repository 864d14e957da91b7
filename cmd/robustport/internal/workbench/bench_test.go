package workbench

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"
)

// marketFile writes ten years of daily returns of stocks that move with the market, their sector and on their own.
func marketFile(b *testing.B, assets int) string {
	const days, sectors = 2500, 11
	random := rand.New(rand.NewPCG(4, 32))
	var text strings.Builder
	text.WriteString("date")
	for i := range assets {
		fmt.Fprintf(&text, ",S%d", i)
	}
	for day := range days {
		date := time.Date(2015, 1, 5+day/5*7+day%5, 0, 0, 0, 0, time.UTC)
		text.WriteString("\n" + date.Format(time.DateOnly))
		market := 0.0004 + 0.01*random.NormFloat64()
		var sector [sectors]float64
		for k := range sector {
			sector[k] = 0.006 * random.NormFloat64()
		}
		for i := range assets {
			beta := 0.6 + 0.8*float64(i)/float64(assets)
			fmt.Fprintf(&text, ",%.6f", beta*market+sector[i%sectors]+0.014*random.NormFloat64())
		}
	}
	path := writeFile(b, "returns.csv", text.String()+"\n")
	// The session reads a file again for as long as it is too new to be known by its time.
	yesterday := time.Now().AddDate(0, 0, -1)
	check(b, os.Chtimes(path, yesterday, yesterday))
	return path
}

// BenchmarkDrag times a request for 13 levels of 432 assets, from the client's side,
// with another cap each time as when a slider is dragged.
func BenchmarkDrag(b *testing.B) {
	server := start(b, flagDefaults(marketFile(b, 432)))
	for _, c := range []struct{ name, route, request string }{
		{"json", "POST /api/solve", `{"max-weight": %g}`},
		{"page", "POST /api/page/answer", `{"settings": {"max-weight": %g}, "level": 6}`},
	} {
		b.Run(c.name, func(b *testing.B) {
			drag := func(step int) {
				got := server.call(b, c.route, fmt.Sprintf(c.request, 0.05+0.001*float64(step%50)))
				if got.status != http.StatusOK {
					b.Fatal(got.body)
				}
			}
			drag(0) // The first request reads the file.
			for step := 1; b.Loop(); step++ {
				drag(step)
			}
		})
	}
}
