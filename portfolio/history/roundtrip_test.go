package history_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/robustport/robustport/portfolio/history"
)

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// script is an encoding, with names and a currency sign that it can write.
type script struct {
	encoding encoding.Encoding
	names    []string
	currency string
}

var scripts = []script{
	{unicode.UTF8, []string{"7203", "0700.HK", "NA", "Smith, Jones & Co"}, "$"},
	{unicode.UTF8BOM, []string{"Société", `12" Pipes`, "BRK-B", "銀行"}, "€"},
	{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), []string{"銀行", "Süd", "A;B", "^GSPC"}, "¥"},
	{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), []string{"6758", "7203", "9984", "8306"}, "US$"},
	{charmap.Windows1252, []string{"Crédit", "McDonald’s", "Hélène", "Börse"}, "£"},
	{japanese.ShiftJIS, []string{"トヨタ", "金", "商社", "ソニー"}, `\`},
}

// speller is one way of saving a table, drawn at random.
type speller struct {
	script
	random                                *rand.Rand
	delimiter, newline, pad               string
	dateLayout, point, thousands, missing string
	returns, signs, brackets, quoteAll    bool
}

func newSpeller(random *rand.Rand) speller {
	s := speller{
		script: oneOf(random, scripts...), random: random,
		delimiter: oneOf(random, ",", ";", "\t"), newline: oneOf(random, "\n", "\r\n", "\r"),
		pad: oneOf(random, "", "", " "),
		dateLayout: oneOf(random, time.DateOnly, "2006/1/2", "1/2/2006", "02/01/2006", "02.01.2006", "2.1.06",
			"1/2/06", "02-Jan-06",
			"January 2, 2006", "Mon, 2 Jan 2006", "20060102", "serial", time.RFC3339, "2006-01-02 15:04:05-07:00",
			"1/2/2006 3:04 PM"),
		missing: oneOf(random, "", "NA", "#N/A", "null", "NaN", "-", "."),
		returns: oneOf(random, true, false), signs: oneOf(random, true, false),
		brackets: oneOf(random, true, false), quoteAll: oneOf(random, true, false, false),
	}
	s.point, s.thousands = ".", oneOf(random, "", ",", "'")
	if oneOf(random, true, false) {
		s.point, s.thousands = ",", oneOf(random, "", ".", " ")
	}
	return s
}

func (s speller) date(day time.Time) string {
	if s.dateLayout == "serial" {
		return strconv.Itoa(int(day.Sub(date("1899-12-30")).Hours() / 24))
	}
	// The time and zone would move the date, were they applied.
	return time.Date(day.Year(), day.Month(), day.Day(), 23, 30, 0, 0, time.FixedZone("", -8*3600)).Format(s.dateLayout)
}

// number writes a price, or a return in percent.
func (s speller) number(v float64) string {
	if math.IsNaN(v) {
		return s.missing
	}
	whole, fraction, _ := strings.Cut(fmt.Sprintf("%.2f", math.Abs(v)), ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		whole = whole[:at] + s.thousands + whole[at:]
	}
	text := whole + s.point + fraction
	switch {
	case s.signs && s.returns:
		text += "%"
	case s.signs:
		text = s.currency + text
	}
	switch {
	case v < 0 && s.brackets:
		return "(" + text + ")"
	case v < 0:
		return "-" + text
	}
	return text
}

// table lays the values out, wide or long, and dresses them up.
func (s speller) table(dates []time.Time, values [][]float64) (rows [][]string) {
	wide := oneOf(s.random, true, false)
	header := append([]string{oneOf(s.random, "Date", "DATE", "Datum", "")}, s.names...)
	if !wide {
		header = []string{"date", oneOf(s.random, "Ticker", "SYMBOL", "asset"), "value"}
	}
	for i, day := range dates {
		row := []string{s.date(day)}
		for j, v := range values[i] {
			if row = append(row, s.number(v)); !wide {
				rows = append(rows, []string{row[0], s.names[j], s.number(v)})
			}
		}
		if wide {
			rows = append(rows, row)
		}
	}
	if oneOf(s.random, true, false) {
		slices.Reverse(rows)
	}
	rows = append([][]string{header}, rows...)
	if header[0] != "" && oneOf(s.random, true, false) {
		for i := range rows {
			rows[i] = slices.Insert(rows[i], 0, strconv.Itoa(i-1))
		}
		rows[0][0] = ""
	}
	blank := make([]string, oneOf(s.random, 1, len(rows[0])))
	note := append([]string{"Source: our own, as of 2024"}, blank[1:]...)
	rows = slices.Insert(rows, 1+s.random.IntN(len(rows)), blank)
	return slices.Concat(oneOf(s.random, nil, [][]string{note, blank}), rows,
		oneOf(s.random, nil, [][]string{blank, note}))
}

func (s speller) save(t *testing.T, rows [][]string) string {
	t.Helper()
	var text strings.Builder
	for _, row := range rows {
		for c, cell := range row {
			if s.quoteAll || strings.ContainsAny(cell, `"`+s.delimiter) {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			if c > 0 {
				text.WriteString(s.delimiter)
			}
			text.WriteString(s.pad + cell + s.pad)
		}
		text.WriteString(s.newline)
	}
	saved, err := s.encoding.NewEncoder().String(text.String())
	if err != nil {
		t.Fatal(err)
	}
	if s.random.IntN(10) == 0 {
		return string(gzipped(t, []byte(saved)))
	}
	return saved
}

// values draws numbers of two decimals, with a few gaps.
func (s speller) values(rows int) [][]float64 {
	values := make([][]float64, rows)
	levels := []float64{5, 80, 2500, 1.2e6}
	for i := range values {
		for j := range levels {
			v := 2 * s.random.NormFloat64()
			if levels[j] *= 1 + v/100; !s.returns {
				v = levels[j]
			}
			if j == i%4 && s.random.IntN(8) == 0 {
				v = math.NaN()
			}
			values[i] = append(values[i], math.Round(100*v)/100)
		}
	}
	return values
}

func TestEverySpellingReadsBackExactly(t *testing.T) {
	dates := weekdays(30)
	for seed := range uint64(1500) {
		s := newSpeller(rand.New(rand.NewPCG(seed, 11)))
		values := s.values(len(dates))
		rows := s.table(dates, values)
		d, err := readText(t, s.save(t, rows), history.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v\n%q", seed, err, rows[:5])
		}
		if !slices.EqualFunc(d.Dates, dates, time.Time.Equal) || len(d.Assets) != len(s.names) {
			t.Fatalf("seed %d: read %q on %v\n%q", seed, d.Assets, d.Dates, rows[:5])
		}
		s.wantValues(t, seed, d, values)
	}
}

func (s *speller) wantValues(t *testing.T, seed uint64, d *history.Data, values [][]float64) {
	t.Helper()
	for j, name := range s.names {
		column := slices.Index(d.Assets, name)
		if column < 0 {
			t.Fatalf("seed %d: %q is not among %q", seed, name, d.Assets)
		}
		for i, day := range d.Dates {
			want := values[i][j]
			if s.returns {
				want /= 100
			}
			if got := d.Value(i, column); got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Fatalf("seed %d: %s on %s is %v, want %v", seed, name, iso(day), got, want)
			}
		}
	}
}
