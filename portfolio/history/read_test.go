package history_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/history"
)

// twoAssets is what most of the layouts below hold.
const twoAssets = "A B; 2024-03-13 10.5 20; 2024-03-14 11 21.25; 2024-03-15 10.75 22"

func TestLayouts(t *testing.T) {
	rows := func(format string) string {
		return fmt.Sprintf(format, "2024-03-13", "10.5", "20", 0) + fmt.Sprintf(format, "2024-03-14", "11", "21.25",
			1) +
			fmt.Sprintf(format, "2024-03-15", "10.75", "22", 2)
	}
	wide := rows("%[1]s,%[2]s,%[3]s\n")
	for _, c := range []struct{ name, text, want, warning string }{
		{name: "wide", text: "Date,A,B\n" + wide},
		{name: "date last", text: "A,B,when\n" + rows("%[2]s,%[3]s,%[1]s\n")},
		{name: "unnamed date last", text: "A,B,\n" + rows("%[2]s,%[3]s,%[1]s\n")},
		{name: "R row names", text: "\"A\",\"B\"\n" + wide},
		{name: "row numbers", text: "No.,Date,A,B\n" + rows("%[4]d,%[1]s,%[2]s,%[3]s\n")},
		{name: "row numbers twice", text: ",Unnamed: 0,Date,A,B\n" + rows("%[4]d,%[4]d,%[1]s,%[2]s,%[3]s\n")},
		{name: "empty columns", text: ",Date,A,,B,\n" + rows(",%[1]s,%[2]s,,%[3]s,\n")},
		{name: "dates among titles", text: "Report\nStart,2024-03-13\nEnd,2024-03-15\nDate,2024-03-16\n,A,B\n" + wide},
		{name: "date alone in a title", text: "Prices,,\n2024-03-16,,\nDate,A,B\n" + wide},
		{name: "numbers among titles", text: "Fund,Growth\nFee,0.5\nDate,A,B\n" + wide},
		{name: "footer", text: "Date,A,B\n" + wide + "\nSource: exchange, 2024 edition\nDownloaded,2024-03-16\n"},
		{name: "footer with a number", text: "Date,A,B\n" + wide + "Downloaded on March 16, 2024\n", warning: "footer"},
		{name: "summary row", text: "Date,A,B\n" + wide + "Average,10.75,21.08\n", warning: "Average"},
		{
			name: "comments",
			text: "# made nightly\nDate,A,B\n" + strings.Replace(wide, "\n", "\n# holiday, see notes\n", 1),
		},
		{name: "concatenated", text: "Date,A,B\n" + strings.Replace(wide, "\n", "\n\ufeffDate,A,B\n", 1)},
		{name: "repeated rows", text: "Date,A,B\n" + wide + wide},
		{name: "empty dated rows", text: "Date,A,B\n2024-03-12,,\n" + wide + "2024-03-18,#N/A,.\n"},
		{name: "units row", text: "Date,A,B\n,USD,EUR\n" + wide, warning: "second row"},
		{
			name: "remarks", text: "Date,Day,A,B,Note\n" + rows("%[1]s,Mon,%[2]s,%[3]s,lot %[4]d\n"),
			warning: "Day, Note",
		},
		{name: "pandas index name", text: "Ticker,A,B\nDate,,\n" + wide},
		{name: "declared delimiter", text: "sep=;\nDate;A;B\n" + strings.ReplaceAll(wide, ",", ";")},
		{name: "long", text: "Date,Ticker,Close\n" + rows("%[1]s,A,%[2]s\n%[1]s,B,%[3]s\n")},
		{
			name: "long under a title",
			text: "Prices\nsymbol,date,close,volume\n" + rows("A,%[1]s,%[2]s,9\nB,%[1]s,%[3]s,9\n"),
		},
		{
			name: "long with a total", text: "symbol,date,close\n" + rows("A,%[1]s,%[2]s\nB,%[1]s,%[3]s\n") +
				"Total,,95.5\n", warning: "Total",
		},
		{name: "long, any names", text: "quote,what,when\n" + rows("%[2]s,A,%[1]s\n%[3]s,B,%[1]s\n")},
		{name: "long, mixed case", text: "date,symbol,price\n" + rows("%[1]s,A,%[2]s\n%[1]s,B,%[3]s\n%[1]s,b,%[3]s\n")},
		{
			name: "long with fields", text: "symbol,name,date,open,close,adjusted,volume\n" +
				rows("A,Acme,%[1]s,1,2,%[2]s,9\nB,Bolt,%[1]s,1,2,%[3]s,9\n"),
		},
		{
			name: "long with volatility",
			text: "date,ticker,price,return,vol\n" + rows("%[1]s,A,%[2]s,0.1,9\n%[1]s,B,%[3]s,0.1,9\n"),
		},
		{
			name: "Stooq bulk", text: "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>\n" +
				strings.ReplaceAll(rows("A,D,%[1]s,000000,1,%[2]s\nB,D,%[1]s,000000,1,%[3]s\n"), "-", ""),
		},
		{
			name: "yfinance by price", text: "Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n" +
				rows("%[1]s,%[2]s,%[3]s,7,8\n"),
		},
		{
			name: "yfinance by ticker", text: "Ticker,A,A,B,B\nPrice,Close,Adj Close,Close,Adj Close\nDate,,,,\n" +
				rows("%[1]s,1,%[2]s,2,%[3]s\n"),
		},
		{
			name: "yfinance, remarks named on top", warning: "a field: Remarks",
			text: "Price,Close,Close,Remarks\nTicker,A,B,\nDate,,,\n" + rows("%[1]s,%[2]s,%[3]s,checked\n"),
		},
		{
			name: "yfinance, remarks named below", warning: "a field: Remarks",
			text: "Price,Close,Close,\nTicker,A,B,\nDate,,,Remarks\n" + rows("%[1]s,%[2]s,%[3]s,checked\n"),
		},
		{
			name: "yfinance, remarks on every row", warning: "a field: Remarks",
			text: "Price,Close,Close,Remarks\nTicker,A,B,checked\nDate,,,checked\n" +
				rows("%[1]s,%[2]s,%[3]s,checked\n"),
		},
		{name: "titles above an empty column", text: "Prices\nin USD\nDate,,A,B\n" + rows("%[1]s,,%[2]s,%[3]s\n")},
		{
			name: "parts of the date", text: "Date,Year,Month,A,B\n" + rows("%[1]s,2024,3,%[2]s,%[3]s\n"),
			warning: "column Year",
		},
		{name: "numbered fields", text: "date,symbol,1. open,4. close\n" + rows("%[1]s,A,1,%[2]s\n%[1]s,B,1,%[3]s\n")},
		{
			name: "futures", text: "Date,Open,High,Low,Settle\n" + rows("%[1]s,1,2,1,%[2]s\n"),
			want: "standard input; 2024-03-13 10.5; 2024-03-14 11; 2024-03-15 10.75",
		},
		{
			name: "a volume that tells the style",
			text: "Date;Close;Volume\n2024-03-13;25,043;1,071,036\n2024-03-14;25,100;1,000,000\n",
			want: "standard input; 2024-03-13 25043; 2024-03-14 25100",
		},
		{
			name: "a name in two cases", text: "Date,A,a\n" + wide,
			want: strings.Replace(twoAssets, "A B", "A a", 1), warning: "two assets",
		},
		{
			name: "a name that pandas marked", text: "Date,A,A.1\n" + wide,
			want: strings.Replace(twoAssets, "A B", "A A.1", 1), warning: "two assets",
		},
		{name: "merged cells", text: ",Close,,Open,\n,A,B,A,B\n" + rows("%[1]s,%[2]s,%[3]s,7,8\n")},
		{name: "index reset", text: "Price,Date,Close,Close\nTicker,,A,B\n" + rows("%[4]d,%[1]s,%[2]s,%[3]s\n")},
		{name: "tickers above fields", text: ",A,B\nDates,PX_LAST,PX_LAST\n" + wide},
		{name: "quantmod", text: "Index,A.Close,A.Adjusted,B.Close,B.Adjusted\n" + rows("%[1]s,1,%[2]s,2,%[3]s\n")},
		{name: "flattened", text: "Date,Adj Close_A,Adj Close_B,Volume_A,Volume_B\n" + rows("%[1]s,%[2]s,%[3]s,7,8\n")},
		{name: "numeric names", text: ",7203,0700\n" + wide, want: strings.Replace(twoAssets, "A B", "7203 0700", 1)},
		{
			name: "names like gaps", text: "Date,NA,0700.HK\n" + wide,
			want: strings.Replace(twoAssets, "A B", "NA 0700.HK", 1),
		},
		{
			name: "names like fields", text: "Date,LOW,OPEN\n" + wide,
			want: strings.Replace(twoAssets, "A B", "LOW OPEN", 1),
		},
		{name: "names like moments", text: "Date,MU,SD\n" + wide, want: strings.Replace(twoAssets, "A B", "MU SD", 1)},
		{
			name: "names like headers", text: "Date,Stock,Value\n" + wide,
			want: strings.Replace(twoAssets, "A B", "Stock Value", 1),
		},
		{
			name: "a name like the dates'", text: "Date,A,DATE\n" + wide,
			want: strings.Replace(twoAssets, "A B", "A DATE", 1),
		},
		{
			name: "a close beside something else", text: "Date,Close,B\n" + wide,
			want:    "standard input; 2024-03-13 10.5; 2024-03-14 11; 2024-03-15 10.75",
			warning: "passing over the columns B",
		},
		{
			name: "names like numbers", text: "Date,7203.0,2.5\n" + wide,
			want: strings.Replace(twoAssets, "A B", "7203.0 2.5", 1),
		},
		{
			name: "long, odd names", text: "code,date,close\n" + rows("7203,%[1]s,%[2]s\nNA,%[1]s,%[3]s\n"),
			want: strings.Replace(twoAssets, "A B", "7203 NA", 1),
		},
		{
			name: "prices like serial dates", text: "Date,A\n2024-03-13,45364\n2024-03-14,45365\n2024-03-15,45366\n",
			want: "A; 2024-03-13 45364; 2024-03-14 45365; 2024-03-15 45366",
		},
		{
			name: "French library",
			text: "Made from a database.\nMissing data are -99.99 or -999.\n\n  Monthly\n,Food ,Soda \n" +
				"192607,  2.5, -99.99\n192608, -3.25,  4\n192609, -999, -6.5\n\n" +
				"  Annual\n,Food ,Soda \n  1927, 1, 2\n\nCopyright 2024\n",
			want:    "Food Soda; 1926-07-31 0.025 NaN; 1926-08-31 -0.0325 0.04; 1926-09-30 NaN -0.065",
			warning: "others follow",
		},
		{name: "years", text: "Year,A\n2001,5%\n2002,-3%\n", want: "A; 2001-12-31 0.05; 2002-12-31 -0.03"},
		{
			name: "undated", text: "Returns\nA,B\n0.01,-0.02\n-0.03,NA\n0.01,-0.01\n",
			want: "A B; 0.01 -0.02; -0.03 NaN; 0.01 -0.01",
		},
		{name: "undated, one asset", text: "A\n0.01\n-0.03\n0.01\n", want: "A; 0.01; -0.03; 0.01"},
		{name: "undated, numbered", text: "Month,A\n1,0.01\n2,-0.03\n3,0.01\n", want: "A; 0.01; -0.03; 0.01"},
		{
			name: "undated, numeric names", text: "Returns\n7203,6758\n0.01,-0.02\n-0.03,0.01\n",
			want: "7203 6758; 0.01 -0.02; -0.03 0.01",
		},
		{
			name: "undated, numbered, numeric names", text: ",7203,6758\n0,0.01,-0.02\n1,-0.03,0.01\n",
			want: "7203 6758; 0.01 -0.02; -0.03 0.01",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := mustRead(t, c.text, history.Options{})
			if c.want == "" {
				c.want = twoAssets
			}
			if got := dump(d); got != c.want {
				t.Errorf("read\n%s\nwant\n%s", got, c.want)
			}
			wantWarning(t, d.Warnings, c.warning)
		})
	}
}

func TestBadInputIsRefusedWithItsPlace(t *testing.T) {
	const top = "Date,A,B\n2024-03-13,10.5,20\n"
	const end = "2024-03-18,10.25,21\n2024-03-19,10.5,21.5\n"
	for _, c := range []struct {
		name, text string
		opts       history.Options
		says       []string
	}{
		{
			name: "letter", text: top + "2024-03-14,11,1O2.5\n",
			says: []string{`standard input:3: column B: "1O2.5" is not a number`},
		},
		{name: "infinity", text: top + "2024-03-14,inf,2\n", says: []string{":3: column A", "inf"}},
		{name: "overflow", text: top + "2024-03-14,1e999,2\n", says: []string{":3: column A"}},
		{name: "zero price", text: top + end + "2024-03-14,0,21\n", says: []string{`:5: column A: "0" is not a price`}},
		{
			name: "negative price", text: top + "2024-03-14,11,-21\n" + end,
			says: []string{`:3: column B: "-21" is not a price`},
		},
		{
			name: "zero price, long", text: "date,ticker,close\n2024-03-13,A,1\n2024-03-13,B,0\n",
			says: []string{":3: column close", "for B"},
		},
		{name: "cut in a row", text: top + "2024-03-14,11", says: []string{":3: column B", "cut off"}},
		{name: "cut in a date", text: top + "2024-0", says: []string{":3: column Date", "not a date"}},
		{name: "cut in quotes", text: top + `2024-03-14,"11`, says: []string{":3:", "never closed"}},
		{name: "unquoted thousands", text: top + "2024-03-14,1,100.5,21\n", says: []string{":3: column 4", "beyond"}},
		{
			name: "impossible date", text: top + "2024-02-30,11,21\n" + end,
			says: []string{`:3: column Date: "2024-02-30" is not a date`},
		},
		{name: "impossible first date", text: "Date,A,B\n2024-02-30,11,21\n" + end, says: []string{":2: column Date"}},
		{name: "impossible last date", text: top + "2024-13-01,11,21\n", says: []string{":3: column Date"}},
		{name: "bad date under no name", text: ",A,B\nsoon,11,21\n" + end, says: []string{":2:", "soon"}},
		{name: "no date", text: top + ",11,21\n" + end, says: []string{":3: column Date"}},
		{name: "words amid rows", text: top + "closed,for,repairs\n" + end, says: []string{":3:", "closed"}},
		{name: "month among days", text: top + "2024-04,11,21\n", says: []string{":3:", "kind of date"}},
		{
			name: "date twice", text: top + end + "2024-03-13,10.5,21\n",
			says: []string{":5: column B", "line 2", "2024-03-13"},
		},
		{
			name: "date twice, long", text: "date,ticker,close\n2024-03-13,A,1\n2024-03-13,B,1\n2024-03-13,A,2\n",
			says: []string{":4:", "line 2"},
		},
		{name: "asset twice", text: "Date,A,A\n" + end, says: []string{":1:", "A is in both columns 2 and 3"}},
		{name: "unnamed asset", text: "Date,,B\n" + end, says: []string{":2: column 2", "no name"}},
		{name: "no header", text: end + "2024-03-20,10.5,21.5\n", says: []string{":1:", "no header"}},
		{
			name: "no header, whole numbers", text: "2024-03-18,10,21\n2024-03-19,11,22\n2024-03-20,10,21\n",
			says: []string{"no header"},
		},
		{name: "no header, undated", text: "0,0\n0.01,-0.02\n-0.01,0.02\n0.03,0.01\n", says: []string{"no header"}},
		{name: "header only", text: "Date,A,B\n", says: []string{"no rows"}},
		{name: "transposed", text: "asset,2024-03-13,2024-03-14,2024-03-15\nA,1.5,2,3\n", says: []string{"transpose"}},
		{
			name: "values left of pairs", text: "X,Date,A,Date,B\n1.5,2024-03-13,1.5,2024-03-13,2.5\n",
			says: []string{"column 1 has values"},
		},
		{
			name: "two columns of dates", text: "Date,A,Date.1\n45364,10.5,45364\n",
			says: []string{"second column of dates"},
		},
		{name: "which value", text: "date,ticker,bid,ask\n2024-03-13,A,1,2\n", says: []string{"which column"}},
		{
			name: "quotes without a close", text: "Date,Open,High,Low,Final\n2024-03-13,1.5,2,1,1.5\n",
			says: []string{"which column"},
		},
		{
			name: "some percent signs", text: "Date,A,B\n2024-03-13,1.5%,0.02\n",
			says: []string{":2: column B", "percent sign"},
		},
		{
			name: "two styles", text: "Date;A\n2024-03-13;1,5\n2024-03-14;1,25\n2024-03-15;1.5\n",
			says: []string{":4: column A", "--decimal"},
		},
		{
			name: "either style", text: "Date;A\n2024-03-13;1.250\n2024-03-14;1.260\n",
			says: []string{`"1.250"`, "--decimal"},
		},
		{
			name: "either order", text: "Date,A\n01/02/2024,1.5\n01/03/2024,1.6\n",
			says: []string{"2024-02-01", "2024-01-02", "--date-order"},
		},
		{name: "both orders", text: "Date,A\n13/02/2024,1.5\n02/14/2024,1.6\n", says: []string{":3:", "line 2"}},
		{name: "half converted", text: "Date,A\n45629,1.5\n13/03/2024,1.6\n", says: []string{":3:", "swapped"}},
		{
			name: "wrong order", text: "Date,A\n13/02/2024,1.5\n", opts: history.Options{DateOrder: "mdy"},
			says: []string{":2:", "--date-order mdy"},
		},
		{name: "log header", text: "date,ticker,log_return\n2024-03-13,A,0.01\n", says: []string{"--input log"}},
		{
			name: "ruin", text: "Date,A\n2024-03-13,-1.5\n", opts: history.Options{Input: history.Net},
			says: []string{":2: column A", "100%"},
		},
		{
			name: "percent as price", text: "Date,A\n2024-03-13,5%\n", opts: history.Options{Input: history.Prices},
			says: []string{":2:", "percentage"},
		},
		{name: "all missing", text: "Date,A\n2024-03-13,NA\n", says: []string{"every value is missing"}},
		{name: "negative sigma", text: "asset,mean,sigma\nA,0.1,-0.2\n", says: []string{":2: column sigma", "for A"}},
		{
			name: "absurd mean", text: "asset,mean,sigma\nA,1.2e10,0.2\n",
			says: []string{":2: column mean", "no market gives"},
		},
		{name: "no sigma", text: "asset,mean,sigma\nA,0.1,0.2\nB,0.1,\n", says: []string{":3: column sigma"}},
		{name: "moments twice", text: "asset,mean,sigma\nA,0.1,0.2\nA,0.1,0.3\n", says: []string{":3:", "line 2"}},
		{
			name: "not moments", text: top, opts: history.Options{Input: history.Moments},
			says: []string{"asset,mean,sigma"},
		},
		{name: "bad --input", opts: history.Options{Input: "price"}, says: []string{"--input"}},
		{name: "bad --decimal", opts: history.Options{Decimal: "."}, says: []string{"--decimal"}},
		{name: "bad --date-order", opts: history.Options{DateOrder: "us"}, says: []string{"--date-order"}},
		{name: "bad --encoding", opts: history.Options{Encoding: "morse"}, says: []string{"--encoding"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := readText(t, c.text, c.opts)
			wantInputError(t, err, c.says...)
		})
	}
}

func TestFlagsSettleAmbiguity(t *testing.T) {
	const text = "Date;A\n01/02/2024;1.250\n01/03/2024;1.260\n"
	for want, opts := range map[string]history.Options{
		"A; 2024-02-01 1250; 2024-03-01 1260": {DateOrder: "dmy", Decimal: "comma"},
		"A; 2024-01-02 1.25; 2024-01-03 1.26": {DateOrder: "mdy", Decimal: "point", Input: history.Prices},
	} {
		if got := dump(mustRead(t, text, opts)); got != want {
			t.Errorf("with %+v read %s, want %s", opts, got, want)
		}
	}
}

func TestFirstDaysOfMonthsSettleTheOrder(t *testing.T) {
	dates := spaced(40, 1, 0)
	for _, layout := range []string{"02/01/2006", "01/02/2006", "02/01/06", "06/01/02"} {
		text := "Date,A\n"
		for i, d := range dates {
			text += fmt.Sprintf("%s,%d\n", d.AddDate(20, 0, -14).Format(layout), 100+i)
		}
		d := mustRead(t, text, history.Options{})
		if got := iso(d.Dates[1]); got != "2010-02-01" {
			t.Errorf("%s: the second date is %s, want 2010-02-01", layout, got)
		}
		wantWarning(t, d.Warnings, "--date-order")
	}
}

func TestFirstErrorInTheFileIsReported(t *testing.T) {
	lines := strings.Split(simulate(1, weekdays(3000), 40, 0.01).wide(asPrice), "\n")
	slices.Reverse(lines[1:])
	for _, line := range []int{900, 1700, 2900} {
		lines[line-1] += "x"
	}
	_, err := readText(t, strings.Join(lines, "\n"), history.Options{})
	wantInputError(t, err, ":900: column S39")
}

func TestMoments(t *testing.T) {
	for _, text := range []string{
		"asset,mean,sigma\n7203,0.15,0.25\nNA,-0.05,0\n",
		"Forecasts\n\n;Sigma;Ticker;Note;Mean\n0;0,25;7203;x;0,15\n1;0;NA;;(0,05)\n1;0;NA;;(0,05)\nSource: ours\n",
		",Expected return,Volatility\n7203,15%,25%\nNA,-5%,0%\n",
		"date,asset,mean (%),sigma (%)\n2024-03-13,7203,15,25\n2024-03-13,NA,-5,0\n",
	} {
		d := mustRead(t, text, history.Options{})
		if got, want := fmt.Sprint(d.Kind, d.Assets, d.Mean, d.Sigma),
			"moments[7203 NA] [0.15 -0.05] [0.25 0]"; got != want {
			t.Errorf("read %q as %s, want %s", text, got, want)
		}
	}
}

func TestFolderOfDownloads(t *testing.T) {
	folder := t.TempDir()
	writeIn(t, folder, "0700.HK.csv", "Date,Open,Close,Adj Close,Volume\n2024-03-13,1,2,10.5,9\n"+
		"2024-03-14,null,null,null,null\n2024-03-15,1,2,11,9\n")
	writeIn(t, folder, "NASD.CSV", "Date,Close/Last,Volume,Open\n03/15/2024,$22.00,N/A,$1\n03/13/2024,$20.00,9,$1\n")
	writeIn(t, folder, "inv.csv", "\ufeff\"Date\",\"Price\",\"Open\",\"Vol.\",\"Change %\"\n"+
		"\"Mar 15, 2024\",\"1,200.5\",\"1\",\"9.1M\",\"-1.2%\"\n")
	writeIn(t, folder, "stooq.txt.gz",
		string(gzipped(t, []byte("Data,Otwarcie,Zamkniecie,Wolumen\n2024-03-14,1,7.5,9\n"))))
	for _, ignored := range []string{".hidden.csv", "~$lock.xlsx", "README.txt", "notes.md", "download.zip"} {
		writeIn(t, folder, ignored, "not a table")
	}
	d, err := history.Read(t.Context(), []string{folder}, history.Options{})
	if err != nil {
		t.Fatal(err)
	}
	want := "0700.HK NASD inv stooq; 2024-03-13 10.5 20 NaN NaN; 2024-03-14 NaN NaN NaN 7.5; " +
		"2024-03-15 11 22 1200.5 NaN"
	if got := dump(d); got != want {
		t.Errorf("read\n%s\nwant\n%s", got, want)
	}
	wantWarning(t, d.Warnings, "download.zip")
	if s := d.Sources[1]; s.ValueColumn != "Close/Last" || s.DateOrder != "mdy" || s.Decimal != "point" ||
		s.Delimiter != "comma" || s.HeaderLine != 1 {
		t.Errorf("the decisions recorded are %+v", s)
	}
}

func TestJoiningFiles(t *testing.T) {
	first := write(t, "first.csv", "Date,A,B\n2024-03-13,10.5,20\n2024-03-14,11,21.25\n")
	join := func(text string) (*history.Data, error) {
		return history.Read(t.Context(), []string{first, write(t, "second.csv", text)}, history.Options{})
	}
	if d, err := join("Date,B,A\n2024-03-14,21.25,\n2024-03-15,22,10.75\n"); err != nil || dump(d) != twoAssets {
		t.Errorf("consecutive files gave %v, %v", d, err)
	}
	for text, says := range map[string]string{
		"Date,B\n2024-03-14,21.5\n":                   "second.csv:2: column B",
		"Date,C\n2024-03-13,1%\n":                     "second.csv holds percent",
		"Date,C\n2024-03-13,0.01\n2024-03-14,-0.02\n": "--input",
		"C\n10.5\n10.75\n":                            "second.csv: has no dates",
		"asset,mean,sigma\nC,1,1\n":                   "cannot be joined",
	} {
		_, err := join(text)
		wantInputError(t, err, says)
	}
}

func TestHashCoversContentAndNamesButNotFolders(t *testing.T) {
	const single, wide = "Date,Close\n2024-03-13,10.5\n", "Date,A\n2024-03-13,10.5\n"
	hash := func(name, text string) string {
		d, err := history.Read(t.Context(), []string{write(t, name, text)}, history.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return d.Hash
	}
	a := hash("A.csv", single)
	if a != hash("A.csv", single) || a == hash("B.csv", single) || a == hash("A.csv", single+"2024-03-14,11\n") {
		t.Error("the hash must follow the asset's name and the content, and nothing else")
	}
	if got, want := hash("any.csv", wide), fmt.Sprintf("%x", sha256.Sum256([]byte(wide))); got != want {
		t.Errorf("the hash of one file is %s, want its SHA-256, %s", got, want)
	}
}

func TestLimitsOnSize(t *testing.T) {
	var header, long, sparse strings.Builder
	for j := range 100_001 {
		fmt.Fprintf(&header, ",S%d", j)
		fmt.Fprintf(&long, "2024-03-13,S%d,1\n", j)
	}
	for j, day := range weekdays(5000) {
		fmt.Fprintf(&sparse, "%s,S%d,1\n", iso(day), j)
	}
	for _, c := range [][2]string{
		{"Date" + header.String() + "\n2024-03-13,1\n", "100,000 assets"},
		{"date,ticker,close\n" + long.String(), "100,000 assets"},
		{string(momentsTable(100_001)), "100,000 assets"},
		{"date,ticker,close\n" + sparse.String(), "too few dates in common"},
	} {
		_, err := readText(t, c[0], history.Options{})
		wantInputError(t, err, c[1])
	}
	if d := mustRead(t, string(momentsTable(100_000)), history.Options{}); len(d.Assets) != 100_000 {
		t.Errorf("read %d assets, want 100,000", len(d.Assets))
	}
}

func TestMissingPaths(t *testing.T) {
	for says, paths := range map[string][]string{"nowhere.csv": {"nowhere.csv"}, "no input": nil,
		"the folder has no": {t.TempDir()}, "twice": {"-", "-"}} {
		_, err := history.Read(t.Context(), paths, history.Options{})
		wantInputError(t, err, says)
	}
}

func TestCancellingEndsAWaitForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stdin, typing := io.Pipe()
	defer typing.Close()
	go func() {
		_, _ = typing.Write([]byte("Date,A\n"))
		cancel()
	}()
	if _, err := history.Read(ctx, []string{"-"}, history.Options{Stdin: stdin}); !errors.Is(err,
		context.Canceled) || fault.IsInput(err) {
		t.Errorf("got %v, want the cancellation", err)
	}
}
