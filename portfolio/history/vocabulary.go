package history

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// key reduces a header to its lower-case letters and digits, without any
// number before it or remark in brackets: "5. Adj. Close (USD)" is adjclose.
func key(header string) string {
	if len(header) > 3 && startsWithDigit(header) && header[1:3] == ". " {
		header = header[3:]
	}
	if at := strings.IndexAny(header, "([（"); at > 0 {
		header = header[:at]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(header))
}

// vocabulary is a set of keys, ranked from 1 in order of preference.
type vocabulary map[string]int

func words(list string) vocabulary {
	v := vocabulary{}
	for word := range strings.FieldsSeq(list) {
		v[word] = len(v) + 1
	}
	return v
}

func (v vocabulary) has(header string) bool { return v[key(header)] > 0 }

// find returns the position of the most preferred of the keys, or -1.
func (v vocabulary) find(keys []string) int {
	best := -1
	for i, k := range keys {
		if v[k] > 0 && (best < 0 || v[k] < v[keys[best]]) {
			best = i
		}
	}
	return best
}

func keysOf(cells []string) []string {
	keys := make([]string, len(cells))
	for i, c := range cells {
		keys[i] = key(c)
	}
	return keys
}

var (
	dateWords = words(`date dates datum fecha 日付 年月日 日付け 日期 날짜 datetime tradedate tradingdate pricedate datadate
		navdate valuedate asof asofdate observationdate caldt dlycaldt mthcaldt yyyymmdd yyyymm dtyyyymmdd timestamp`)
	// periodWords head dates, but also counters and tickers, so the cells decide.
	periodWords = words(`data dato dt day tag time week month monat quarter period year jahr 年月`)

	// calendarWords head the parts of a date.
	calendarWords = words(`year quarter month week weekday dayofweek day jahr quartal monat woche tag 年 月 日`)

	// tickerWords head the assets' names even when those are numbers.
	tickerWords = words(`asset ticker symbol tic assetid assetname securityid secid isin cusip sedol ric wkn permno gvkey
		code コード 銘柄コード 銘柄 identifier assets tickers symbols`)
	// nameWords head them too, but may equally be the name of an asset.
	nameWords = words(`name security instrument stock fund company id wertpapier titel aktie 銘柄名 variable series`)

	counterWords = words(`index idx row rownumber rowno rownum no nr num number n id obs observation unnamed0 unnamed01
		level0 x 番号 t period day week month quarter year time step scenario`)

	// The fields that a history is read from.
	adjustedWords = words(`adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice adjclosingprice
		adjustedclosingprice adjustmentclose 調整後終値 調整終値 調整済終値`)
	closeWords = words(`close closelast closeprice closingprice closing pxlast schluss schlusskurs zamkniecie 終値 clôture cierre`)
	priceWords = words(`price prices last lastprice prc px nav settle settlement kurs zuletzt dernier último ultimo preis prix precio 基準価額 株価 価格`)
	yieldWords = words(`return returns ret totalreturn dailyreturn monthlyreturn dlyret mthret rendite リターン 収益率
		returnpct returnpercent pctreturn logreturn logreturns logret grossreturn simplereturn`)
	valueWords = words(`value values wert 値`)
	// otherFields come with them in a download.
	otherFields = words(`open high low volume vol openint openinterest change changepercent pctchange chg dividends dividend
		dividendamount exdividend stocksplits splitcoefficient splitratio splitfactor divcash capitalgains adjopen adjhigh
		adjlow adjvolume vwap turnover marketcap currency time per repaired pxopen pxhigh pxlow pxvolume eröffnung eröffn hoch
		tief volumen otwarcie najwyzszy najnizszy wolumen 始値 高値 安値 出来高 変化率 前日比`)

	// levelWords label the rows of a header that has a row of tickers and a row of fields.
	levelWords = words(`ticker tickers symbol symbols security asset price attributes field fields`)
)

// valueFields returns the vocabularies of the fields to read, the best first.
func valueFields(input Kind) []vocabulary {
	if input == "" || input == Prices {
		return []vocabulary{adjustedWords, closeWords, priceWords, yieldWords, valueWords}
	}
	return []vocabulary{yieldWords, valueWords, adjustedWords, closeWords, priceWords}
}

// bestField returns the position of the field to read, or -1.
func bestField(keys []string, input Kind) int {
	for _, v := range valueFields(input) {
		if i := v.find(keys); i >= 0 {
			return i
		}
	}
	return -1
}

func isPriceField(key string) bool {
	return adjustedWords[key] > 0 || closeWords[key] > 0 || priceWords[key] > 0
}

func isField(key string) bool {
	return isPriceField(key) || yieldWords[key] > 0 || valueWords[key] > 0 || otherFields[key] > 0
}

// saysPercent reports whether a header gives its column's unit as percent.
func saysPercent(header string) bool {
	header = strings.ToLower(header)
	return strings.ContainsAny(header, "%％") || strings.Contains(header, "pct") || strings.Contains(header, "percent")
}

func namesCash(name string) bool { return strings.Contains(strings.ToLower(name), "cash") }
