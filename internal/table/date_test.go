package table

import (
	"fmt"
	"strings"
	"testing"
)

func TestParseDate(t *testing.T) {
	for want, cells := range map[string]string{
		"2022-06-09": "2022-06-09|2022/6/9|2022.06.09|20220609|20220609.0|44721|44721.99|44721,5|" +
			"09-Jun-22|9 JUNE 2022|09JUN2022|Jun 9, 2022|" +
			"Thursday, June 9th, 2022|9. Juni 2022|2022-Jun-09|2022年6月9日|２０２２／６／９|" +
			"2022-06-09T23:30:00-08:00|2022-06-09 00:00:00+09:00|" +
			"2022-06-09T00:00:00.000Z|2022-06-09+09:00|20220609T160000|20220609 16:00|" +
			"Thu Jun 9 00:00:00 UTC 2022|Thu, 09 Jun 2022 23:00:00 -0800|" +
			"09-Jun-2022 4:00 PM|2022/06/09(木)",
		"2024-02-29": "202402|2024-02|2/2024|Feb 2024|Feb-24|2024M02|2024年2月",
		"1926-07-31": "192607",
		"1969-03-31": "1969Q1|Q1 1969|31-Mar-69",
		"1927-12-31": "1927",
		"2023-01-03": "1672704000|1672790399999|112/01/03|2023. 01. 03.|3 Oca 2023|" +
			"1672704000000000|1672704000000000000|" +
			"1120103|112.01.03|03/01/2566|2566-01-03|3 ม.ค. 2566|3 ม.ค. 66|R5.1.3|令和5年1月3日|" +
			"٢٠٢٣/٠١/٠٣|03\u200f/01\u200f/2023|3 января 2023 г.|3 thg 1 2023",
		"": "|Date|12|12.5|2022-02-30|2022-13-01|31/31/2022|202213|2022-06-09x|9654732800|" +
			"-44721|0700.HK|Source: 2022|1.234,56|1,234,567",
	} {
		for cell := range strings.SplitSeq(cells, "|") {
			got := ""
			if s, ok := ParseDate(cell); ok {
				got = s.days[DMY].String()
			}
			if got != want {
				t.Errorf("%q is %q, want %q", cell, got, want)
			}
		}
	}
}

// FuzzParseDate checks that whatever is read as a date is a real one, which reads back from ISO.
func FuzzParseDate(f *testing.F) {
	for _, seed := range []string{"2022-06-09T10:00:00Z", "6/9/22", "44721.5", "Jun 9th, 2022", "2022年6月", "2020Q1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		s, ok := ParseDate(cell)
		for o := range orders {
			if !ok || !s.valid[o] {
				continue
			}
			if again, ok := ParseDate(s.days[o].String()); !ok || again.depends() || again.days[o] != s.days[o] {
				t.Fatalf("%q as %v is %v, which reads back as %v", cell, o, s.days[o], again.days[o])
			}
		}
	})
}

// datesOf reads the first column of a file under its header.
func datesOf(t *testing.T, cells ...string) (string, error) {
	t.Helper()
	table, err := openText(t, "time,close\n"+strings.Join(cells, ",1\n")+",1\n", Options{})
	if err != nil {
		return "", err
	}
	column := DateColumn{Table: table}
	for row := 1; row < table.Len(); row++ {
		stamp, ok := ParseDate(table.Cell(row, 0))
		if !ok {
			return "", table.Errorf(row, "not a date")
		}
		column.Add(row, stamp)
	}
	dates, err := column.Resolve("")
	return strings.Trim(fmt.Sprint(dates.Days), "[]"), err
}

func TestAWholeColumnDecidesItsDates(t *testing.T) {
	const aroundEpoch = "1969-12-30 1969-12-31 1970-01-02 1970-01-05"
	for _, c := range []struct{ name, cells, want string }{
		{"early Unix times", "-120600|-34200|138600|397800", aroundEpoch},
		{"in thousandths", "-120600000|-34200000|138600000|397800000", aroundEpoch},
		{"into nine digits", "99878400|99964800|100051200|100137600", "1973-03-02 1973-03-03 1973-03-04 1973-03-05"},
		{"serial dates", "44100|45000|45900|46800", "2020-09-26 2023-03-15 2025-08-31 2028-02-17"},
		{"midnights in India", "2022-05-22 18:30:00+00:00|2022-05-26T18:30:00Z", "2022-05-23 2022-05-27"},
		{"closes in New York", "2022-05-23 20:00:00+00:00|2022-05-27T20:00:00Z", "2022-05-23 2022-05-27"},
		{"local times", "2022-05-22 18:30:00+03:00|2022-05-26 18:30:00", "2022-05-22 2022-05-26"},
		{"October as a number", "2020.09|2020.1|2020.11", "2020-09-30 2020-10-31 2020-11-30"},
		{"October or January", "2019.11|2019.12|2020.1", ""},
	} {
		got, err := datesOf(t, strings.Split(c.cells, "|")...)
		if got != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%s: got %s, %v, want %s", c.name, got, err, c.want)
		}
	}
}
