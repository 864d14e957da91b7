package history_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio/history"
)

// twoWalks writes two independent prices under a header, each row made by a function.
func twoWalks(header string, row func(day string, before, now []float64) string) string {
	m := simulate(3, weekdays(60), 2, 0.01)
	text := header + "\n"
	for i := 1; i < len(m.dates); i++ {
		text += row(iso(m.dates[i]), m.prices[i-1], m.prices[i]) + "\n"
	}
	return text
}

func bothPrices(day string, _, now []float64) string {
	return fmt.Sprintf("%s,%.3f,%.3f", day, now[0], now[1])
}

func TestAPriceBesideItsOwnChangeIsOneAsset(t *testing.T) {
	withChangeOf := func(asset int) string {
		return twoWalks("Nap,Árfolyam,Változás", func(day string, before, now []float64) string {
			return fmt.Sprintf("%s,%.3f,%.3f", day, now[0], 100*(now[asset]/before[asset]-1))
		})
	}
	d := mustRead(t, withChangeOf(0), history.Options{})
	if len(d.Assets) != 1 || d.Kind != history.Prices || d.Sources[0].ValueColumn != "Árfolyam" {
		t.Errorf("read %q as %s from %+v", d.Assets, d.Kind, d.Sources[0])
	}
	_, err := readText(t, withChangeOf(1), history.Options{})
	wantInputError(t, err, "prices or returns")
}

func TestFundsNamedLikeFieldsAreNotOneAsset(t *testing.T) {
	for _, header := range []string{"Date,Dividend,Value", "Date,Value,Low", "Date,Price,Dividend"} {
		_, err := readText(t, twoWalks(header, bothPrices), history.Options{})
		wantInputError(t, err, "separate prices", "--value-column 2-3")
	}
	smooth := twoWalks("Date,Price,Dividend", func(day string, _, now []float64) string {
		return fmt.Sprintf("%s,%.3f,%.4f", day, now[0], 2+now[1]/1000)
	})
	if d := mustRead(t, smooth, history.Options{}); d.Sources[0].ValueColumn != "Price" {
		t.Errorf("beside a running sum of dividends, read %+v", d.Sources[0])
	}
}

func TestRowsOfOneDateAndLaterTables(t *testing.T) {
	const first = "Date,A,B\n2024-03-13,10.5,20\n2024-03-14,11,21.25\n2024-03-15,10.75,22\n"
	for name, c := range map[string]struct{ text, says, warning string }{
		"two time zones": {text: "Date,A,B\n2024-03-13 00:00,10.5,\n2024-03-13 05:00,,20\n" +
			"2024-03-14 00:00,11,\n2024-03-14 05:00,,21.25\n2024-03-15 00:00,10.75,22\n"},
		"intraday": {text: "Date,A\n2024-03-13 10:00,10.5\n2024-03-13 16:00,10.75\n", says: "intraday"},
		"averages": {text: first + "\nMeans\n2015-2024,10.5,21\n", warning: "footer"},
		"a ticker named OPEN": {
			text: "Date,A_Low,A_Close,B_Low,B_Close,OPEN_Low,OPEN_Close\n2024-03-13,10,10.5,19,20,,\n" +
				"2024-03-14,10,11,19,21.25,,\n2024-03-15,10,10.75,19,22,,\n",
		},
		"a table that goes on": {text: first + "\nPage 2\nDate,A,B\n2024-03-18,11,23.5\n",
			says: "goes on from the first"},
		"a table of other figures": {
			text: first + "\nLows\nDate,A,B\n2024-03-13,9.5,19\n2024-03-15,9.5,19\n", warning: "only the first table",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d, err := readText(t, c.text, history.Options{})
			if c.says != "" || err != nil {
				wantInputError(t, err, cmp.Or(c.says, "nothing"))
				return
			}
			if got := dump(d.Subset([]int{0, 1, 2}, []int{0, 1})); got != twoAssets {
				t.Errorf("read %s", got)
			}
			wantWarning(t, d.Warnings, c.warning)
		})
	}
}

func TestAResampledHistorySaysWhatItLoses(t *testing.T) {
	text := "Date,A\n" + strings.Repeat("2024-03-13,1%\n2024-03-15,-2%\n2024-03-14,0.5%\n", 4)
	wantWarning(t, mustRead(t, text, history.Options{}).Warnings, "9 of the 12 rows")
	d := mustRead(t, text, history.Options{Layout: history.Layout{DateColumn: "none"}})
	if d.Rows() != 12 || len(d.Assets) != 1 || d.Value(10, 0) != -0.02 {
		t.Errorf("without its dates, read %s", dump(d))
	}
}

func TestAFaultySheetDoesNotLeadToAnother(t *testing.T) {
	old := sheet{"Old", [][]any{{"Date", "A"}, {"2020-03-13", 5.125}, {"2020-03-16", 5.25}}}
	badDates := sheet{"Main", [][]any{{"Date", "A"}, {"13x03", 5.125}, {"14x03", 5.25}}}
	headless := sheet{name: "Main"}
	for day := range 9 {
		headless.rows = append(headless.rows, []any{fmt.Sprintf("%dx03", day+1), 5.125})
	}
	for _, faulty := range []sheet{badDates, headless} {
		_, err := readText(t, workbook(t, false, faulty, old), history.Options{})
		wantInputError(t, err, `"Main"`)
	}
}

func TestUnknownColumnsOfSideFilesAreNamed(t *testing.T) {
	from := func(text string) history.Options { return history.Options{Stdin: strings.NewReader(text)} }
	limits, source, err := history.ReadLimits(t.Context(), "-", sideAssets,
		from("asset,name,min,max,min_position,max_trade,empty\nAAA,Acme,0,0.5,0.02,0.01,\n"))
	if err != nil || *limits[0].MinPosition != 0.02 {
		t.Fatalf("read %v, %v", limits, err)
	}
	if len(source.Warnings) != 1 || !strings.HasSuffix(source.Warnings[0], ": 6 (max_trade)") {
		t.Errorf("the warnings are %q", source.Warnings)
	}
	_, source, _ = history.ReadHoldings(t.Context(), "-", sideAssets, from("asset,shares,frozen\nAAA,5,yes\n"))
	wantWarning(t, source.Warnings, "3 (frozen)")
}

func TestSharesOfMembership(t *testing.T) {
	const split = "{[{All [NA]}] [{North map[AAA:0.6]} {South map[7203:1 AAA:0.4]}]}"
	testSide(t, history.ReadClassification, func(c *history.Classification) string { return fmt.Sprint(*c) },
		[]sideCase{
			{text: "asset,group,weight\nAAA,North,0.6\nAAA,South,0.4\n7203,South,1\nNA,All,\n", want: split},
			{text: "asset;region;weight\nAAA;North;60\nAAA;South;40\n7203;South;100\nNA;All;100\n", want: split},
			{
				text: "Ticker,Sector,Weight (%)\nAAA,Tech,6.5\nNA,Tech,1.0\n7203,Cars,2\n",
				want: "{[{Tech [AAA NA]} {Cars [7203]}] []}",
			},
			{text: "asset,group,weight\nAAA,North,0.6\nAAA,South,0.3\n7203,South,1\nNA,All,1\n", says: "sum to 0.9"},
		})
}

func TestTheSideOfAFillCounts(t *testing.T) {
	const head = "asset,side,shares,price\n"
	testSide(t, history.ReadFills, func(fills []history.Fill) string { return fmt.Sprint(fills) }, []sideCase{
		{text: head + "AAA,SELL,5,10\nNA,buy,2,3\n7203,Sold,-1,4\n", want: "[{AAA -5 10} {NA 2 3} {7203 -1 4}]"},
		{text: head + "AAA,buy,-5,10\n", says: "column side"},
		{text: head + "AAA,swap,5,10\n", says: "column side"},
		{text: "asset,side,price\nAAA,buy,10\n", says: "found no header"},
	})
}

func TestAFinalStopSplitsNoScenario(t *testing.T) {
	shocks := write(t, "shocks.csv", "scenario,asset,return\nFall.,A,-0.2\nfall,B,-0.1\n")
	scenarios, _, err := history.ReadScenarios(t.Context(), shocks, []string{"A", "B"}, history.Options{})
	if err != nil || len(scenarios) != 1 {
		t.Errorf("read the scenarios %v, with the error %v", scenarios, err)
	}
}

func TestAFailedLookUpIsNoMultiplier(t *testing.T) {
	path := write(t, "instruments.csv", "asset,multiplier\nA,0.01\nB,#N/A\n")
	_, _, err := history.ReadInstruments(t.Context(), path, nil, history.Options{})
	wantInputError(t, err, "#N/A", "multiplier")
}
