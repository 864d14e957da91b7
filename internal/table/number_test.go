package table

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for _, c := range []struct {
		style Decimal
		form  Form
		value float64
		cells string // separated by |
	}{
		{Point, Plain, 1234.5, "1234.5|+1234.5|1,234.5|1'234.50|1 234.5|1.2345E+03|'1234.5|１２３４．５|١٬٢٣٤٫٥"},
		{Comma, Plain, 1234.5, "1234,5|1.234,5|1\u00a0234,5|1\u202f234,50|1,2345e3"},
		{Point, Plain, -0.5, "-.5|(0.5)|(.5)|−0.5|0.5-|▲0.5|- 0.5"},
		{Point, Plain, 1234567, "1,234,567|12,34,567|1234567."},
		{Point, PercentSign, -1.5, "-1.5%|(1.5%)|(1.5)%|-1.5 %|-1.5％"},
		{Point, CurrencySign, -12, `-$12|$-12|($12.00)|$ (12)|-12 €|HK$-12|-12 USD|-\12|-12円`},
		{Point, Missing, 0, "|NA|n/a|NaN|null|#N/A|#N/A N/A|-|."},
		{Point, Invalid, 0, "1O2.5|1,5|0,123|1,23,4|1234,567|1.2.3|--1|(-1)|(1|1e|e5|" +
			"inf|0x10|1_000|$5%|1.2M|about 5|#DIV/0!|1 2|1e999|2024-03-13"},
		{Comma, Invalid, 0, "1.5|0.123|1,234.5|13.03.2024"},
	} {
		for cell := range strings.SplitSeq(c.cells, "|") {
			v, form := ParseNumber(cell, c.style)
			if form != c.form || form.IsNumber() && v != c.value || !form.IsNumber() && !math.IsNaN(v) {
				t.Errorf(
					"%q with a decimal %v is %v of form %d, want %v of form %d",
					cell,
					c.style,
					v,
					form,
					c.value,
					c.form,
				)
			}
		}
	}
}

func TestPlainNumbersAreRoundedAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		v := random.NormFloat64() * math.Pow(10, float64(random.IntN(60)-30))
		cell := strconv.FormatFloat(v, "feG"[random.IntN(3)], random.IntN(22)-1, 64)
		want, _ := strconv.ParseFloat(cell, 64)
		if got, _ := ParseNumber(cell, Point); math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%s is %v, want %v", cell, got, want)
		}
	}
}

// FuzzParseNumber checks the fast path against the general one and against strconv.
func FuzzParseNumber(f *testing.F) {
	for _, seed := range []string{"-1.5e-3", "9007199254740993", "(1,234.5)", "1 234,5 €", ".5%", "0,", "１２"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		checkNumber(t, cell, Point)
		checkNumber(t, cell, Comma)
	})
}

func checkNumber(t *testing.T, cell string, style Decimal) {
	t.Helper()
	v, form := ParseNumber(cell, style)
	if form.IsNumber() == math.IsNaN(v) || math.IsInf(v, 0) {
		t.Fatalf("%q is %v of form %d", cell, v, form)
	}
	if _, plain := parsePlain(cell, byte(style)); !plain {
		return
	}
	want, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if slow, _ := parseSpelled(cell, style); err != nil || v != want || slow != want {
		t.Fatalf("%q is %v, and %v the long way; strconv gives %v, %v", cell, v, slow, want, err)
	}
}

func TestStyleVote(t *testing.T) {
	for _, c := range []struct {
		delimiter byte
		cells     string
		want      Decimal // 0 if the cells do not tell
	}{
		{';', "1.250 1.260 1.270,5", Comma},
		{';', "1.250 1.260 0.998", Point},
		{';', "1.250 1.260.000", Comma},
		{',', "1,250 998", Point},
		{',', "1,250 99,8", Comma},
		{'\t', "12 13", Point},
		{'\t', "1,250 998", 0},
		{';', strings.Repeat("98,500 ", 100) + "98.5", 0},
	} {
		var vote StyleVote
		for cell := range strings.FieldsSeq(c.cells) {
			vote.Add(0, cell)
		}
		got, err := vote.Decide(&Table{Delimiter: c.delimiter, rows: make([]span, 1)}, 0)
		if got != c.want || (err != nil) != (c.want == 0) {
			t.Errorf("%.40s gives %q, %v, want %q", c.cells, byte(got), err, byte(c.want))
		}
	}
}

// FuzzPlainNumbers checks the one-pass reading of a row against that of its cells.
func FuzzPlainNumbers(f *testing.F) {
	for _, seed := range []string{
		"x,1.5,-2e-3", `"a,b",,7`, "x,1,", "x,1", "x,1,2,", "x,1,2,3", "x,1e,2", "x,-,2", "x,1e999,2", "x, 1,2",
		"x",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkPlainNumbers)
}

func checkPlainNumbers(t *testing.T, row string) {
	table := &Table{text: row, Delimiter: ',', rows: []span{{end: uint32(len(row))}}}
	cells, got := table.Cells(0, nil), make([]float64, 2)
	if !table.PlainNumbers(0, 1, Point, got) {
		if len(cells) == 3 && strings.HasSuffix(row, ","+cells[1]+","+cells[2]) && isPlainOrEmpty(cells[1]) &&
			isPlainOrEmpty(cells[2]) {
			t.Fatalf("%q did not take the short cut", row)
		}
		return
	}
	if len(cells) != 3 {
		t.Fatalf("%q has %d cells, but was read as %v", row, len(cells), got)
	}
	for k, cell := range cells[1:] {
		want, _ := ParseNumber(cell, Point)
		if !isPlainOrEmpty(cell) || math.Float64bits(got[k]) != math.Float64bits(want) {
			t.Fatalf("in %q, %q is %v, want %v", row, cell, got[k], want)
		}
	}
}

func isPlainOrEmpty(cell string) bool {
	_, plain := parsePlain(cell, '.')
	return plain || cell == ""
}
