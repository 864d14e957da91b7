package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"golang.org/x/text/encoding/htmlindex"
)

func zipped(tb testing.TB, method uint16, parts map[string]string) string {
	tb.Helper()
	var packed bytes.Buffer
	z := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, err := z.CreateHeader(&zip.FileHeader{Name: name, Method: method})
		if err == nil {
			_, err = w.Write([]byte(parts[name]))
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	if err := z.Close(); err != nil {
		tb.Fatal(err)
	}
	return packed.String()
}

func zipOfOne(tb testing.TB, name, content string) string {
	tb.Helper()
	return zipped(tb, zip.Deflate, map[string]string{name: content})
}

const (
	sheetXML = `<x:worksheet xmlns:x="urn:x"><x:sheetData><x:row r="2"><x:c r="B2" t="s"><x:v>1</x:v></x:c>` +
		`<x:c t="inlineStr"><x:is><x:t>a_x002C_b</x:t></x:is></x:c></x:row>` +
		`<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c><x:f>1+1</x:f><x:v>2.5</x:v></x:c></x:row>` +
		`</x:sheetData></x:worksheet>`
	sheetRowsRead = `2["" "東京" "a,b" ""] 3["ab" "2.5" "" ""]`
)

func workbookParts(sheet string) map[string]string {
	return map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="urn:r"><sheets><sheet name="S" r:id="one"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships>
			<Relationship Id="one" Target="/xl/worksheets/sheet1.xml"/></Relationships>`,
		"xl/sharedStrings.xml": `<sst><si><r><t>a</t></r><r><t>b</t></r></si>
			<si><t>東京</t><rPh><t>トウキョウ</t></rPh></si></sst>`,
		"xl/worksheets/sheet1.xml": sheet,
	}
}

func workbookOf(tb testing.TB, sheet string) string {
	tb.Helper()
	return zipped(tb, zip.Deflate, workbookParts(sheet))
}

type quote struct {
	Price float64   `parquet:"A"`
	Other *float32  `parquet:"B,optional"`
	Name  string    `parquet:"name,dict"`
	Cents int64     `parquet:"cents,decimal(2:12)"`
	When  time.Time `parquet:"Date,timestamp(nanosecond)"`
}

const quotesRead = `1["Date" "A" "B" "name" "cents" ""] 2["2024-03-13" "10.5" "0.1" "x,y" "-1.25" ""] ` +
	`3["2024-03-14" "" "" "x,y" "0.07" ""]`

// parquetOf writes a frame as pandas would, whose index is of midnights in Tokyo.
func parquetOf(tb testing.TB, codec compress.Codec, pageVersion int) string {
	tb.Helper()
	first := time.Date(2024, 3, 12, 15, 0, 0, 0, time.UTC)
	var saved bytes.Buffer
	err := parquet.Write(
		&saved,
		[]quote{{10.5, new(float32(0.1)), "x,y", -125, first}, {math.NaN(), nil, "x,y", 7, first.AddDate(0, 0, 1)}},
		parquet.Compression(codec),
		parquet.DataPageVersion(pageVersion),
		parquet.KeyValueMetadata("pandas",
			`{"index_columns": ["Date"], "columns": [{"field_name": "A", "metadata": null},
			{"field_name": "Date", "metadata": {"timezone": "Asia/Tokyo"}}]}`),
	)
	if err != nil {
		tb.Fatal(err)
	}
	return saved.String()
}

// contents reads a file, and writes the lines and cells of each table in it.
func contents(tb testing.TB, saved string, budget *Budget) (string, error) {
	tb.Helper()
	tables, err := OpenAll(tb.Context(), "-", Options{Stdin: strings.NewReader(saved), Budget: budget})
	var rows []string
	for _, t := range tables {
		if t.Member != "" {
			rows = append(rows, t.Stem)
		}
		for i := range t.Len() {
			rows = append(rows, fmt.Sprintf("%d%q", t.Line(i), t.Cells(i, nil)))
		}
	}
	return strings.Join(rows, " "), err
}

// periodsOf writes one of pandas' periods, the 650th from 1970.
func periodsOf(tb testing.TB, frequency string) string {
	tb.Helper()
	var saved bytes.Buffer
	err := parquet.Write(&saved, []struct{ P int64 }{{650}},
		parquet.KeyValueMetadata("pandas",
			`{"columns": [{"field_name": "P", "numpy_type": "period[`+frequency+`]"}]}`))
	if err != nil {
		tb.Fatal(err)
	}
	return saved.String()
}

func TestContainers(t *testing.T) {
	folder := map[string]string{"d/B.csv": "b,2", "d/A.CSV": "a,1", "README.txt": "x", "__MACOSX/d/A.csv": "x"}
	var older bytes.Buffer
	type row struct {
		Day   int32            `parquet:"day,date"`
		Stamp deprecated.Int96 `parquet:"__index_level_0__"`
	}
	if err := parquet.Write(&older, []row{{19795, deprecated.Int96{5, 0, 2460384}}}); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string][2]string{
		"workbook":            {workbookOf(t, sheetXML), sheetRowsRead},
		"zipped workbook":     {zipOfOne(t, "b.xlsx", workbookOf(t, sheetXML)), "b " + sheetRowsRead},
		"zipped folder":       {zipped(t, zip.Deflate, folder), `A 1["a" "1"] B 1["b" "2"]`},
		"days":                {periodsOf(t, "D"), `1["P" ""] 2["1971-10-13" ""]`},
		"months":              {periodsOf(t, "M"), `1["P" ""] 2["2024-03-31" ""]`},
		"quarters":            {periodsOf(t, "Q-DEC"), `1["P" ""] 2["2132-09-30" ""]`},
		"zipped by pandas":    {zipped(t, zip.Deflate, map[string]string{"prices": "a,1"}), `prices 1["a" "1"]`},
		"Parquet":             {parquetOf(t, &parquet.Uncompressed, 1), quotesRead},
		"Parquet, Snappy":     {parquetOf(t, &parquet.Snappy, 1), quotesRead},
		"Parquet, gzip":       {parquetOf(t, &parquet.Gzip, 2), quotesRead},
		"Parquet, Zstandard":  {parquetOf(t, &parquet.Zstd, 2), quotesRead},
		"Parquet, older time": {older.String(), `1["" "day" ""] 2["2024-03-14" "2024-03-13" ""]`},
	} {
		if got, err := contents(t, c[0], nil); err != nil || got != c[1] {
			t.Errorf("%s: read %s, %v, want %s", name, got, err, c[1])
		}
	}
}

func TestBrokenContainersAreRefused(t *testing.T) {
	outOfOrder := strings.Replace(sheetXML, "<x:row>", `<x:row r="1">`, 1)
	for name, c := range map[string][2]string{
		"a sheet that ends early":  {workbookOf(t, strings.SplitAfter(sheetXML, "</x:row>")[0]), "damaged"},
		"a sheet with broken XML":  {workbookOf(t, strings.Replace(sheetXML, "2.5</x:v>", "2.5</x:w>", 1)), "damaged"},
		"an empty sheet part":      {workbookOf(t, ""), "damaged"},
		"a string that is missing": {workbookOf(t, strings.Replace(sheetXML, "<x:v>1<", "<x:v>7<", 1)), "lacks"},
		"rows out of order":        {workbookOf(t, outOfOrder), "follows row 2"},
		"an archive of no tables":  {zipped(t, zip.Store, map[string]string{"a.pdf": "x", "b.pdf": "y"}), "no .csv"},
		"an archive in an archive": {zipOfOne(t, "a.zip", zipOfOne(t, "a.csv", "a,1")), "within"},
		"another compression":      {parquetOf(t, &parquet.Lz4Raw, 1), "Snappy"},
	} {
		if _, err := contents(t, c[0], nil); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s gives %v, want an error that says %q", name, err, c[1])
		}
	}
}

// A flipped bit or a lost end must be refused, unless it is in bytes that mean nothing.
func TestDamageNeverChangesWhatIsRead(t *testing.T) {
	text := strings.Repeat("2024-03-13,10.5\n", 20)
	for name, whole := range map[string]string{
		"workbook": workbookOf(t, sheetXML), "gzip": pack(t, text),
		"zip":        zipped(t, zip.Deflate, map[string]string{"A.csv": text, "B.csv": text}),
		"stored zip": zipped(t, zip.Store, map[string]string{"A.csv": text}),
	} {
		want, err := contents(t, whole, nil)
		if err != nil {
			t.Fatal(err)
		}
		for at := len("PK\x03\x04"); at < len(whole); at++ {
			flipped := []byte(whole)
			flipped[at] ^= 1 << (at % 8)
			for _, damaged := range []string{string(flipped), whole[:at]} {
				if got, err := contents(t, damaged, NewBudget(1<<20)); err == nil && got != want {
					t.Fatalf("the %s, damaged at byte %d of %d, reads as %s", name, at, len(whole), got)
				}
			}
		}
	}
}

func TestContainersObeyTheLimit(t *testing.T) {
	const limit = 100_000
	long := strings.Repeat("x", 1000)
	var repeats bytes.Buffer
	if err := parquet.Write(
		&repeats,
		slices.Repeat([]quote{{Name: long}}, 200),
		parquet.Compression(&parquet.Zstd),
	); err != nil {
		t.Fatal(err)
	}
	for name, saved := range map[string]string{
		"zip":                       zipOfOne(t, "a.csv", strings.Repeat("a,1\n", limit/4+1)),
		"gzip in zip":               zipOfOne(t, "a.csv.gz", pack(t, strings.Repeat("a,1\n", limit/4+1))),
		"a sheet of far cells":      workbookOf(t, farCells(10)),
		"Parquet with a dictionary": repeats.String(),
	} {
		if _, err := contents(t, saved, NewBudget(limit)); !errors.Is(err, errTooLarge) || len(saved) > limit/10 {
			t.Errorf("%s of %d bytes gives %v", name, len(saved), err)
		}
	}
}

func TestCodePagesAreKnownByTheirWords(t *testing.T) {
	for name, text := range map[string]string{
		"euc-kr": "일자,종가,거래량", "gb18030": "日期,收盘,成交量", "big5": "日期,收盤價", "windows-1251": "Дата,Цена",
		"windows-1254": "Tarih,Kapanış", "windows-874": "วันที่,ราคาปิด",
		"windows-1256": "التاريخ,إغلاق", "windows-1252": "Date,Clôture,Año",
	} {
		enc, err := htmlindex.Get(name)
		if err != nil {
			t.Fatal(err)
		}
		saved, _ := enc.NewEncoder().String(text)
		if table, err := openText(t, saved, Options{}); err != nil || table.Text(0) != text || !table.EncodingGuessed {
			t.Errorf("%s: read %+v, %v", name, table, err)
		}
	}
}

// FuzzContainers checks that any archive or Parquet file is read or refused, within its budget.
func FuzzContainers(f *testing.F) {
	for _, seed := range []string{
		workbookOf(f, sheetXML), zipped(f, zip.Store, map[string]string{"A.csv": "a,1", "B.csv": "b,2"}),
		parquetOf(f, &parquet.Uncompressed, 1), parquetOf(f, &parquet.Snappy, 2), parquetOf(f, &parquet.Zstd, 1),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, saved string) { checkSize(t, saved) })
}

// FuzzSheet is the same for a sheet's XML, which checksums would keep from the other.
func FuzzSheet(f *testing.F) {
	f.Add(sheetXML)
	f.Fuzz(func(t *testing.T, sheet string) { checkSize(t, workbookOf(t, sheet)) })
}

func checkSize(t *testing.T, saved string) {
	t.Helper()
	const limit = 1 << 20
	tables, err := OpenAll(t.Context(), "-", Options{Stdin: strings.NewReader(saved), Budget: NewBudget(limit)})
	if err != nil && !strings.HasPrefix(err.Error(), "standard input") {
		t.Fatalf("the error %q does not name the file", err)
	}
	for _, table := range tables {
		if table.Size() > 3*limit { // a code page may take three bytes for one
			t.Fatalf("read %d bytes", table.Size())
		}
	}
}
