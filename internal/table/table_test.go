package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
)

func openText(t *testing.T, text string, opts Options) (*Table, error) {
	t.Helper()
	opts.Stdin = strings.NewReader(text)
	return Open(t.Context(), "-", opts)
}

var longHeader = gzip.Header{Name: strings.Repeat("n", 600), Comment: strings.Repeat("c", 600), Extra: []byte{0, 1}}

func pack(t *testing.T, text string) string {
	t.Helper()
	return packWithHeader(t, text, gzip.Header{})
}

func packWithHeader(t *testing.T, text string, header gzip.Header) string {
	t.Helper()
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	z.Header = header
	_, err := z.Write([]byte(text))
	if err := errors.Join(err, z.Close()); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestOpen(t *testing.T) {
	for _, c := range []struct{ name, text, encoding, want string }{
		{"padding", " a ,\u00a0b\u200b\r\n\r\n , \r\n1,\x1a", "", `1["a" "b"] 4["1" ""]`},
		{"old Mac", "a,b\r1,2\r", "", `1["a" "b"] 2["1" "2"]`},
		{"doubled returns", "a,b\r\r\n1,2\r\r\n", "", `1["a" "b"] 2["1" "2"]`},
		{"quotes", "\"a,\n\"\"x\"\"\", \"b\" \n=\"0700\",5\" disk\n\"1\"2,3", "",
			`1["a,\n\"x\"" "b"] 3["0700" "5\" disk"] 4["\"1\"2" "3"]`},
		{"decimal commas", "a, b;c\n1,5;2\n2,5;3\n", "", `1["a, b" "c"] 2["1,5" "2"] 3["2,5" "3"]`},
		{"semicolon in a title", "x; y\na,b\n1,2\n", "", `1["x; y"] 2["a" "b"] 3["1" "2"]`},
		{"declared", "sep=|\na|b,c\n", "", `2["a" "b,c"]`},
		{"western", "Cr\xe9dit,McDonald\x92s,H\xe9l\xe8ne", "", `1["Crédit" "McDonald’s" "Hélène"]`},
		{"Japanese", "\x93\xfa\x95t,\xbf\xc6\xb0", "", `1["日付" "ｿﾆｰ"]`},
		{"named", "\xc4\xe0\xf2\xe0,a", "windows-1251", `1["Дата" "a"]`},
		{"a mark wins", "\xff\xfea\x00,\x00b\x00", "shift-jis", `1["a" "b"]`},
		{"gzip padded with zeros", pack(t, "a,b\n") + strings.Repeat("\x00", 512), "", `1["a" "b"]`},
		{"gzip with a long header", packWithHeader(t, "a,b\n", longHeader), "", `1["a" "b"]`},
		{"gzip members", pack(t, "a,b\n1,2\n") + pack(t, "3,4\n"), "", `1["a" "b"] 2["1" "2"] 3["3" "4"]`},
	} {
		table, err := openText(t, c.text, Options{Encoding: c.encoding})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		var rows []string
		for i := range table.Len() {
			rows = append(rows, fmt.Sprintf("%d%q", table.Line(i), table.Cells(i, nil)))
		}
		if got := strings.Join(rows, " "); got != c.want {
			t.Errorf("%s: read %s, want %s", c.name, got, c.want)
		}
	}
}

func TestOpenRefuses(t *testing.T) {
	whole := pack(t, strings.Repeat("a,b\n", 100))
	for text, says := range map[string]string{
		"\n , \n":                    "empty",
		"<!DOCTYPE html><html>":      "web page",
		"\xd0\xcf\x11\xe0\xa1":       ".xls",
		"r\x02\x01\x00\x04\x00(\xe9": "Stata",
		"ARROW1\x00\x00":             "Feather",
		"\x89PNG\r\n\x1a\n\x00a":     "not text",
		"\xc7\xe8\xec\xe0,a":         "--encoding",
		"Süd,Börse\n\xeb,1":          "line 2",
		whole + "\x00more":           "damaged",
		whole[:len(whole)-9]:         "cut off",
	} {
		if _, err := openText(t, text, Options{}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%q gives %v, want an error that says %q", text, err, says)
		}
	}
}

func TestLimitOnSize(t *testing.T) {
	text := strings.Repeat("a,b\n", 250)
	for _, saved := range []string{text, pack(t, text), pack(t, text[:996]) + pack(t, text[996:])} {
		if _, err := openText(t, saved, Options{Budget: NewBudget(1000)}); err != nil {
			t.Errorf("at the limit: %v", err)
		}
		if _, err := openText(t, saved, Options{Budget: NewBudget(999)}); !errors.Is(err, errTooLarge) {
			t.Errorf("over the limit: %v", err)
		}
	}
	path := filepath.Join(t.TempDir(), "sparse.csv")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, MaxBytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(t.Context(), path, Options{}); !errors.Is(err, errTooLarge) {
		t.Errorf("a file over the limit: %v", err)
	}
}

// FuzzCells checks that whatever encoding/csv writes is split into the same cells.
func FuzzCells(f *testing.F) {
	f.Add("a,\"b\"", "line\nbreak")
	f.Add(" =\"", "")
	f.Fuzz(func(t *testing.T, a, b string) {
		var text strings.Builder
		err := csv.NewWriter(&text).WriteAll([][]string{{"x", a, b}, {"y", b, a}})
		if err != nil || strings.Contains(a+b, "\r") {
			t.Skip()
		}
		table := &Table{text: text.String(), Delimiter: ','}
		if err := table.index(); err != nil || table.Len() != 2 {
			t.Fatalf("%q has %d rows, %v", table.text, table.Len(), err)
		}
		got, want := table.Cells(1, nil), []string{"y", trim(b), trim(a)}
		if !slices.Equal(got, want) || table.Cell(0, 2) != want[1] {
			t.Fatalf("%q has the cells %q, want %q", table.text, got, want)
		}
	})
}
