package history_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio/history"
)

func TestFactorsAdjustPrices(t *testing.T) {
	all := []download{trade(1, weekdays(60)), trade(2, weekdays(60))}
	names := []string{"A", "B"}
	late, early := make([]download, 2), make([]download, 2)
	for j, d := range all {
		early[j], late[j] = d.head(20), download{d.dates[20:], d.fields[20:]}
	}
	const header, row = "date,ticker,close,adj_factor\n", "{date},NAME,{close},{factor}"
	for name, texts := range map[string][]string{
		"multiplied": {interleave(header, row, names, all)},
		"divided": {newestFirst(interleave("datadate,tic,prccd,ajexdi\n", "{date},NAME,{close},{inverse}", names,
			all))},
		"two files": {interleave(header, row, names, early), interleave(header, row, names, late)},
	} {
		var paths []string
		for _, text := range texts {
			paths = append(paths, write(t, "prices.csv", text))
		}
		d, err := history.Read(t.Context(), paths, history.Options{})
		if err != nil {
			t.Fatal(name, err)
		}
		wantWarning(t, d.Warnings, "adjusted by 4")
		for j, asset := range all {
			for i, fields := range asset.fields {
				if got := d.Value(i, slices.Index(d.Assets, names[j])); math.Abs(got-fields["adjusted"]) > 1e-4 {
					t.Fatalf("%s: %s has %v in row %d, want %v", name, names[j], got, i, fields["adjusted"])
				}
			}
		}
	}
	backwards := all[0].text("date,close,adj_factor\n", "{date},{close},{inverse}")
	_, err := readText(t, backwards, history.Options{})
	wantInputError(t, err, "--value-column 2")
	wantField(t, mustRead(t, backwards, history.Options{Layout: history.Layout{ValueColumn: "2"}}), "close", stdin,
		all[0])
	wantWarning(t, mustRead(t, all[0].text("date,close,total_return\n", "{date},{close},{change}"),
		history.Options{}).Warnings, "--value-column 3")
}

func TestFundsFieldsUnderUnknownHeaders(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 5))
	fund := download{dates: weekdays(70)}
	price, units, money := 20.0, 5e5, 1.2
	for range fund.dates {
		price, units, money = price*math.Exp(0.01*random.NormFloat64()),
			math.Round(units*math.Exp(0.002*random.NormFloat64())), money*1.0001
		fund.fields = append(fund.fields, map[string]float64{
			"price": price, "units": units, "millions": price * units / 1e6, "money": money,
			"size": math.Round(5 * units * money),
			"lots": math.Round(40 * math.Exp(0.3*random.NormFloat64())),
		})
	}
	read := func(header, row string) (*history.Data, error) {
		return readText(t, fund.text(header, row), history.Options{})
	}
	_, err := read("Nap,Ár,Darab,Vagyon\n", "{date},{price},{units},{millions}")
	wantInputError(t, err, "their product", "--value-column")
	_, err = read("Nap,Ár,Vagyon\n", "{date},{money},{size}")
	wantInputError(t, err, "net assets", "--value-column")
	wantWarning(t, mustRead(t, fund.text("Nap,Ár,Vagyon\n", "{date},{price},{millions}"),
		history.Options{}).Warnings, "move as one")
	wantField(t, mustRead(t, fund.text("Nap,Ár,Kötés\n", "{date},{price},{lots}"), history.Options{}), "price",
		stdin, fund)
}

// Where the nights move more than the days, only the column of changes tells the close.
func TestTheChangeTellsTheClose(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	asset, price := download{dates: weekdays(60)}, 100.0
	for range asset.dates {
		open := price * math.Exp(0.02*random.NormFloat64())
		closing := open * math.Exp(0.005*random.NormFloat64())
		asset.fields = append(asset.fields, map[string]float64{
			"open": open, "close": closing, "high": 1.001 * max(open, closing), "low": 0.999 * min(open, closing),
			"change": 100 * (closing/price - 1),
		})
		price = closing
	}
	wantField(t, mustRead(t, asset.text("Nap,Ny,Max,Min,Zá,%\n", "{date},{open},{high},{low},{close},{change}%"),
		history.Options{}), "close", stdin, asset)
}

func TestBarsWithoutAnOpenAmongOtherPrices(t *testing.T) {
	asset, others := trade(1, weekdays(60)), simulate(2, weekdays(60), 2, 0.01)
	for i, fields := range asset.fields {
		fields["rate"], fields["index"] = others.prices[i][0], others.prices[i][1]
	}
	_, err := readText(t, asset.text("Nap,Zá,Min,Max,Volume,Euró,Index\n",
		"{date},{close},{low},{high},{volume},{rate},{index}"), history.Options{})
	wantInputError(t, err, "--value-column", "2 (Zá)")
}

func TestCountsOfTime(t *testing.T) {
	var text strings.Builder
	days := weekdays(10)
	for i, day := range days {
		fmt.Fprintf(&text, "%d,%d.5\n", day.Unix()-9*3600, 10+i)
	}
	if d := mustRead(t, "time,close\n"+text.String(), history.Options{}); !slices.Equal(d.Dates, days) {
		t.Errorf("midnights in Tokyo are dated %v", d.Dates)
	}
	for _, dates := range [][2]string{{"99/12/31", "100/01/03"}, {"2022-01-03", "2522-01-04"}} {
		_, err := readText(t, fmt.Sprintf("Date,Close\n%s,10.5\n%s,11.5\n", dates[0], dates[1]), history.Options{})
		wantInputError(t, err, "not the same kind of date")
	}
}

func TestSpacesWithinNumbersAreNoDelimiter(t *testing.T) {
	if got, want := dump(mustRead(t, "My Fund\n1 234.5\n1 240.5\n1 238.5\n", history.Options{})),
		"My Fund; 1234.5; 1240.5; 1238.5"; got != want {
		t.Errorf("read %s, want %s", got, want)
	}
}
