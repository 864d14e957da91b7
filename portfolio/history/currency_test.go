package history_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/robustport/robustport/portfolio/history"
)

func readRates(t *testing.T, name, text string) (history.Rates, error) {
	t.Helper()
	var rates history.Rates
	_, err := rates.Read(t.Context(), write(t, name, text), history.Options{})
	return rates, err
}

func valued(t *testing.T, data, rates, currency string, instruments map[string]history.Instrument) *history.Data {
	t.Helper()
	fx, err := readRates(t, "fx.csv", rates)
	if err != nil {
		t.Fatal(err)
	}
	account := history.Account{Currency: currency, Instruments: instruments, Rates: fx, MaxAge: 5}
	d, err := mustRead(t, data, history.Options{}).Valued(account)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestEachPriceIsConvertedAtItsOwnRate(t *testing.T) {
	const prices = "Date,NY,LDN,BOND\n2024-01-02,100,250,98\n2024-01-03,110,260,99\n2024-01-08,110,260,99\n"
	const rates = "Date,USDEUR,GBPUSD\n2024-01-02,0.90,1.25\n2024-01-03,0.81,1.25\n"
	d := valued(t, prices, rates, "EUR", map[string]history.Instrument{
		"NY": {Currency: "USD"}, "LDN": {Currency: "GBp"}, "BOND": {Multiplier: 0.01, LotSize: 1000},
	})
	const want = "NY LDN BOND; 2024-01-02 90 2.8125 0.98; 2024-01-03 89.1 2.6325 0.99; 2024-01-08 89.1 2.6325 0.99"
	if err := d.CheckRates(history.Window{}, false); dump(d) != want || err != nil {
		t.Errorf("converted to %s with the error %v, want %s", dump(d), err, want)
	}
	sub := d.Subset([]int{1}, []int{1, 2})
	unit := sub.UnitValue(0, date("2024-01-03"))
	if sub.Quoted(0, 0) != 260 || math.Abs(unit-0.010125) > 1e-15 || sub.Instrument("BOND").LotSize != 1000 {
		t.Errorf("a subset quotes %g at a unit value of %g", sub.Quoted(0, 0), unit)
	}
	if got := d.With("BOND", 2, 0.5).Quoted(2, 2); got != 50 {
		t.Errorf("a price that was replaced is quoted as %g, want 50", got)
	}
}

func TestAReturnTakesInItsCurrency(t *testing.T) {
	const returns = "Date,NY,HOME\n2024-01-02,-1%,1%\n2024-01-03,10%,-2%\n"
	const rates = "Date,USDEUR\n2024-01-02,0.90\n2024-01-03,0.81\n"
	d := valued(t, returns, rates, "EUR", map[string]history.Instrument{"NY": {Currency: "USD"}})
	if want := "NY HOME; 2024-01-02 NaN 0.01; 2024-01-03 -0.01 -0.02"; dump(d) != want {
		t.Errorf("converted to %s, want %s", dump(d), want)
	}
}

func TestRatesAreNeededOnlyForThePricesUsed(t *testing.T) {
	prices := simulate(1, weekdays(41), 2, 0.01).wide(asPrice)
	const rates = "Date,USDJPY\n2021-02-01,100\n2021-02-05,100\n2021-02-10,100\n"
	d := valued(t, prices, rates, "USD", map[string]history.Instrument{"S1": {Currency: "JPY"}})
	to := date("2021-02-15")
	if err := d.CheckRates(history.Window{To: to, Last: 10}, false); err != nil {
		t.Error(err)
	}
	wantInputError(t, d.CheckRates(history.Window{To: to, Last: 11}, false), "S1", "2021-01-29", "start on 2021-02-01")
	wantInputError(t, d.CheckRates(history.Window{To: to}, true), "start on 2021-02-01")
	wantInputError(t, d.CheckRates(history.Window{Last: 5}, false), "USDJPY is of 2021-02-10", "--max-age")
	d = valued(t, prices, rates, "USD", map[string]history.Instrument{"S1": {Currency: "GBp"}})
	wantInputError(t, d.CheckRates(history.Window{}, false), "S1 is in GBp", "GBPUSD")
}

func TestFilesOfRates(t *testing.T) {
	const key = "EXR.D.USD.EUR.SP00.A"
	for _, c := range []struct{ file, text, says string }{
		{file: "fx.csv", text: "Date,EUR/USD\n2024-01-02,1.25\n"},
		{file: "fx.csv", text: "Datum;USD je\n02.01.2024;1,25\n", says: "USDJPY"},
		{file: "fx.csv", text: "Datum;USD per EUR\n02.01.2024;1,25\n"},
		{file: "fx.csv", text: "Date,EURUSD,Remarks\n2024-01-02,1.25,checked\n"},
		{file: "fx.csv", text: "Date,USDJPY,EURJPY\n2024-01-02,100,125\n"},
		{file: "fx.csv", text: "Date,EURUSD,USDJPY,EURJPY\n2023-12-29,9,1,1\n2024-01-02,,100,125\n"},
		{file: "fx.csv", text: "date,pair,rate\n2024-01-02,USDEUR,0.8\n2024-01-02,USDJPY,100\n2024-01-03,USDEUR,0.9\n"},
		{
			file: "hist.csv",
			text: "Date,USD,JPY,CYP,GBP,\n2024-01-03,1.3,156,N/A,0.86,\n2024-01-02,1.25,155,N/A,0.85,\n",
		},
		{file: "day.csv", text: "Date, USD, JPY, \n02 January 2024, 1.25, 155.68, \n"},
		{file: "ecb.csv", text: "DATE,TIME PERIOD,US dollar/Euro (" + key + ")\n2024-01-02,02 Jan 2024,1.25\n"},
		{file: "api.csv", text: "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE\n" + key + ",D,USD,2024-01-02,1.25\n"},
		{file: "fred.csv", text: "observation_date,DEXUSEU\n2024-01-01,.\n2024-01-02,1.25\n"},
		{file: "boc.csv", text: "SERIES\nid,label\nFXUSDCAD,USD/CAD\n\nOBSERVATIONS\ndate,FXUSDCAD,FXEURCAD\n" +
			"2024-01-02,1.2,1.5\n"},
		{file: "EUR=X.csv", text: "Date,Open,High,Low,Close\n2024-01-02,0.81,0.82,0.79,0.8\n"},
		{file: "fx.csv", text: "Date,USD,JPY\n2024-01-02,0.92,0.0064\n", says: "named JPY, USD"},
		{file: "fx.csv", text: "Date,EURUSD\n2024-01-02,0\n", says: ":2: column EURUSD"},
		{file: "fx.csv", text: "Date,EURUSD\n2024-01-02,1.2\n2024-01-02,1.3\n", says: "both 1.2 and 1.3"},
		{file: "fx.csv", text: "Date,EURUSD,USDEUR\n2024-01-02,1.25,0.801\n"},
		{file: "fx.csv", text: "Date,EURUSD,USDEUR\n2024-01-02,1.25,1.251\n", says: "the wrong way round"},
		{file: "fx.csv", text: "EURUSD,USDJPY\n1.25,100.5\n", says: "no dates"},
	} {
		t.Run(c.text, func(t *testing.T) {
			rates, err := readRates(t, c.file, c.text)
			if c.says != "" {
				wantInputError(t, err, c.says)
				return
			}
			rate, missing := history.Account{Currency: "USD", Rates: rates, MaxAge: 5}.Rate("EUR", date("2024-01-02"))
			if math.Abs(rate-1.25) > 1e-12 || err != nil || missing != nil {
				t.Errorf("a euro is %g dollars, want 1.25: %v, %v", rate, err, missing)
			}
		})
	}
}

func TestInstruments(t *testing.T) {
	show := func(all map[string]history.Instrument) string { return fmt.Sprint(all) }
	testSide(t, history.ReadInstruments, show, []sideCase{
		{text: "asset,currency,multiplier,lot_size\naaa,GBp,,\n7203,jpy,0.01,100\n",
			want: "map[7203:{JPY 0.01 100} AAA:{GBp 0 0}]"},
		{text: "asset,lot_size\nAAA,0.001\n", want: "map[AAA:{ 0 0.001}]"},
		{text: "asset,currency\nAAA,dollars\n", says: "is not a currency"},
		{text: "asset,multiplier\nAAA,0\n", says: "must be positive"},
		{text: "asset,currency\nAAA,USD\nAAA,EUR\n", says: "already on line 2"},
	})
}

func TestFrictions(t *testing.T) {
	testSide(t, history.ReadFrictions, func(f *history.Frictions) string { return fmt.Sprint(*f) }, []sideCase{
		{text: "asset,bps,impact,volume,borrow_bps\nAAA,5,,0,2%\nNA,,0.01,,\n",
			want: "{map[AAA:5] map[AAA:200] map[NA:0.01] map[AAA:0]}"},
		{text: "asset,volume (USD)\nAAA,900\n", want: "{map[] map[] map[] map[AAA:900]}"},
		{text: "asset,volume (shares)\nAAA,900\n", says: "the currency traded in a day"},
		{text: "asset,volume (USD m)\nAAA,9\n", says: "in full"},
		{text: "asset,impact (bps)\nAAA,9\n", says: "an impact is a fraction"},
		{text: "asset,volume\nAAA,-1\n", says: "at least 0"},
		{text: "asset,bps,volume\nAAA,,\n", says: "column bps"},
	})
}
