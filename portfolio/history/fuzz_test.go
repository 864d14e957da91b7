package history_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history"
)

var fuzzedLayouts = []history.Layout{
	{}, {Transpose: true}, {HeaderRow: "none"}, {HeaderRow: "2", ValueColumn: "2-3"},
	{DateColumn: "1", ValueColumn: "3"},
	{DateColumn: "none"}, {AssetColumn: "1"}, {DateColumn: "1,2,3", AssetColumn: "none"},
}

// FuzzRead checks that any bytes give either a well-formed history or an input error.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"Date,A,B\n2024-03-13,10.5,20\n2024-03-14,11,\n2024-03-15,10.75,22\n2024-03-18,10,21\nSource: x\n",
		"sep=;\r\n;Datum;\"A\"\r\n0;13.03.2024;1.010,5\r\n1;14.03.2024;1.011\r\n2;15.03.2024;990\r\n",
		"ticker,date,return\nA,3/13/24,1%\nB,3/13/24,(2%)\nA,3/14/24,-1%\nB,3/14/24,2%\n",
		"Price,Close,Close,Open\nTicker,A,B,A\nDate,,,\n45364,1,2,3\n45365,1,2,3\n45366,1,2,3\n",
		"Date,A.Open,A.Close\n,USD,USD\nJan 2024,1,2\nFeb 2024,1,2\nMar 2024,1,2\n",
		"Title\n\n,A\n192607,2.5\n192608,-3\n\nAnnual\n,A\n1927,1\n",
		"A\tB\n0.01\t-0.02\n-0.01\t0.01\n",
		"asset,mean,sigma\nA,0.1,0.2\n",
		"A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n2024-03-13,10.5,,2024-03-14,21.25\n2024-03-14,11,,,\n",
		"Name,Code,45364,45365,45366,45369,45370\nA,1(P),1,2,3,4,5\n#ERROR,,$$ER: E100\n",
		"Date,Price\nMar 13, 2024,1.5\nMar 14, 2024,1.6\n",
		"date,tic,prccd,ajexdi,trfd\n1130313,A,10,2,1\n1130314,A,5.1,1,\n1130315,A,5,1,1.1\n",
		"Year Month Day A(P) A(RI)\n2024 3 13 10 50\n2024 3 14 11 55\n2024 3 15 10 51\n",
		"PERMNO,date,PRC,RET\n1,20240131,-10,C\n1,20240229,11,0.1\n",
		"Date,A,B\n2023-08-31,1,2\n2023-09-29,1,\n2023-09-30,,2\n2023-10-31,1,2\n2023-11-30,2,3\n2023-12-29,2,3\n" +
			"2024-01-31,1,2\n2024-02-09,1,2\n",
		trade(1, weekdays(14)).text("n,o,h,l,c,a,v\n", "{date},{open},{high},{low},{close},{adjusted},{volume}"),
	} {
		for flags := range uint8(len(fuzzedLayouts)) {
			f.Add(seed, flags)
		}
	}
	f.Fuzz(func(t *testing.T, text string, flags uint8) {
		layout := fuzzedLayouts[int(flags)%len(fuzzedLayouts)]
		d, err := readText(t, text, history.Options{Layout: layout, KeepBadRows: flags >= 128})
		if err != nil {
			wantInputError(t, err, "standard input")
			return
		}
		wantWellFormed(t, d)
	})
}

func wantWellFormed(t *testing.T, d *history.Data) {
	t.Helper()
	names := slices.Sorted(slices.Values(d.Assets))
	if len(names) == 0 || names[0] == "" || len(slices.Compact(names)) != len(d.Assets) {
		t.Fatalf("the assets are %q", d.Assets)
	}
	if !slices.IsSortedFunc(d.Dates, time.Time.Compare) || len(slices.Compact(slices.Clone(d.Dates))) != len(d.Dates) {
		t.Fatalf("the dates are %v", d.Dates)
	}
	for _, w := range []history.Window{{}, {Last: 2, DropAssets: true}} {
		if _, err := d.CheckRows(w); err != nil {
			wantInputError(t, err)
		}
		if r, err := d.Select(w); err != nil {
			wantInputError(t, err)
		} else if sum := mat.Sum(r.Values); math.IsNaN(sum) || math.IsInf(sum, 0) || mat.Min(r.Values) < -1 {
			t.Fatalf("the returns are %v", mat.Formatted(r.Values))
		}
	}
}

// FuzzSideFiles checks that no side file's reader fails other than with an input error.
func FuzzSideFiles(f *testing.F) {
	for _, seed := range []string{
		"asset,weight,mean,group\nA,0.5,5%,x\nb,0.5,0.1,y\nTotal,1,,\n", "asset;shares\nA;1.200,5\nCASH;5\n",
		"Cash: 5\nSymbol,Side,Amount,Price,Value in EUR\nA,Short,2,5,10\n01/05/2023,,2,5,10\nTotal,,,,10\n",
		"Symbol,Name,Quantity,Price,Value\nA,x,1,2,2\nB**,MONEY MARKET,,,5\nAccount Total,,,,7\n\n" +
			"Trade Date,Symbol,Shares\n2024-01-02,A,1\n",
		"S,Header,a\nS,Data,b\nOpen Positions,Header,Symbol,Quantity\nOpen Positions,Data,A,1\nC,Header,x,y,Total\n" +
			"C,Data,Ending Cash,USD,5\n",
		"x,y,z,w\nA,3,5.5,16.5\nB,200,2,4\n\nCcy,Cash\nUSD,5\nEUR,6\n", "Date,EURUSD,JPY\n2024-01-02,1.1,150\n",
		"asset,shares,price,currency,pledged,Value in EUR\nA,2,5,USD,1,9\nB,100,2,GBp,,2.4\nCash JPY,160,,,,1\n",
		"asset,group,weight,bps,multiplier\nA,x,0.5,1,2\nA,y,0.5,1,2\n",
		"name,min,max\nA,,0.5\n", ",A,B\nA,1,0.5\nB,0.5,1\n", "A,B\n1,0.5\n0.5,1\n",
	} {
		f.Add(seed)
	}
	prices := mustRead(f, "Date,A,B\n2024-01-02,5,2\n2024-01-03,5.5,2\n", history.Options{})
	f.Fuzz(func(t *testing.T, text string) {
		ctx, assets := t.Context(), []string{"A", "B"}
		stdin := func() history.Options { return history.Options{Stdin: strings.NewReader(text)} }
		var errs [11]error
		_, _, errs[0] = history.ReadHoldings(ctx, "-", assets, stdin())
		_, _, errs[1] = history.ReadWeights(ctx, "-", assets, stdin())
		_, _, errs[2] = history.ReadMeans(ctx, "-", assets, stdin())
		_, _, errs[3] = history.ReadGroups(ctx, "-", assets, stdin())
		_, _, errs[4] = history.ReadLimits(ctx, "-", assets, stdin())
		_, _, errs[5] = history.ReadCorrelation(ctx, "-", assets, stdin())
		_, _, errs[6] = history.ReadHoldings(ctx, "-", assets, history.Options{
			Stdin:  strings.NewReader(text),
			Layout: history.Layout{HoldingsHeaderRow: "none", HoldingsSharesColumn: "2", HoldingsCash: "B"},
		})
		_, _, errs[7] = history.ReadInstruments(ctx, "-", assets, stdin())
		_, _, errs[8] = history.ReadFrictions(ctx, "-", assets, stdin())
		_, errs[9] = new(history.Rates).Read(ctx, "-", stdin())
		_, _, errs[10] = history.ReadStatement(ctx, "-", prices, stdin())
		for _, err := range errs {
			if err != nil {
				wantInputError(t, err, "standard input")
			}
		}
	})
}
