package history_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/mandate"
)

var sideAssets = []string{"AAA", "7203", "NA"}

// sideCase is a file, and either what it holds or what its error says.
type sideCase struct{ text, want, says string }

func testSide[T any](t *testing.T,
	read func(context.Context, string, []string, history.Options) (T, history.Source, error),
	show func(T) string, cases []sideCase,
) {
	t.Helper()
	for _, c := range cases {
		got, source, err := read(t.Context(), "-", sideAssets, history.Options{Stdin: strings.NewReader(c.text)})
		switch {
		case c.says != "":
			wantInputError(t, err, c.says)
		case err != nil:
			t.Errorf("%q: %v", c.text, err)
		case show(got) != c.want || len(source.Hash) != 64:
			t.Errorf("%q holds %s with hash %q, want %s", c.text, show(got), source.Hash, c.want)
		}
	}
}

func showNumbers(v []float64) string { return fmt.Sprint(v) }

func TestHoldings(t *testing.T) {
	testSide(t, history.ReadHoldings, func(h *history.Holdings) string { return fmt.Sprint(*h) }, []sideCase{
		{text: "asset,weight\naaa,0.25\n7203,0.5\nCash,0.25\n", want: "{[AAA 7203] [0.25 0.5] false 0.25}"},
		{text: "Ticker;Weight (%)\nNA;62,5\nOLD;37,5\nTotal;100\n", want: "{[NA OLD] [0.625 0.375] false 0}"},
		{
			text: "My account\n\nSymbol,Name,Quantity,Weight\nAAA,Acme,\"1,200\",0.9\nCASH,,\"$2,500\",0.1\n",
			want: "{[AAA] [1200] true 2500}",
		},
		{text: "asset,shares\n", want: "{[] [] true 0}"},
		{text: "asset;shares\nAAA;1.200\n", says: "--decimal"},
		{text: "asset,weight\nAAA,60\nNA,40\n", says: "sum to 100"},
		{text: "asset,shares\nAAA,5\nAAA,5\n", says: ":3: column asset"},
		{text: "asset,weight\nAAA,0.5\nNA,\n", says: ":3: column weight"},
		{text: "asset,weight\nAAA,0.5\nNA", says: "cut off"},
		{text: "AAA,0.5\nNA,0.5\n", says: "asset,weight or asset,shares"},
	})
}

func TestBrokersExports(t *testing.T) {
	type layout = history.Layout
	for _, c := range []struct {
		name, text    string
		flags         layout
		known         []string
		want, warning string
		says          string
	}{
		{
			name: "a money-market fund and pending activity", want: "[AAA] [10] 975",
			warning: "taken as cash: SWEEP** (1000), Pending Activity (-25)",
			text: "Account,Symbol,Description,Quantity,Last Price,Change,Current Value,Type\n" +
				"X1,SWEEP**,HELD IN MONEY MARKET,,,,$1000.00,Cash,\n" +
				"X1,AAA,ACME,10,$5.00,+$0.10,$50.00,Cash,\nX1,Pending Activity,,,,-$25.00,\n\n" +
				"\"Made for you, on a Tuesday.\"\n",
		},
		{
			name: "accounts under titles", want: "[AAA NA] [20 3] 300.5",
			warning: "added up over accounts or lots: AAA",
			text: "Positions as of today\n\nRoth ...1\n" +
				"Symbol,Description,Qty (Quantity),Price,Mkt Val (Market Value)\nAAA,ACME,10,$5.00,$50.00\n" +
				"Cash & Cash Investments,--,--,--,$100.00\nAccount Total,--,--,--,$150.00\n\nJoint ...2\n" +
				"Symbol,Description,Qty (Quantity),Price,Mkt Val (Market Value)\n" +
				"AAA,ACME,10,$5.00,$50.00\nNA,NATIONAL,3,$1.00,$3.00\nCash & Cash Investments,--,--,--,$200.50\n" +
				"Account Total,--,--,--,$253.50\n",
		},
		{
			name: "transactions after positions", want: "[AAA] [12] 70", warning: "table of transactions",
			text: "Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,\n1,ACME,AAA,10,5,50,\n" +
				"1,FEDERAL MONEY MARKET,ABCXX,70,1,70,\n2,ACME,AAA,2,5,10,\n\n" +
				"Account Number,Trade Date,Transaction Type,Symbol,Shares,\n1,2024-01-02,Buy,AAA,5,\n",
		},
		{
			name: "a statement of tagged sections", want: "[AAA NA] [10 -4] 149.5", warning: "Ending Cash (149.5)",
			text: "Statement,Header,Field Name,Field Value\nStatement,Data,Title,Activity\n" +
				"Net Asset Value,Header,Asset Class,Current Total\nNet Asset Value,Data,Cash,149.5\n" +
				"Trades,Header,DataDiscriminator,Symbol,Quantity\nTrades,Data,Order,AAA,99\n" +
				"Cash Report,Header,Currency Summary,Currency,Total\n" +
				"Cash Report,Data,Starting Cash,Base Currency Summary,7\n" +
				"Cash Report,Data,Ending Cash,Base Currency Summary,149.5\nCash Report,Data,Ending Cash,EUR,100\n" +
				"Open Positions,Header,DataDiscriminator,Symbol,Quantity,Value\n" +
				"Open Positions,Data,Summary,AAA,10,50\nOpen Positions,Data,Lot,AAA,10,50\n" +
				"Open Positions,Data,Summary,NA,-4,-8\nOpen Positions,Total,,,,42\n",
		},
		{
			name: "a fund's currencies", want: "[AAA FUT] [10 2] 310", warning: "EUR (110)",
			text: "Ticker,Name,Asset Class,Market Value,Shares,Price\nAAA,ACME,Equity,50,10,5\n" +
				"USD,USD CASH,Cash,200,200,100\nEUR,EUR CASH,Cash,110,100,110\n" +
				"FUT,CASH SETTLED FUTURE,Futures,0,2,4000\n",
		},
		{
			name: "German, by its ISINs", want: "[DE01] [1200] 2500.5", known: []string{"DE01"}, warning: "Kontostand",
			text: "Bezeichnung;WKN;ISIN;Stück;Kurswert\nAcme;A1;DE01;1.200;6.000,00\n;;Kontostand;;2.500,50\n" +
				"Summe;;;;8.500,50\n",
		},
		{
			name: "lots", text: "Symbol,Acquired,Quantity\nAAA,2023-01-03,5\nAAA,2024-01-03,5\n",
			want: "[AAA] [10] 0", warning: "added up",
		},
		{
			name: "a company called Total", text: "Symbol,Quantity,Price\nTOTAL,5,60\nTotal Market Fund,2,9\n",
			want: "[TOTAL Total Market Fund] [5 2] 0",
		},
		{
			name: "a stock called SUM", text: "asset,shares\nAAA,5\nSUM,7\nTOTAL,12\n", want: "[AAA SUM] [5 7] 0",
			warning: "totals: line 4",
		},
		{
			name: "shares headed Amount", text: "Product,ISIN,Amount,Value in EUR\nCASH FUND (EUR),,,70.5\n" +
				"CASH CONVERTERS,CCV,5,9.5\n", says: "--holdings-shares-column",
			flags: layout{HoldingsSharesColumn: "Amount", HoldingsValueColumn: "4"}, want: "[CCV] [5] 70.5",
			warning: "line 2 (70.5)",
		},
		{
			name: "cash in two currencies", want: "[AAA] [10] 150", warning: "line 3 (50)",
			text: "Produit,ISIN,Amount,Closing,Value,Value in EUR\nCASH FUND (EUR),,,,EUR 100,100\n" +
				"CASH FUND (USD),,,,USD 55,50\nACME,AAA,10,5.5,USD 55,50\n",
		},
		{
			name: "a sum and its lots", text: "Symbol,Quantity,Level\nAAA,10,SUMMARY\nAAA,4,LOT\nAAA,6,LOT\n",
			want: "[AAA] [10] 0", warning: "counted once",
		},
		{
			name: "accounts and their sum", text: "Account,Symbol,Quantity\na,AAA,4\nb,AAA,6\nTotal,AAA,10\n" +
				"a,NA,1\n", want: "[AAA NA] [10 1] 0", warning: "counted once",
		},
		{
			name: "a table of lots", text: "Symbol,Quantity\nAAA,10\n\nSymbol,Acquired,Quantity\nAAA,2023-01-03,4\n" +
				"AAA,2023-02-03,6\n", want: "[AAA] [10] 0", warning: "counted once",
		},
		{
			name: "lots named by dates", text: "Symbol,Quantity\nAAA,10\n01/05/2023,10\nNA,3\n01/05/2023,3\n",
			want: "[AAA NA] [10 3] 0", warning: "counted once",
		},
		{
			name: "lots that do not add up", text: "Symbol,Quantity,Level\nAAA,10,SUMMARY\nAAA,4,LOT\n",
			says: "add up to 4",
		},
		{
			name: "orders after positions", text: "Symbol,Quantity,Value\nAAA,10,50\n\nSymbol,Quantity,Status\n" +
				"AAA,4,Open\n", says: "already on line 2",
		},
		{
			name: "two decimal marks", text: "Symbol;Quantity;Price;Value\nAAA;1,200;5,00;6000,00\n",
			says: "price and worth contradict",
		},
		{
			name: "a side", text: "Symbol,Side,Quantity\nAAA,Long,10\nNA,Short,3\n", want: "[AAA NA] [10 -3] 0",
			warning: "sold short: NA",
		},
		{
			name: "a negative worth", text: "Symbol,Quantity,Price,Value\nAAA,10,5,-50\n", want: "[AAA] [-10] 0",
			warning: "sold short",
		},
		{
			name: "cash above", text: "Cash balance,70.5\n\nSymbol,Quantity\nAAA,10\n", want: "[AAA] [10] 70.5",
			warning: "on line 1 (70.5)",
		},
		{
			name: "cash below", text: "Symbol,Quantity\nAAA,10\n\nCurrency,Cash Balance\nUSD,70.5\n",
			want: "[AAA] [10] 70.5", warning: "on line 4 (70.5)",
		},
		{
			name: "cash in a note", text: "Symbol,Quantity\nAAA,10\nCash: $70.5\n", want: "[AAA] [10] 70.5",
			warning: "footer",
		},
		{
			name: "a payment of cash", text: "Symbol,Quantity\nAAA,10\n\nDate,Action,Symbol,Sum\n" +
				"2024-01-02,Deposit,CASH,70\n", want: "[AAA] [10] 0", warning: "transactions",
		},
		{
			name: "two figures for cash", text: "Cash,70\nUnsettled cash,5\n\nSymbol,Quantity\nAAA,10\n",
			says: "the figures for cash differ",
		},
		{
			name: "cash without a name", text: "Symbol,Quantity,Value,Note\nAAA,5,9,\n,,70,Tili\n",
			says: "--holdings-cash", flags: layout{HoldingsCash: "Tili"}, want: "[AAA] [5] 70", warning: "(70)",
		},
		{
			name: "a row is missing", text: "Symbol,Quantity,Value\nAAA,5,9\nFutures,,0\nAccount Total,,90\n",
			says: "missing position",
		},
		{
			name: "a shifted total", text: "Symbol,Quantity,Gain,Value\nAAA,5,1,9\nTOTAL,8,9,\n",
			want: "[AAA] [5] 0", warning: "totals: line 3",
		},
		{
			name: "a fund called Total", text: "Symbol,Quantity,Value\nAAA,5,9\nTotal Bond Trust,,900\n",
			says: "Total Bond Trust",
		},
		{
			name: "an account's number as a title",
			text: "Symbol,Quantity,Value\nAAA,5,9\nXX-12\nSymbol,Quantity,Value\nAAA,5,9\n", want: "[AAA] [10] 0",
			warning: "added up",
		},
		{
			name: "trades", text: "Date,Action,Symbol,Quantity\n2024-01-02,Sell,AAA,4\n",
			says:  "--holdings-shares-column 4",
			flags: layout{HoldingsSharesColumn: "4"}, want: "[AAA] [4] 0",
		},
		{
			name: "two dates as numbers", text: "Stichtag,Symbol,Quantity\n20240102,AAA,5\n20240103,AAA,6\n",
			says: "already on line 2",
		},
		{
			name: "two dates in titles", text: "As of Jan 2, 2024\nSymbol,Quantity\nAAA,5\n\nAs of: Jan 3 2024\n" +
				"Symbol,Quantity\nAAA,6\n", says: "already on line 3",
		},
		{
			name: "a stock called CASH, not in the data", text: "Symbol,Quantity,Price,Value\nCASH,5,60,300\n",
			want: "[CASH] [5] 0",
		},
		{
			name: "a stock at par", text: "Symbol,Description,Quantity,Value,Type\nOLD,OLD INC,5,5,Cash\n",
			want: "[OLD] [5] 0",
		},
		{
			name: "two dates", text: "date,account,asset,shares\n2024-01-02,a,AAA,5\n2024-01-03,b,AAA,6\n",
			says: "already on line 2",
		},
		{name: "a table twice", text: "asset,shares\nAAA,5\nasset,shares\nAAA,5\n", says: "already on line 2"},
		{
			name: "weights of two accounts", text: "account,asset,weight\na,AAA,0.5\nb,AAA,0.5\n",
			says: "already on line 2",
		},
		{name: "no name", text: "Symbol,Description,Quantity,Value\n,A BOND,5,500\n", says: "has no name"},
		{
			name: "positions under an unknown header", text: "Symbol,Shares\nAAA,5\n\nPapier,Menge,Ort\nNA,3,x\n",
			says: "line 5",
		},
		{
			name: "no shares", text: "Symbol,Quantity,Value\nAAA,5,9\nOTHER,,500\n", says: "--holdings-cash",
			flags: layout{HoldingsCash: "other"}, want: "[AAA] [5] 500", warning: "OTHER (500)",
		},
		{
			name: "CASH as money", text: "asset,shares\nCASH,5\n", known: []string{"CASH"},
			says: "--holdings-cash CASH", flags: layout{HoldingsCash: "CASH"}, want: "[] [] 5",
		},
		{
			name: "CASH as a stock", text: "asset,shares\nCASH,5\n", known: []string{"CASH"},
			says: "--holdings-cash none", flags: layout{HoldingsCash: "none"}, want: "[CASH] [5] 0",
		},
		{
			name: "an unknown language", text: "Salkku\nNimi,Tunnus,Kpl,Arvo\nAcme,AAA,5,50\nTili,Raha,,70\n",
			says:  "--holdings-cash",
			flags: layout{HoldingsSharesColumn: "Kpl", HoldingsValueColumn: "4", HoldingsCash: "Raha"},
			want:  "[AAA] [5] 70", warning: "Raha",
		},
		{
			name: "no header", text: "AAA,0.75\nNA,0.25\n", says: "--holdings-header-row",
			flags: layout{HoldingsHeaderRow: "none", HoldingsAssetColumn: "1", HoldingsWeightColumn: "2"},
			want:  "[AAA NA] [0.75 0.25] 0",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.known == nil {
				c.known = sideAssets
			}
			read := func(flags layout) (*history.Holdings, history.Source, error) {
				opts := history.Options{Stdin: strings.NewReader(c.text), Layout: flags}
				return history.ReadHoldings(t.Context(), "-", c.known, opts)
			}
			if _, _, err := read(layout{}); c.says != "" {
				wantInputError(t, err, c.says)
			}
			if c.want == "" {
				return
			}
			h, source, err := read(c.flags)
			if err != nil {
				t.Fatal(err)
			}
			wantHoldings(t, h, c.want)
			wantWarning(t, source.Warnings, c.warning)
		})
	}
}

func wantHoldings(t *testing.T, h *history.Holdings, want string) {
	t.Helper()
	if got := fmt.Sprint(h.Assets, h.Amounts, h.Cash); got != want {
		t.Errorf("holds %s, want %s", got, want)
	}
}

func TestWeightsAndMeans(t *testing.T) {
	testSide(t, history.ReadWeights, showNumbers, []sideCase{
		{text: "weight,asset\n75%,NA\n25%,AAA\n0,OLD\n", want: "[0.25 0 0.75]"},
		{text: "asset,weight\nAAB,1\n", says: `did you mean "AAA"?`},
	})
	testSide(t, history.ReadMeans, showNumbers, []sideCase{
		{text: "asset,mean\nNA,(0.03)\nOTHER,1\n7203,0.02\nAAA,1%\n", want: "[0.01 0.02 -0.03]"},
		{text: "asset,mean\nAAB,0.1\n7203,0.1\n", says: `no mean for AAA, NA; is AAA meant by "AAB"?`},
		{text: "asset,mean\nAAA,0.1\nAAA,0.2\n", says: "line 2"},
	})
}

func TestGroupsAndLimits(t *testing.T) {
	testSide(t, history.ReadGroups, func(g []mandate.Group) string { return fmt.Sprint(g) }, []sideCase{
		{
			text: "asset,group\nAAA,Tech\n7203,Cars\nna,TECH\nAAA,Cars\nAAA,Tech\nOTHER,\n",
			want: "[{Tech [AAA NA]} {Cars [7203 AAA]}]",
		},
		{text: "asset,group\nAAA,Oil, gas\n", says: ":2: column 3"},
	})
	testSide(t, history.ReadLimits, func(limits []mandate.Limit) (text string) {
		for _, l := range limits {
			text += l.Name
			for _, side := range []*float64{l.Min, l.Max} {
				if side == nil {
					text += " none"
				} else {
					text += fmt.Sprint(" ", *side)
				}
			}
			text += ";"
		}
		return text
	}, []sideCase{
		{
			text: "name,min,max\naaa,,0.25\nReal estate,-5%,\n7203,0,0\n7203,0,0\n",
			want: "AAA none 0.25;Real estate -0.05 none;7203 0 0;",
		},
		{text: "Group,Maximum\nTech,0.5\n", want: "Tech none 0.5;"},
		{text: "name,min,mx\nAAA,0,0.5\n", says: `"mx" is neither min nor max`},
		{text: "name,min,max\nAAA,0,25\n", says: "percent sign"},
		{text: "name,min,max\nAAA,0,#N/A\n", says: ":2: column max"},
		{text: "name,min,max\nAAA,0,0.5\nAAA,0,0.6\n", says: "line 2"},
	})
}

func TestCorrelation(t *testing.T) {
	const want = "[1 0.5 -0.25 0.5 1 0.125 -0.25 0.125 1]"
	testSide(t, history.ReadCorrelation,
		func(m *mat.SymDense) string { return fmt.Sprint(mat.DenseCopyOf(m).RawMatrix().Data) }, []sideCase{
			{text: ",AAA,7203,NA\nAAA,1,0.5,-0.25\n7203,0.5,1,0.125\nNA,-0.25,0.125,1\n", want: want},
			{
				text: "Title\nasset;NA;X;AAA;7203\n7203;0,125;0;0,5;1\nX;0;1;0;0\naaa;-25%;0;1;0,5\n" +
					"NA;1;0;-0,25;0,125\n", want: want,
			},
			{text: ",AAA,7203,NA\nAAA,1\n7203,0.5,1\nNA,-0.25,0.125,1\n", want: want},
			{text: "AAA,7203,NA\n1,0.5,-0.25\n0.5,1,0.125\n-0.25,0.125,1\n", want: want},
			{text: "AAA,7203,NA\nAAA,1,0.5,-0.25\n7203,0.5,1,0.125\nNA,-0.25,0.125,1\n", want: want},
			{text: "AAA,7203,NA,asset\n1,0.5,-0.25,AAA\n0.5,1,0.125,7203\n-0.25,0.125,1,NA\n", want: want},
			{text: ",AAA,7203,NA\nAAA,1,0.5,0.25\n7203,0.5,1,0\nNA,-0.25,0,1\n", says: "not symmetric for AAA and NA"},
			{text: ",AAA,7203,NA\nAAA,0.04,0,0\n7203,0,0.09,0\nNA,0,0,0.01\n", says: "covariance"},
			{text: ",AAA,7203,NA\nAAA,1,1.5,0\n7203,1.5,1,0\nNA,0,0,1\n", says: "between -1 and 1"},
			{text: ",AAA,7203,NA\nAAA,1,,0\n7203,,1,0\nNA,0,0,1\n", says: "AAA and 7203 have no correlation"},
			{text: ",AAA,7203\nAAA,1,0\n7203,0,1\n", says: "no column for NA"},
			{text: ",AAA,7203,NA\nAAA,1,0,0\n7203,0,1,0\n", says: "no row for NA"},
		})
}

func TestFlagsOnlyBreakTiesInSideFiles(t *testing.T) {
	for text, want := range map[string]string{"asset;shares\nSüd;1.200\n": "[Süd] [1200]",
		"asset,shares\nSüd,1.25\n": "[Süd] [1.25]"} {
		opts := history.Options{Decimal: "comma", Encoding: "shift-jis", Stdin: strings.NewReader(text)}
		h, _, err := history.ReadHoldings(t.Context(), "-", nil, opts)
		if err != nil || fmt.Sprint(h.Assets, h.Amounts) != want {
			t.Errorf("%q holds %v, %v, want %s", text, h, err, want)
		}
	}
}
