package history_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio/history"
)

// download is one simulated asset's fields by date, from which tests write vendors' files.
type download struct {
	dates  []time.Time
	fields []map[string]float64
}

// trade simulates days of a night and a session each, with a split and two
// dividends. The adjusted close ends at the close.
func trade(seed uint64, dates []time.Time) download {
	random := rand.New(rand.NewPCG(seed, 11))
	d := download{dates: dates}
	price, activity, units, factor := 200+200*random.Float64(), 0.0, 4e6, 1.0
	cents := func(v float64) float64 { return math.Round(100*v) / 100 }
	for i := range dates {
		before, paid := price, 0.0
		switch i {
		case len(dates) / 4, 3 * len(dates) / 4:
			paid = cents(0.02 * price)
			price, factor = price-paid, factor*price/(price-paid)
		case len(dates) / 2:
			price, factor, units = price/2, 2*factor, 2*units
		}
		price *= math.Exp(0.006 * random.NormFloat64())
		open, high, low := price, price, price
		for range 16 {
			price *= math.Exp(0.003 * random.NormFloat64())
			high, low = max(high, price), min(low, price)
		}
		activity = 0.5*activity + 0.3*random.NormFloat64()
		volume := math.Round(8e5 * math.Exp(activity))
		d.fields = append(d.fields, map[string]float64{
			"open": cents(open), "high": cents(high), "low": cents(low), "close": cents(price),
			"before": cents(before), "adjusted": cents(price) * factor,
			"volume": volume, "amount": math.Round(volume * price), "millions": cents(volume / 1e4),
			"change":  cents(100 * (price/before - 1)),
			"inflows": cents(price * (1 + float64(i)/200)), "paid": paid, "units": units,
			"worth": math.Round(units * price), "ask": cents(price) + 0.05,
			"row": float64(100 + i), "factor": factor, "inverse": 1 / factor, "offer": cents(1.05 * price),
			"cumulative": cents(price) + 300,
		})
	}
	for _, f := range d.fields {
		f["adjusted"] = math.Round(1e4*f["adjusted"]/factor) / 1e4
		f["reinvested"] = 4 * f["adjusted"]
	}
	return d
}

var placeholder = regexp.MustCompile(`\{[^}]+\}`)

// line fills in {close} and the like, and {@2006-01-02} with the date in that layout.
func (d download) line(format string, i int) string {
	return placeholder.ReplaceAllStringFunc(format, func(name string) string {
		switch name = name[1 : len(name)-1]; {
		case name == "unix":
			return strconv.FormatInt(d.dates[i].Unix(), 10)
		case name == "serial":
			return strconv.FormatInt(d.dates[i].Unix()/86400+25569, 10)
		case name[0] == '@':
			return d.dates[i].Format(name[1:])
		case name == "date":
			return iso(d.dates[i])
		}
		return strconv.FormatFloat(d.fields[i][name], 'f', -1, 64)
	}) + "\n"
}

func (d download) text(header, format string) string {
	for i := range d.dates {
		header += d.line(format, i)
	}
	return header
}

// interleave writes a long table, with each asset's name in place of NAME.
func interleave(header, format string, names []string, all []download) string {
	for i := range all[0].dates {
		for j, d := range all {
			header += d.line(strings.ReplaceAll(format, "NAME", names[j]), i)
		}
	}
	return header
}

// sideBySide writes each asset's fields after the one before's.
func sideBySide(header, first, each string, all []download) string {
	for i := range all[0].dates {
		header += strings.TrimSuffix(all[0].line(first, i), "\n")
		for _, d := range all {
			header += strings.TrimSuffix(d.line(each, i), "\n")
		}
		header += "\n"
	}
	return header
}

// wantField checks that the data are exactly one field of each download, under the names.
func wantField(t *testing.T, d *history.Data, field string, names []string, all ...download) {
	t.Helper()
	if !slices.Equal(d.Assets, names) || !slices.Equal(d.Dates, all[0].dates) {
		t.Fatalf("read %q on %d dates, want %q on %d", d.Assets, d.Rows(), names, len(all[0].dates))
	}
	for j, asset := range all {
		for i, fields := range asset.fields {
			if got := d.Value(i, j); got != fields[field] {
				t.Fatalf("%s has %v in row %d, want its %s, %v (read from %q)", names[j], got, i, field,
					fields[field], d.Sources[0].ValueColumn)
			}
		}
	}
}

func newestFirst(text string) string {
	lines := strings.SplitAfter(text, "\n")
	slices.Reverse(lines[1:])
	return strings.Join(lines, "")
}

var stdin = []string{"standard input"}

func TestOneAssetsFieldsInAnyLanguage(t *testing.T) {
	for _, c := range []struct{ name, header, row, field string }{
		{
			"Greek", "Ημέρα,Άνοιγμα,Υψηλό,Χαμηλό,Κλείσιμο,Όγκος\n", "{date},{open},{high},{low},{close},{volume}",
			"close",
		},
		{
			"Finnish, close first", "Päivä;Päätös;Avaus;Ylin;Alin;Vaihto\n",
			"{@02.01.2006};{close};{open};{high};{low};{amount}", "close",
		},
		{"Thai, no volume", "วัน,เปิด,สูง,ต่ำ,ปิด\n", "{date},{open},{high},{low},{close}", "close"},
		{"letters", "t,o,h,l,c,v\n", "{unix}000,{open},{high},{low},{close},{volume}", "close"},
		{
			"capitals", "DATPRE,PREABE,PREMAX,PREMIN,PREULT,QUATOT\n",
			"{@20060102},{open},{high},{low},{close},{volume}", "close",
		},
		{
			"Arabic Investing.com", "يوم,اخر سعر,سعر الفتح,عالي,منخفض,الحجم,التغير%\n",
			"{date},{close},{open},{high},{low},{millions}M,{change}%", "close",
		},
		{
			"with the close before", "Dagur,Fyrra,Opnun,Hæst,Lægst,Lokun,Magn\n",
			"{date},{before},{open},{high},{low},{close},{volume}", "close",
		},
		{
			"adjusted, unknown", "Nap,Nyitó,Max,Min,Záró,Korrigált,Forgalom\n",
			"{date},{open},{high},{low},{close},{adjusted},{volume}", "adjusted",
		},
		{
			"adjusted beside a known close", "Date,Open,High,Low,Close,Korrigált\n",
			"{date},{open},{high},{low},{close},{adjusted}", "adjusted",
		},
		{"market value beside a known close", "Date,Close,Érték\n", "{date},{close},{worth}", "close"},
		{
			"market value and shares", "Nap,Nyitó,Max,Min,Záró,Érték,Darab\n",
			"{date},{open},{high},{low},{close},{worth},{units}", "close",
		},
		{"price and volume", "Nap,Ár,Forgalom\n", "{date},{close},{volume}", "close"},
		{"price and shortened volume", "Nap,Ár,Forgalom\n", "{date},{close},{millions}K", "close"},
		{"price and net assets", "Nap,Ár,Vagyon\n", "{date},{adjusted},{worth}", "adjusted"},
		{"price and change", "Nap,Ár,Változás\n", "{date},{close},{change}%", "close"},
		{"open and close", "Nap,Nyitó,Záró\n", "{date},{open},{close}", "close"},
		{"a fund", "Nap,Ár,Újrabefektetett,Kifizetés,Vagyon\n", "{date},{close},{adjusted},{paid},{worth}", "adjusted"},
		{
			"a value that is traded", "Date,Avaus,Ylin,Alin,Päätös,Value,Time\n",
			"{date},{open},{high},{low},{close},{amount},17:30", "close",
		},
		{"weekdays", "Date,Weekday name,Open,Close\n", "{date},{@Monday},{open},{close}", "close"},
		{"serial dates", "Päivä,Avaus,Ylin,Alin,Päätös\n", "{serial},{open},{high},{low},{close}", "close"},
		{"TradingView", "time,open,high,low,close,Volume\n", "{unix},{open},{high},{low},{close},{volume}", "close"},
		{"MetaTrader", "", "{@2006.01.02},00:00,{open},{high},{low},{close},{volume}", "close"},
		{"Binance", "", "{unix}000,{open},{high},{low},{close},{volume},{unix}999,{amount},0", "close"},
		{"dates and prices alone", "", "{date},{close}", "close"},
		{
			"Japanese fund", "基準日,基準価額(円),基準価額（分配金再投資）(円),純資産総額（億円）\n",
			"{@2006/01/02},{close},{adjusted},{millions}", "adjusted",
		},
		{"reinvested since long before", "基準日,基準価額,分配金再投資ベース\n", "{date},{close},{reinvested}", "adjusted"},
		{"net assets in millions", "Date,NAV,Size (USD m)\n", "{date},{close},{millions}", "close"},
		{"Japanese stock", "日付,終値,終値調整値\n", "{date},{close},{adjusted}", "adjusted"},
		{"Korean", "일자,종가,수정종가,거래량\n", "{@2006. 01. 02.},{close},{adjusted},{volume}", "adjusted"},
		{"Chinese", "日期,收盘价(不复权),收盘价(后复权),成交量\n", "{date},{close},{adjusted},{volume}", "adjusted"},
		{"bid and ask", ",BidOpen,BidClose,AskOpen,AskClose\n", "{date} 22:00:00,{open},{close},{open},{ask}", "close"},
		{"a vendor's code", "name;open;close;timestamp\n", `"2781";{open};{close};{date}T23:59:59.999Z`, "close"},
		{"an exchange's segment", "Date,series,OPEN,close\n", "{date},EQ,{open},{close}", "close"},
		{"a comma in the date", "Date,Price,Open,High,Low\n", "{@Jan 2, 2006},{close},{open},{high},{low}", "close"},
		{"a fund's bars", "Nap,Ár,Ny,Max,Min,%\n", "{date},{close},{close},{close},{close},{change}%", "close"},
		{"dates far to the right", "v,o,c,h,l,t\n", "{volume},{open},{close},{high},{low},{unix}000", "close"},
		{"a total return index", "Date,Close,Total Return Index\n", "{date},{close},{reinvested}", "adjusted"},
		{"a fund's two prices", "Date,NAV (GBP),Market price (GBP)\n", "{date},{close},{ask}", "close"},
		{"year, month and day", "Year,Month,Day,Close\n", "{@2006},{@1},{@2},{close}", "close"},
		{"anything in other columns", "Date,Open,,Close,Volume\n", "{date},1O2.5,7,{close},-1e999", "close"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for seed := range uint64(*seeds) {
				asset := trade(seed, weekdays(80))
				text := asset.text(c.header, c.row)
				if seed%2 == 1 && c.header != "" {
					text = newestFirst(text)
				}
				wantField(t, mustRead(t, text, history.Options{}), c.field, stdin, asset)
			}
		})
	}
}

func TestTablesOfSeveralAssets(t *testing.T) {
	all := []download{trade(1, weekdays(60)), trade(2, weekdays(60)), trade(3, weekdays(60))}
	names, codes := []string{"A x", "B x", "C x"}, []string{"7203", "6758", "9984"}
	across := func(header, first, each string, labels ...string) string {
		for i := range all[0].dates {
			header += strings.TrimSuffix(all[0].line(first, i), "\n")
		}
		for j, d := range all {
			header += "\n" + labels[j]
			for i := range d.dates {
				header += strings.TrimSuffix(d.line(each, i), "\n")
			}
		}
		return header + "\n"
	}
	for _, c := range []struct {
		name, text, field string
		names             []string
	}{
		{
			"long, unknown", interleave("Nap,Név,Nyitó,Max,Min,Záró,Darab\n",
				"{date},NAME,{open},{high},{low},{close},{volume}", names, all), "close", names,
		},
		{
			"long, unknown, adjusted", interleave("Nap,Név,Záró,Korrigált,Darab\n",
				"{date},NAME,{close},{adjusted},{volume}", names, all), "adjusted", names,
		},
		{"long, numbered", interleave("Kód,Nap,Ár\n", "NAME,{@20060102},{close}", codes, all), "close", codes},
		{
			"long, by asset", all[0].text("Kód,Nap,Ár\n", "7203,{@20060102},{close}") + all[1].text("",
				"6758,{@20060102},{close}") + all[2].text("", "9984,{@20060102},{close}"), "close", codes,
		},
		{
			"a row for each field", interleave("date,ticker,field,value\n",
				"{date},NAME,volume,{volume}\n{date},NAME,close,{close}", names, all), "close", names,
		},
		{
			"a row for each field of one asset",
			all[0].text("date,variable,value\n", "{date},Open,{open}\n{date},Close,{close}\n{date},Volume,{volume}"),
			"close", stdin,
		},
		{
			"long, no header", interleave("", "NAME,{date},{open},{high},{low},{close},{volume}", names, all),
			"close", names,
		},
		{
			"a volume among assets", sideBySide("Date,Volume,A x,B x,C x\n", "{date},{volume}", ",{close}", all),
			"close", names,
		},
		{
			"pairs", sideBySide("A x,,,B x,,,C x,\nDate,PX_LAST,,Date,PX_LAST,,Date,PX_LAST\n", "",
				"{date},{close},,", all), "close", names,
		},
		{
			"pairs, named beside", sideBySide("Dates,A x,Dates,B x,Dates,C x\n", "", "{serial},{close},", all),
			"close", names,
		},
		{"pairs, named above the dates", sideBySide("A x,,B x,,C x,\n", "", "{serial},{close},", all), "close", names},
		{
			"pairs through pandas", sideBySide("Date,A x,Date.1,B x,Date.2,C x\n", "", "{date},{close},", all),
			"close", names,
		},
		{
			"blocks of fields",
			sideBySide("A x,,,,B x,,,,C x\n"+strings.Repeat("Date,PX_VOLUME,TOT_RETURN_INDEX_GROSS_DVDS,,", 3)+"\n",
				"", "{@1/2/2006},{volume},{adjusted},,", all),
			"adjusted", names,
		},
		{
			"builder",
			sideBySide("Start Date,44200\nEnd Date,44283\n\n,A x,,B x,,C x,\n"+strings.Repeat(",Last Price,Volume",
				3)+"\nDates"+strings.Repeat(",PX_LAST,PX_VOLUME", 3)+"\n",
				"{serial}", ",{close},{volume}", all), "close", names,
		},
		{"builder, one asset", all[0].text(",A x\n,Last Price\nDates,PX_LAST\n", "{date},{close}"), "close", names[:1]},
		{
			"pairs under labels",
			sideBySide("Security,A x,Security,B x\nCurrency,USD,Currency,USD\nDate,PX_LAST,Date,PX_LAST\n", "",
				"{date},{close},", all[:2]), "close", names[:2],
		},
		{
			"builder, another field", sideBySide(",A x,B x,C x\n,Mid,Mid,Mid\nDates,PX_MID,PX_MID,PX_MID\n",
				"{date}", ",{close}", all), "close", names,
		},
		{
			"Datastream",
			sideBySide("Start,44200\nName,A x,B x,C x,#ERROR\nCode,1(RI),2(RI),3(RI)\nCURRENCY,U$,E,Y\n", "{date}",
				",{adjusted}", all), "adjusted", names,
		},
		{
			"Datastream, serial", sideBySide("Name,A x,B x,C x\nCode,1(RI),2(RI),3(RI)\n", "{serial}", ",{adjusted}",
				all), "adjusted", names,
		},
		{
			"datatypes", sideBySide("Code,A x(P),A x(RI),A x(MV),B x(P),B x(RI),B x(MV)\n", "{date}",
				",{close},{reinvested},{millions}", all[:2]), "adjusted", names[:2],
		},
		{
			"raw beside adjusted", sideBySide("Date,A x,A x adj,B x,B x adj\n", "{date}", ",{close},{adjusted}",
				all[:2]), "adjusted", names[:2],
		},
		{
			"above other figures", all[0].text("n,Date,Close\n", "{row},{date},{close}") +
				"\ncursor\n\nfrom,rows,size\n0,60,100\n", "close", stdin,
		},
		{"spaces", sideBySide("Date    A   B\n", "{date}", "  {close}", all[:2]), "close", []string{"A", "B"}},
		{
			"a title above unknown names", interleave("Report\nKód,Date,Open,Close\n", "NAME,{date},{open},{close}",
				names, all), "close", names,
		},
		{
			"a forward adjustment", interleave("date,ticker,close,close (reinvested)\n",
				"{date},NAME,{close},{reinvested}", names, all), "adjusted", names,
		},
		{
			"the date again", sideBySide("Date,Vuosi,KEY,Teksti,Nro,A x,B x,C x\n",
				"{date},{@2006},{@20060102},{@02 Jan 2006},{row}", ",{close}", all), "close", names,
		},
		{
			"under other figures",
			all[0].text("Price,Volume\n1.5,20.5\n2.5,30.5\n3.5,10.5\n\nExchange Date,Close,Volume\n",
				"{date},{close},{volume}"), "close", stdin,
		},
		{"across", across("Prices\nAsset", ",{date}", ",{close}", names...), "close", names},
		{
			"across, with codes", across("Name,Code,CURRENCY", ",{serial}", ",{close}", "A x,1(P),U$",
				"#ERROR,,,\"$$ER: E100,INVALID CODE\"\nB x,2(P),U$", "C x,3(P),U$"), "close", names,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			wantField(t, mustRead(t, c.text, history.Options{}), c.field, c.names, all[:len(c.names)]...)
		})
	}
}

func TestPairsKeepTheirOwnDates(t *testing.T) {
	d := mustRead(t, "A,,,X,,,B,\nDate,PX_LAST,,Date,PX_LAST,,Date,PX_LAST\n"+
		"2024-03-13,10.5,,#N/A Invalid Security,,,2024-03-14,21.25\n"+
		"2024-03-14,11,,,,,2024-03-15,22\n2024-03-15,10.75,,,,,,\n", history.Options{})
	if got, want := dump(d), "A B; 2024-03-13 10.5 NaN; 2024-03-14 11 21.25; 2024-03-15 10.75 22"; got != want {
		t.Errorf("read %s, want %s", got, want)
	}
	wantWarning(t, d.Warnings, `"X`)
}

// Each refusal must name the flags that then read the file.
func TestAdviceWorks(t *testing.T) {
	all := []download{trade(1, weekdays(60)), trade(2, weekdays(60))}
	one, flat := all[0], trade(1, weekdays(60))
	for i, f := range flat.fields { // an open that has nothing to do with the close before
		f["open"] = f["low"] + f["high"] - f["close"] + float64(i%2)*(f["close"]-f["low"])/50
		f["open"] = min(f["open"], f["high"])
	}
	type layout = history.Layout
	for _, c := range []struct {
		name, text string
		says       []string
		flags      layout
		names      []string
	}{
		{
			"no open", one.text("Nap,Max,Min,Záró,Darab\n", "{date},{high},{low},{close},{volume}"),
			[]string{"--value-column", "4 (Záró)"}, layout{ValueColumn: "Záró"}, stdin,
		},
		{
			"few rows", trade(1, weekdays(60)).head(6).text("Nap,Ny,Max,Min,Zá,Db\n",
				"{date},{open},{high},{low},{close},{volume}"), []string{"--value-column", "5 (Zá)"}, layout{}, nil,
		},
		{
			"bid and ask", one.text("Date,Bid,Ask\n", "{date},{close},{ask}"), []string{"--value-column", "2 (Bid)"},
			layout{ValueColumn: "2"}, stdin,
		},
		{
			"two closes", one.text("Date,Close (bid),Close (ask)\n", "{date},{close},{ask}"),
			[]string{"--value-column"}, layout{ValueColumn: "close (BID)"}, stdin,
		},
		{
			"only volumes", sideBySide("Nap,Egy,Kettő\n", "{date}", ",{volume}", all),
			[]string{"volumes", "2 (Egy), 3 (Kettő)"}, layout{}, nil,
		},
		{
			"only volumes, long", interleave("date,ticker,Darab\n", "{date},NAME,{volume}", []string{"A", "B"}, all),
			[]string{"volumes", "3 (Darab)"}, layout{}, nil,
		},
		{
			"only volumes, as a field", sideBySide(",A,B\nDate,ACVOL,ACVOL\n", "{date}", ",{volume}", all),
			[]string{"volume", "ACVOL"}, layout{}, nil,
		},
		{
			"net assets of no great size", one.text("Nap,Ár,Vagyon\n", "{date},{close},{inflows}"),
			[]string{"2 (Ár), 3 (Vagyon)"}, layout{ValueColumn: "Ár"}, stdin,
		},
		{
			"unknown fields under names", sideBySide("Name,A,A,B,B\nDatatype,P,VO,P,VO\n", "{date}",
				",{close},{volume}", all), []string{"2 (P)"}, layout{ValueColumn: "P"}, []string{"A", "B"},
		},
		{
			"a row for each unknown field", interleave("date,ticker,field,value\n",
				"{date},NAME,db,{volume}\n{date},NAME,ár,{close}", []string{"A", "B"}, all),
			[]string{"--value-column"}, layout{ValueColumn: "ár"}, []string{"A", "B"},
		},
		{
			"prices and volumes", sideBySide("Nap,A,A db,B,B db\n", "{date}", ",{close},{volume}", all),
			[]string{"--value-column 2,4"}, layout{ValueColumn: "2,4"}, []string{"A", "B"},
		},
		{
			"two assets' bars", sideBySide("Nap,a ny,a max,a min,a z,b ny,b max,b min,b z\n", "{date}",
				",{open},{high},{low},{close}", all),
			[]string{"--value-column 5,9"}, layout{ValueColumn: "5,9"}, []string{"a z", "b z"},
		},
		{
			"unknown fields", sideBySide(",A,A,B,B\nNap,Ny,Zá,Ny,Zá\n", "{date}", ",{open},{close}", all),
			[]string{"--value-column", "(Zá)"}, layout{ValueColumn: "Zá"}, []string{"A", "B"},
		},
		{
			"unknown fields on top", sideBySide(",Zá,Zá\nNap,A,B\n", "{date}", ",{close}", all), nil, layout{},
			[]string{"A", "B"},
		},
		{
			"no header", sideBySide("", "{date}", ",{close}", all), []string{"--header-row none"},
			layout{HeaderRow: "none"}, []string{"2", "3"},
		},
		{
			"names far above", sideBySide("Date,A,B\nx,Fund,Fund\ny,Euro,Euro\nz,Acc,Acc\n", "{date}", ",{close}",
				all), []string{"--header-row"}, layout{HeaderRow: "1"}, []string{"A", "B"},
		},
		{
			"another date first", one.text("Issued,Traded,Close\n", "2020-01-01,{date},{close}"),
			[]string{"--date-column"}, layout{DateColumn: "Traded"}, stdin,
		},
		{
			"another date, by number", one.text("Date,Traded,Close\n", "2020-01-01,{date},{close}"),
			[]string{"--date-column"}, layout{DateColumn: "2"}, stdin,
		},
		{
			"year, month and day", one.text("Year,Month,Day,Close\n", "{@2006},{@1},{@2},{close}"), nil,
			layout{DateColumn: "Year,Month,Day"}, stdin,
		},
		{
			"a code that is not the asset",
			interleave("date,code,what,close\n", "{date},XNYS,NAME,{close}", []string{"A", "B"}, all),
			[]string{"--asset-column"}, layout{AssetColumn: "what"}, []string{"A", "B"},
		},
		{
			"more cells than names", one.text("Date,Close\n", "{date},{close},{volume}"), []string{"--value-column"},
			layout{ValueColumn: "2"}, stdin,
		},
		{
			"percentages beside", sideBySide("Date,A,A %,B,B %\n", "{date}", ",{close},{change}%", all),
			[]string{"--value-column"}, layout{ValueColumn: "A,B"}, []string{"A", "B"},
		},
		{
			"a range", sideBySide("Date,Rate,A,B\n", "{date},{change}", ",{close}", all), []string{"--value-column"},
			layout{ValueColumn: "3-4"}, []string{"A", "B"},
		},
		{
			"bid and offer", one.text("Nap,Vétel,Eladás\n", "{date},{close},{offer}"),
			[]string{"steady spread", "--value-column"}, layout{ValueColumn: "2"}, stdin,
		},
		{
			"a fixed spread", one.head(28).text("Nap,Vétel,Eladás\n", "{date},{close},{ask}"),
			[]string{"steady spread"}, layout{}, nil,
		},
		{
			"payouts added", one.text("净值日期,单位净值,累计净值\n", "{date},{close},{cumulative}"),
			[]string{"not reinvested", "2 (单位净值)"}, layout{ValueColumn: "2"}, stdin,
		},
		{
			"no clear close", flat.text("Nap,Ny,Max,Min,Zá\n", "{date},{open},{high},{low},{close}"), nil,
			layout{ValueColumn: "5"}, stdin,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if _, err := readText(t, c.text, history.Options{}); c.says != nil {
				wantInputError(t, err, c.says...)
			}
			if c.names != nil {
				wantField(t, mustRead(t, c.text, history.Options{Layout: c.flags}), "close", c.names,
					all[:len(c.names)]...)
			}
		})
	}
}

func (d download) head(n int) download { return download{d.dates[:n], d.fields[:n]} }

func TestFlagsOfLayout(t *testing.T) {
	const text = "Date,A,B\n2024-03-13,10.5,20\n2024-03-14,11,21.25\n"
	for says, flags := range map[string]history.Layout{
		`"C" is not among the columns 1 (Date), 2 (A), 3 (B)`: {ValueColumn: "C"},
		"takes in the column of dates":                        {ValueColumn: "1-2"},
		"found no column":                                     {DateColumn: "When"},
		"holds no dates":                                      {DateColumn: "2"},
		"beyond the end":                                      {HeaderRow: "9"},
		"neither the number of a line nor none":               {HeaderRow: "top"},
		"--asset-column":                                      {AssetColumn: "4"},
	} {
		_, err := readText(t, text, history.Options{Layout: flags})
		wantInputError(t, err, says)
	}
	const turned = "Name,2024-03-13,2024-03-14\nA,10.5,11\nB,20,21.25\n"
	_, err := readText(t, turned, history.Options{})
	wantInputError(t, err, "--transpose")
	if got, want := dump(mustRead(t, turned, history.Options{Layout: history.Layout{Transpose: true}})),
		dump(mustRead(t, text, history.Options{})); got != want {
		t.Errorf("read %s, want %s", got, want)
	}
	bars := trade(1, weekdays(60)).text("Date,Close,Volume\n", "{date},{close},{volume}")
	_, err = readText(t, bars, history.Options{Layout: history.Layout{ValueColumn: "Volume"}})
	wantInputError(t, err, "holds a volume")
}

func TestCRSP(t *testing.T) {
	const text = "PERMNO,date,PRC,RET\n1,20240131,-10,C\n1,20240229,11,0.1\n1,20240328,0,-66.0\n" +
		"1,20240430,5.5,-0.02\n1,20240531,5.61,0.02\n"
	for input, want := range map[history.Kind]string{
		"":             "2024-02-29 0.1; 2024-04-30 -0.02; 2024-05-31 0.02",
		history.Prices: "2024-01-31 10; 2024-02-29 11; 2024-04-30 5.5; 2024-05-31 5.61",
	} {
		if got := dump(mustRead(t, text, history.Options{Input: input})); got != "1; "+want {
			t.Errorf("as %q read %s, want %s", input, got, want)
		}
	}
	_, err := readText(t, "date,ticker,return\n2024-01-31,A,C\n2024-02-29,A,0.1\n", history.Options{})
	wantInputError(t, err, `"C" is not a number`)
}

func TestFilesThatShareACode(t *testing.T) {
	all := []download{trade(1, weekdays(20)), trade(2, weekdays(20))}
	read := func(second download, field string) (*history.Data, error) {
		return history.Read(t.Context(), []string{
			write(t, "A.csv", all[0].text("date,code,close\n", "{date},XTKS,{close}")),
			write(t, "B.csv", second.text("date,code,close\n", "{date},XTKS,"+field)),
		}, history.Options{})
	}
	d, err := read(all[1], "{close}")
	if err != nil {
		t.Fatal(err)
	}
	wantField(t, d, "close", []string{"A", "B"}, all...)
	_, err = read(all[0], "{adjusted}") // one asset, restated
	wantInputError(t, err, "differs", "--asset-column none")
}

func TestFilesWithOneHeaderAreReadAlike(t *testing.T) {
	const header, row = "Nap,Ny,Max,Min,Zá\n", "{date},{open},{high},{low},{close}"
	paths := []string{write(t, "A.csv", trade(1, weekdays(60)).text(header, row)),
		write(t, "B.csv", trade(2, weekdays(60)).head(3).text(header, row))}
	_, err := history.Read(t.Context(), paths, history.Options{})
	wantInputError(t, err, "--value-column 5")
	if d, err := history.Read(t.Context(), paths,
		history.Options{Layout: history.Layout{ValueColumn: "5"}}); err != nil ||
		!slices.Equal(d.Assets, []string{"A", "B"}) {
		t.Errorf("read %v, %v", d, err)
	}
}

// However alike or wild they are, assets must not be taken for one asset's fields.
// Chance may imitate bars, mostly where all start at one price; that may only cost a refusal.
func TestAssetsAreNotTakenForFields(t *testing.T) {
	refused := 0
	for seed := range uint64(60 * *seeds) {
		random := rand.New(rand.NewPCG(seed, 3))
		pick := func(choices ...float64) float64 { return choices[random.IntN(len(choices))] }
		assets, rows := int(pick(2, 3, 4, 5, 8, 30)), int(pick(5, 12, 25, 40, 100))
		volatility, shared, start, spread := pick(0.002, 0.01, 0.03, 0.07), pick(0, 0.7, 0.95), pick(1, 100, 50_000),
			pick(0, 0.02, 2)
		m := market{dates: [][]time.Time{weekdays(rows), spaced(rows, 1, 0)}[seed%2]}
		row := make([]float64, assets)
		for j := range row {
			m.names, row[j] = append(m.names, fmt.Sprintf([]string{"S%d", "Fund %d", "종목%d"}[seed%3], j)),
				start*math.Exp(spread*random.NormFloat64())
		}
		for range rows {
			common := random.NormFloat64()
			for j := range row {
				row[j] *= math.Exp(volatility * (shared*common + math.Sqrt(1-shared*shared)*random.NormFloat64()))
			}
			m.prices = append(m.prices, slices.Clone(row))
		}
		d, err := readText(t,
			m.wide(func(_, now float64) float64 { return math.Round(now*1e4/start) * start / 1e4 }),
			history.Options{Input: history.Prices})
		if err != nil {
			refused++
		}
		if err != nil && refused > *seeds/8 || err == nil && len(d.Assets) != assets {
			t.Errorf("seed %d: %d assets, %d rows, volatility %g, shared %g, start %g, spread %g: %v", seed, assets,
				rows, volatility, shared, start, spread, err)
		}
	}
}
