package history_test

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio/history"
)

// The statements below are made up. Their assets last traded at these prices.
const (
	quotes = "Date,AAA,BBB,LDN,BOND,AMD,TOKYO,FUND\n2024-03-14,99,40,251,98,20,3010,25100\n" +
		"2024-03-15,100,40.5,250,98.5,20,3000,25000\n"
	exchange = "Date,EURUSD,GBPUSD,USDJPY,USDSEK\n2024-03-14,1.25,1.5,150,10\n"
)

// appraise reads a statement, and writes what each position and the cash are worth.
// With a currency, it has rates too.
func appraise(t *testing.T, text, currency string) (string, error) {
	t.Helper()
	d := mustRead(t, quotes, history.Options{})
	options := history.Options{Stdin: strings.NewReader(text), Currency: currency}
	s, _, err := history.ReadStatement(t.Context(), "-", d, options)
	if err != nil {
		return "", err
	}
	account := history.Account{Currency: currency, MaxAge: 1}
	if currency != "" {
		account.Rates, _ = readRates(t, "fx.csv", exchange)
	}
	account, err = account.Complete(d.Assets, s)
	if err := cmp.Or(errors.Join(s.Doubts()...), err); err != nil {
		return "", err
	}
	d, _ = d.Valued(account)
	h, err := s.Holdings(account, d.Dates[1])
	if err := cmp.Or(err, d.CheckRates(history.Window{}, true), s.CheckWorths(d)); err != nil {
		return "", err
	}
	var worths []string
	for i, asset := range h.Assets {
		worths = append(worths, fmt.Sprintf("%s %.8g", asset, h.Amounts[i]*d.Value(1, slices.Index(d.Assets, asset))))
	}
	return strings.Join(append(worths, fmt.Sprintf("cash %.8g", h.Cash)), ", "), nil
}

// statementCase is a statement, and either what it is worth or what its error says.
type statementCase struct{ name, text, currency, want, says string }

func testStatements(t *testing.T, cases []statementCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, err := appraise(t, strings.TrimPrefix(c.text, "\n"), c.currency)
			if c.says != "" {
				wantInputError(t, err, c.says)
			} else if got != c.want || err != nil {
				t.Errorf("worth %q with the error %v, want %q", got, err, c.want)
			}
		})
	}
}

func TestRowsWithoutWorths(t *testing.T) {
	const head, coded = "Symbol,Quantity,Price\n", "Symbol,Quantity,Price,Currency\n"
	const bonds, weighted = head + "AAA,10,100\nBOND,20000,98.5\n", "Symbol,Quantity,Weight\n"
	testStatements(t, []statementCase{
		{name: "pence in the header", text: "Symbol,Quantity,Price (p)\nLDN,1000,250\n", want: "LDN 2500, cash 0"},
		{name: "pence in the cell", text: head + "LDN,1000,250p\nAAA,10,100\n", want: "LDN 2500, AAA 1000, cash 0"},
		{name: "a change in percent", text: "Symbol,Quantity,Price %\nAAA,10,1.2\n", want: "AAA 1000, cash 0"},
		{name: "a price in percent", text: head + "BOND,20000,98.5%\n", want: "BOND 19700, cash 0"},
		{name: "pounds in the data", text: coded + "BBB,10,4050,GBX\n", want: "BBB 405, cash 0"},
		{name: "pence in the data", text: coded + "LDN,1000,2.5,GBP\n", says: "worth 2.5 here, but 250"},
		{name: "weights of a face value", text: weighted + "AAA,10,5%\nBOND,20000,95%\n", says: "a share of BOND"},
		{
			name: "weights that are targets", want: "AAA 1000, BBB 4050, cash 0",
			text: weighted + "AAA,10,50%\nBBB,100,50%\n",
		},
		{name: "a price paid long ago", text: head + "AAA,10,4\n", want: "AAA 1000, cash 0"},
		{name: "far more than the account", text: "Account value,20700\n\n" + bonds, says: "worth 20700 here"},
		{name: "far more than the total", text: bonds + "Total,,20700\n", says: "worth 20700 here"},
		{name: "a total of gains", text: "Symbol,Quantity,Gain\nAAA,10,7\nTotal,,7\n", want: "AAA 1000, cash 0"},
		{
			name: "cash that is not listed", want: "AAA 1000, cash 0",
			text: "Account value,9000\n\n" + head + "AAA,10,100\n",
		},
	})
}

func TestWeightsMustFitTheirWorths(t *testing.T) {
	read := func(rows string) error {
		options := history.Options{Stdin: strings.NewReader("asset,weight,value\n" + rows)}
		_, _, err := history.ReadHoldings(t.Context(), "-", []string{"AAA", "BBB"}, options)
		return err
	}
	wantInputError(t, read("AAA,0.5,1000\nBBB,0.5,3000\n"), "AAA is 50.0% of the positions by weight, but 25.0%")
	for _, rows := range []string{"AAA,0.2,1000\nBBB,0.6,3050\nCASH,0.2,1000\n", "AAA,0.5,1000\nBBB,0.5,\n"} {
		if err := read(rows); err != nil {
			t.Error(err)
		}
	}
}

func TestCashThatIsSummedWithForeignWorths(t *testing.T) {
	d := valued(t, quotes, exchange, "JPY", map[string]history.Instrument{"AAA": {Currency: "USD"}})
	check := func(rows string) error {
		text := strings.NewReader("Symbol,Quantity,Price,Value\n" + rows)
		s, _, err := history.ReadStatement(t.Context(), "-", mustRead(t, quotes, history.Options{}),
			history.Options{Stdin: text, Currency: "JPY"})
		if err != nil {
			t.Fatal(err)
		}
		return s.CheckWorths(d)
	}
	wantInputError(t, check("AAA,10,100,1000\nCash,,,500\nTotal,,,1500\n"), "the cash names no currency")
	for _, rows := range []string{
		"AAA,10,100,1000\nCash,,,500 USD\nTotal,,,1500\n", "AAA,10,15000,150000\nCash,,,500\nTotal,,,150500\n",
	} {
		if err := check(rows); err != nil {
			t.Error(err)
		}
	}
}

func TestBalanceIsNotTakenForAPayment(t *testing.T) {
	const positions = "\n\nSymbol,Quantity,Price,Value\nAAA,10,100,1000\n"
	testStatements(t, []statementCase{
		{name: "cash", text: "Cash balance,45000.00" + positions, want: "AAA 1000, cash 45000"},
		{name: "eight digits", text: "Cash balance,20240105" + positions, want: "AAA 1000, cash 20240105"},
		{name: "with its date", text: "Cash balance,2024-03-15,70" + positions, want: "AAA 1000, cash 70"},
		{name: "the account", text: "Account value,45000.00" + positions, says: "the total is 45000"},
	})
}

func TestCurrenciesBySignAndName(t *testing.T) {
	const dollars = "Symbol,Quantity,Price,Value\nAAA,10,$100,$1000\nCash,,,$500\n"
	const described = "Symbol,Description,Quantity\nAAA,Acme,10\nCASH,US Dollars,100\nCASH,Japanese Yen,150000\n"
	testStatements(t, []statementCase{
		{name: "dollars in an account in euros", text: dollars, currency: "EUR", want: "AAA 800, cash 400"},
		{name: "dollars in an account in others", text: dollars, currency: "CAD", want: "AAA 1000, cash 500"},
		{name: "yen", text: "asset,shares\nAAA,10\nCASH,¥150000\n", currency: "USD", want: "AAA 1000, cash 1000"},
		{name: "names", text: described, currency: "USD", want: "AAA 1000, cash 1100"},
		{name: "names without rates", text: described, says: "of cash in JPY"},
	})
}

func TestEachRowAddsUp(t *testing.T) {
	const head = "Symbol,Quantity,Price,Value\nAAA,10,100,1000\n"
	testStatements(t, []statementCase{
		{name: "face value", text: head + "BOND,20000,98.5,19700\n", want: "AAA 1000, BOND 19700, cash 0"},
		{name: "accrued interest", text: head + "BOND,20000,98.5,20150.5\n", want: "AAA 1000, BOND 19700, cash 0"},
		{name: "priced per unit in the data", text: head + "BBB,10,4050,405\n", want: "AAA 1000, BBB 405, cash 0"},
		{name: "a price with few digits", text: head + "BBB,100000,0.12,12345\n", says: "worth 0.12345 here"},
		{name: "a row that is off", text: head + "BBB,10,40.5,607.5\n", says: "BBB has 10 shares at 40.5"},
		{name: "a row that is a little off", text: head + "BBB,100,40.5,4131\n", says: "BBB has 100 shares"},
		{name: "a future's gain", text: head + "BBB,10,40.5,0\n", says: "BBB has 10 shares"},
		{
			name: "worths a little older than the prices", want: "AAA 1000, BBB 4050, cash 0",
			text: "Symbol,Quantity,Price,Value\nAAA,10,100,985\nBBB,100,40.5,4131\n",
		},
		{
			name: "the price that was paid", want: "AAA 1000, BBB 405, cash 0",
			text: "Symbol,Quantity,Price,Value\nAAA,10,71,1000\nBBB,10,55,405\n",
		},
		{
			name: "pence", want: "LDN 2500, cash 120.5",
			text: "Code,Stock,Units held,Price (pence),Value (£)\nLDN,London plc,\"1,000\",250.00,\"2,500.00\"\n" +
				"Cash,,,,120.50\n",
		},
		{
			name: "units priced per 10,000", want: "FUND 300000, TOKYO 600000, cash 5000",
			text: "銘柄コード,保有数量,現在値,評価額\nFUND,120000,25000,300000\nTOKYO,200,3000,600000\n預り金,,,5000\n",
		},
		{
			name: "options", want: "BBB 8100, cash 0",
			text: "Symbol,Quantity,Mult,Close Price,Value\nBBB,2,100,40.5,8100\n",
		},
		{
			name: "pledged shares", want: "AAA 10000, BBB 405, cash 0",
			text: "Instrument,Qty,Pledged (Margin),T1,Avg cost,LTP,Cur. val\nAAA,90,7,3,80.5,100,10000\n" +
				"BBB,10,0,0,33.25,40.5,405\n",
		},
		{
			name: "pledged, with no worth", text: "Symbol,Quantity,Pledged Quantity\nAAA,90,10\n",
			says: "Pledged Quantity",
		},
		{name: "short in a column", text: "Symbol,Quantity,Short Qty\nAAA,0,10\n", says: "Short Qty"},
		{name: "a sum paid", text: "Symbol,Quantity,Amount\nAAA,10,-1000\n", want: "AAA 1000, cash 0"},
		{name: "a short's worth", text: "Symbol,Quantity,Value\nAAA,10,-1000\n", want: "AAA -1000, cash 0"},
	})
}

func TestWorthsAreComparedWithOursOnlyNearInTime(t *testing.T) {
	const head = "Symbol,Quantity,Value\n"
	testStatements(t, []statementCase{
		{name: "pence in the data", text: head + "LDN,1000,2510\n", says: "a share of LDN is worth 2.51 here, but 250"},
		{name: "a split", text: head + "AAA,10,1010\nBBB,1,405\n", says: "BBB is worth 405 here"},
		{name: "all in crowns", text: head + "AAA,10,10000\nBBB,10,4060\n", says: "another currency"},
		{name: "dated now", text: "As of 16/03/2024\n" + head + "BBB,1,405\n", says: "BBB is worth 405 here"},
		{name: "years later", text: head + "AAA,10,1700\nBBB,1,405\n", want: "AAA 1000, BBB 40.5, cash 0"},
		{
			name: "dated later", text: "As of 2031-01-06\n" + head + "AAA,10,1000\nBBB,1,405\n",
			want: "AAA 1000, BBB 40.5, cash 0",
		},
	})
}

func TestTotalsAddUp(t *testing.T) {
	const rows = "Symbol,Quantity,Price,Value\nAAA,10,100,1000\nBBB,10,40.5,405\n"
	const both = "AAA 1000, BBB 405, cash "
	testStatements(t, []statementCase{
		{name: "without the cash", text: rows + "Cash,,,95\nTotal,,,1405\n", want: both + "95"},
		{name: "with cash from above", text: "Cash: 95\n" + rows + "Total,,,1500\n", want: both + "95"},
		{name: "in an unknown language", text: rows + "Yhteensä,,,1405\n", want: both + "0"},
		{
			name: "in a summary", text: rows + "\nDepotwert,EUR,1500\nKaufwert,EUR,900\nGuthaben,EUR,95\n",
			want: both + "95",
		},
		{
			name: "in thousands", text: "Symbol,Shares,Value (x$1000)\nAAA,1204,120\nTotal,,120\n",
			want: "AAA 120400, cash 0",
		},
		{name: "under a heading", text: rows + "OTHER\nLDN,1,250,250\n", want: "AAA 1000, BBB 405, LDN 250, cash 0"},
		{name: "of parts", text: rows + "Total Stocks,,,1000\nTotal Funds,,,405\n", want: both + "0"},
		{name: "too large", text: rows + "Total,,,1500\n", says: "the total is 1500, but the rows come to 1405"},
		{name: "too small", text: rows + "Total,,,1000\n", says: "given twice"},
		{name: "above the table", text: "Account Value,Gain\n2000,12\n\n" + rows, says: "the total is 2000"},
		{name: "of an account", text: rows + "Total,,,1405\nLDN,1,250,250\nTotal,,,900\n", says: "the total is 900"},
		{name: "that counts a repeat", text: rows + "AAA,2,100,200\nTotal,,,1605\n", want: "AAA 1200, BBB 405, cash 0"},
		{name: "that does not", text: rows + "AAA,2,100,200\nTotal,,,1405\n", says: "already on line 2"},
	})
}

func TestCashOutsideTheTableIsUnderstoodOrDoubted(t *testing.T) {
	const rows = "\nSymbol,Quantity,Price,Value\nAAA,10,100,1000\n"
	const two, fund = "Cash,70\nUnsettled cash,5\n", "ABCXX,200,1,200\n"
	const cash, differ = "AAA 1000, cash ", "the figures for cash differ"
	testStatements(t, []statementCase{
		{name: "two figures", text: two + rows, says: "Cash on line 1 (70), Unsettled cash on line 2 (5)"},
		{name: "with their total", text: two + "Total cash,75\n" + rows, want: cash + "75"},
		{name: "both in the account's worth", text: two + "Account value,1075\n" + rows, want: cash + "75"},
		{name: "one in the account's worth", text: two + "Account value,1070\n" + rows, want: cash + "70"},
		{name: "neither in the account's worth", text: two + "Account value,1001\n" + rows, says: differ},
		{name: "summed in a row", text: two + rows + "CASH,,,75\n", want: cash + "75"},
		{name: "repeating a row", text: "Cash,70\n" + rows + fund + "CASH,,,70\n", want: cash + "270"},
		{name: "repeating all rows", text: "Cash,270\n" + rows + fund + "CASH,,,70\n", want: cash + "270"},
		{name: "beside a money fund", text: "Cash,70\n" + rows + fund, says: differ},
		{name: "added to a money fund", text: "Cash,70\nAccount value,1270\n" + rows + fund, want: cash + "270"},
		{name: "within a money fund", text: "Cash,70\nAccount value,1200\n" + rows + fund, want: cash + "200"},
	})
}

func TestTaggedTotalsAddUp(t *testing.T) {
	const head = "Statement,Header,Field Name,Field Value\nStatement,Data,Title,Activity\n"
	const net = "Net Asset Value,Header,Asset Class,Current Total\nNet Asset Value,Data,Stock,1405\n"
	const open = "Open Positions,Header,DataDiscriminator,Currency,Symbol,Quantity,Close Price,Value\n"
	const aaa = "Open Positions,Data,Summary,USD,AAA,10,100,1000\n"
	const bbb = "Open Positions,Data,Summary,USD,BBB,10,40.5,405\n"
	const euros = "Open Positions,Data,Summary,EUR,AMD,10,20,200\n"
	total := func(currency, worth string) string {
		return "Open Positions,Total,," + currency + ",,,," + worth + "\n"
	}
	abroad := func(worth string) string {
		return head + open + euros + total("EUR", worth) + total("USD", "250") + aaa + total("USD", "1000")
	}
	const both = "AAA 1000, BBB 405, cash 0"
	testStatements(t, []statementCase{
		{name: "whole", text: head + net + open + aaa + bbb + total("USD", "1405"), want: both},
		{name: "a row lost", text: head + open + aaa + total("USD", "1405"), says: "1405, but the rows come to 1000"},
		{name: "a section lost", text: head + net + open + aaa + total("USD", "1000"), says: "the total is 1405"},
		{
			name: "a total of totals", want: both,
			text: head + open + aaa + total("USD", "1000") + open + bbb + total("USD", "405") + total("USD", "1405"),
		},
		{
			name: "a money fund beside the cash", want: "AAA 1000, cash 370",
			text: head + open + aaa + "Open Positions,Data,Summary,USD,ABCXX,300,1,300\n" + total("USD", "1300") +
				"Cash Report,Header,Currency Summary,Currency,Total\nCash Report,Data,Ending Cash,USD,70\n",
		},
		{name: "converted", text: abroad("200"), currency: "USD", want: "AMD 250, AAA 1000, cash 0"},
		{name: "a foreign row lost", text: abroad("900"), currency: "USD", says: "the total is 900"},
	})
}

func TestCurrenciesAreNeverAdded(t *testing.T) {
	const yen = "Symbol,Description,Quantity,Currency,Value\nAAA,Stock,10,USD,1000\nUSD,Cash,50,USD,50\n" +
		"JPY,Cash,1500000,JPY,1500000\n"
	const signs = "Symbol,Quantity,Value\nAAA,10,$1000\nCash,,$50\nCash JPY,,\"¥1,500,000\"\n"
	const crowns = "Symbol,Quantity,Price,Currency,Value in SEK\nAAA,10,100,USD,10000\nBBB,10,40.5,SEK,405\n" +
		"Cash,,,SEK,7\n"
	const london = "Symbol,Quantity,Price,Currency,Value\nLDN,1000,250,GBX,2500\nAAA,100,100,USD,10000\n"
	const flex = `
Account,Currency,Symbol,Quantity,MarkPrice,FXRateToBase,PositionValue,PositionValueInBase
U1,USD,AAA,10,100,0.8,1000,800
U1,USD,BOND,2000,98.5,0.8,1970,1576
U1,EUR,BBB,10,40.5,1,405,405
Account,Currency,StartingCash,EndingCash
U1,BASE_SUMMARY,1,180
U1,USD,2,100
U1,EUR,3,100
`
	testStatements(t, []statementCase{
		{
			name: "all in pence", text: "Symbol,Quantity,Price,Currency,Value\nLDN,10,250,GBX,2500\nCash,,,,900\n",
			says: "GBX",
		},
		{name: "yen", text: yen, says: "no rate from JPY to USD"},
		{name: "yen with rates", text: yen, currency: "USD", want: "AAA 1000, cash 10050"},
		{name: "signs", text: signs, says: "JPY"},
		{name: "signs with rates", text: signs, currency: "USD", want: "AAA 1000, cash 10050"},
		{name: "unnamed beside yen", text: "asset,shares\nAAA,10\nCASH,5\nCASH_JPY,1500\n", says: "set --currency"},
		{name: "crowns", text: crowns, says: "AAA is in USD, but there is no rate from USD to SEK"},
		{name: "crowns with rates", text: crowns, currency: "SEK", want: "AAA 10000, BBB 405, cash 7"},
		{name: "crowns in euros", text: crowns, currency: "EUR", want: "AAA 800, BBB 32.4, cash 0.56"},
		{name: "pence and dollars", text: london, says: "LDN in GBP, AAA in USD; set --currency"},
		{name: "pence with rates", text: london, currency: "USD", want: "LDN 3750, AAA 10000, cash 0"},
		{name: "a section of cash", text: flex, currency: "EUR", want: "AAA 800, BOND 1576, BBB 405, cash 180"},
		{
			name: "a table of balances", currency: "USD", want: "AAA 1000, cash 175",
			text: "Symbol,Quantity\nAAA,10\n\nCurrency,Cash Balance\nUSD,50\nEUR,100\n",
		},
		{
			name: "cash at the statement's own rate", want: "AAA 1000, cash 125",
			text: "Produkt;Anzahl;Kurs;Währung;Wert in EUR\nAAA;10;100,00;USD;800,00\nKontostand;;;EUR;100,00\n",
		},
		{
			name: "data in the account's currency already", want: "AAA 1000, cash 3",
			text: "Symbol,Quantity,Price,Currency,Value in SEK\nAAA,10,10,USD,1000\nCash,,,SEK,3\n",
		},
		{
			name: "a ticker that is a currency too", want: "AMD 200, cash 0",
			text: "Name,Quantity,Value in USD\nAdvanced Machines (AMD),10,200\n",
		},
	})
}

func TestColumnsAreFoundInAnyLanguage(t *testing.T) {
	const want = "AAA 1200, BBB 283.5, cash 0"
	testStatements(t, []statementCase{
		{
			name: "Hungarian, with a cost that multiplies too", want: want,
			text: "Számla: 12\nPapír;Bekerülési ár;Darab;Bekerülés;Árfolyam;Érték\n" +
				"AAA;80,50;12;966,00;100,00;1 200,00\nBBB;31,00;7;217,00;40,50;283,50\nÖsszesen;;;1 183,00;;1 483,50\n",
		},
		{name: "Greek, without prices", text: "Τίτλος,Αξία,Τεμάχια\nAAA,1190.5,12\nBBB,281.25,7\n", want: want},
		{name: "years later", text: "Τίτλος,Τιμή,Τεμάχια,Αξία\nAAA,170.5,12,2046\nBBB,90.25,7,631.75\n", want: want},
		{
			name: "nothing tells", text: "Τίτλος,Τιμή,Τεμάχια,Αξία\nAAA,170,12,2040\nBBB,90,7,630\n",
			says: "found no header",
		},
		{
			name: "accounts that look like months", want: "AAA 1200, cash 0",
			text: "Kind,Symbol,Number,Quantity\nIRA,AAA,2075-2,7\nRoth,AAA,4821-7,5\n",
		},
	})
}

func TestNoPositionIsPassedOver(t *testing.T) {
	const rows = "Symbol,Quantity,Price,Value\nAAA,10,100,1000\n"
	const alone = "AAA 1000, cash 0"
	testStatements(t, []statementCase{
		{name: "above", text: "Papír,Darab\nBBB,7\n\n" + rows, says: "\"BBB,7\" looks like a position"},
		{name: "below", text: rows + "\nPapír,Darab,Ár,Érték\nGold,3,20.5,61.5\n", says: "looks like a position"},
		{
			name: "with an action", text: rows + "\nAction,Symbol,Units,NAV,Value\nHold,BBB,2,40.5,81\n",
			says: "looks like",
		},
		{name: "beside", text: "Symbol,Quantity,,Ticker,Units\nAAA,10,,BBB,7\n", says: "another position, of AAA"},
		{
			name: "trades", text: rows + "\nDate,Action,Symbol,Units,Price,Sum\n2024-03-01,Sold,BBB,2,40.5,81\n",
			want: alone,
		},
		{name: "a note", text: "Benchmark,BBB,40.5\n\n" + rows, want: alone},
	})
	held := sheet{"Stocks", [][]any{{"Symbol", "Quantity"}, {"AAA", 10}}}
	read := func(other sheet) error {
		path := write(t, "held.xlsx", workbook(t, false, held, other))
		_, _, err := history.ReadHoldings(t.Context(), path, []string{"AAA", "BBB"}, history.Options{})
		return err
	}
	wantInputError(t, read(sheet{"Faulty", [][]any{{"Fund", "Units"}, {"BBB", "7.x"}}}), `"Faulty" has positions too`)
	wantInputError(t, read(sheet{"Funds", [][]any{{"Fund", "Units"}, {"BBB", 7}}}),
		`the sheet "Funds" has positions too`)
	if err := read(sheet{"Targets", [][]any{{"asset", "weight"}, {"BBB", 1}}}); err != nil {
		t.Error(err)
	}
}

func TestHoldingsWithoutInstrumentsAreInPricedUnits(t *testing.T) {
	testSide(t, history.ReadHoldings, func(h *history.Holdings) string { return fmt.Sprint(*h) }, []sideCase{
		{text: "Symbol,Quantity,Price,Value\nAAA,21100,98,20678\n", want: "{[AAA] [211] true 0}"},
		{text: "Symbol,Quantity,Currency\nAAA,5,USD\nCash,900,JPY\n", says: "JPY"},
	})
}
