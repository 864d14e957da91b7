package table

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

func parquetFile[Row any](t *testing.T, rows []Row, options ...parquet.WriterOption) string {
	t.Helper()
	var saved bytes.Buffer
	if err := parquet.Write(&saved, rows, options...); err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

// withFooter returns a Parquet file with its metadata changed.
func withFooter(t *testing.T, saved string, change func(*format.FileMetaData)) string {
	t.Helper()
	end := len(saved) - 8
	start := end - int(binary.LittleEndian.Uint32([]byte(saved[end:])))
	var metadata format.FileMetaData
	if _, err := decodeThrift([]byte(saved[start:end]), &metadata); err != nil {
		t.Fatal(err)
	}
	change(&metadata)
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &metadata)
	if err != nil {
		t.Fatal(err)
	}
	return saved[:start] + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + "PAR1"
}

// berlinSchema is an Arrow schema of one timestamp column, Date, laid out as the format specifies.
const berlinSchema = "\xff\xff\xff\xff\x80\x00\x00\x00" + // the continuation mark, and the size
	"\x10\x00\x00\x00" + // the root
	"\x0a\x00\x08\x00\x00\x00\x00\x00\x04\x00\x00\x00" + "\x0c\x00\x00\x00\x0c\x00\x00\x00" + // Message
	"\x08\x00\x08\x00\x00\x00\x04\x00" + "\x08\x00\x00\x00\x04\x00\x00\x00" + // Schema
	"\x01\x00\x00\x00\x10\x00\x00\x00" + // its fields
	"\x0c\x00\x10\x00\x04\x00\x00\x00\x0c\x00\x08\x00" + // Field's offsets
	"\x0c\x00\x00\x00\x0c\x00\x00\x00\x1c\x00\x00\x00\x0a\x00\x00\x00" + // Field
	"\x04\x00\x00\x00Date\x00\x00\x00\x00" +
	"\x08\x00\x08\x00\x00\x00\x04\x00" + "\x08\x00\x00\x00\x04\x00\x00\x00" + // Timestamp
	"\x0d\x00\x00\x00Europe/Berlin\x00\x00\x00"

func TestTimestampsKeepTheirZone(t *testing.T) {
	type row struct {
		Date time.Time `parquet:"Date,timestamp(microsecond)"`
	}
	rows := []row{{time.Date(2024, 3, 12, 23, 0, 0, 0, time.UTC)}}
	schema := parquet.KeyValueMetadata("ARROW:schema", base64.StdEncoding.EncodeToString([]byte(berlinSchema)))
	wantContents(t, "Berlin", parquetFile(t, rows, schema), `1["Date" ""] 2["2024-03-13" ""]`)
	wantContents(t, "no zone", parquetFile(t, rows), `1["Date" ""] 2["2024-03-12 23:00:00+00:00" ""]`)
	wantRefusal(
		t,
		"a broken schema",
		parquetFile(t, rows, parquet.KeyValueMetadata("ARROW:schema", "AAAAAAA=")),
		"damaged",
	)
}

func TestParquetNumbers(t *testing.T) {
	type row struct {
		Code  int32   `parquet:"code,decimal(0:9)"`
		Day   int64   `parquet:"day,decimal(2:12)"`
		Price [2]byte `parquet:"price,decimal(3:4)"`
		Count uint32  `parquet:"count"`
	}
	saved := parquetFile(t, []row{{12510, 2024031300, [2]byte{0xff, 0xce}, 1 << 31}})
	wantContents(
		t,
		"numbers",
		saved,
		`1["code" "day" "price" "count" ""] 2["12510" "20240313" "-0.05" "2147483648" ""]`,
	)
}

func TestPairsOfNames(t *testing.T) {
	for names, want := range map[string]string{
		"Date|('Close', 'A')|('Close', 7203)":           "[[Date Close Close] [ A 7203]]",
		`('Date', '')|("L'Or", 'Close')|('B', 'Close')`: "[[Date L'Or B] [ Close Close]]",
		"('Date', '')|('Close', 'A')|('Open', 'B')":     "[[Date ('Close', 'A') ('Open', 'B')]]",
		"Date|(a)": "[[Date (a)]]",
	} {
		var columns []parquetColumn
		for name := range strings.SplitSeq(names, "|") {
			columns = append(columns, parquetColumn{name: name})
		}
		if got := fmt.Sprint(parquetHeader(columns)); got != want {
			t.Errorf("%s gives %s, want %s", names, got, want)
		}
	}
}

type named struct {
	Name string `parquet:"name,dict"`
}

func TestAnEmptyRowGroupIsPassedOver(t *testing.T) {
	saved := withFooter(t, parquetFile(t, []named{{"AAA"}}), func(file *format.FileMetaData) {
		empty := file.RowGroups[0]
		empty.NumRows, empty.Columns = 0, slices.Clone(empty.Columns)
		chunk := &empty.Columns[0].MetaData
		chunk.TotalCompressedSize = chunk.DataPageOffset - chunk.DictionaryPageOffset
		chunk.NumValues, chunk.DataPageOffset = 0, 0
		file.RowGroups = append(file.RowGroups, empty)
	})
	wantContents(t, "an empty group", saved, `1["name" ""] 2["AAA" ""]`)
}

func TestADamagedDictionaryIsRefused(t *testing.T) {
	saved := parquetFile(t, []named{{"AAA"}})
	wantRefusal(t, "a dictionary", strings.Replace(saved, "AAA", "AAB", 1), "checksum")
}

func TestParquetUnfoldsWithinLimits(t *testing.T) {
	type prefixed struct {
		Name *string `parquet:"name,optional"`
	}
	long, zstd := strings.Repeat("x", maxCellBytes), parquet.Compression(&parquet.Zstd)
	wantRefusal(t, "a long cell", parquetFile(t, []named{{long + "x"}}, zstd), "a cell is")
	wantRefusal(t, "a dictionary", parquetFile(t, slices.Repeat([]named{{long[:1000]}}, 40_000), zstd), "unfolds")
	for version := 1; version <= 2; version++ {
		saved := []byte(parquetFile(
			t,
			slices.Repeat([]prefixed{{&long}}, 8),
			zstd,
			parquet.DataPageVersion(
				version,
			),
			parquet.PageBufferSize(1<<30),
			parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.DeltaByteArray),
		))
		file, err := parquet.OpenFile(bytes.NewReader(saved), int64(len(saved)))
		if err != nil {
			t.Fatal(err)
		}
		pages := pageChecker{raw: saved, budget: NewBudget(MaxBytes)}
		if err := pages.checkFile(t.Context(), file); err != nil || pages.paid/maxCellBytes != 8 {
			t.Errorf("strings that share their start are charged %d bytes before they are decoded, %v", pages.paid, err)
		}
	}
}

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestAPartitionedFolderIsOneTable(t *testing.T) {
	type quote struct{ Date, Close string }
	type reordered struct{ Close, Note, Date string }
	files := map[string]string{
		"_SUCCESS": "", "ticker=B/.part-0.parquet.crc": "x", "_temporary/ticker=C/part-0.parquet": "x",
		"ticker=A%2FS/year=2024/part-0.parquet": parquetFile(t, []quote{{"2024-03-13", "1"}}),
		"ticker=B/year=2024/part-0.parquet":     parquetFile(t, []reordered{{"2", "late", "2024-03-14"}}),
	}
	table, err := Open(t.Context(), folderOf(t, files), Options{})
	if err != nil {
		t.Fatal(err)
	}
	const want = "Date,Close,ticker,Note,\n2024-03-13,1,A/S,,\n2024-03-14,2,B,late,\n"
	if table.text != want || !table.Stored() {
		t.Errorf("read %q, want %q", table.text, want)
	}
	files["ticker=C/part-0.parquet"] = files["ticker=B/year=2024/part-0.parquet"]
	if more, err := Open(t.Context(), folderOf(t, files), Options{}); err != nil || more.Hash() == table.Hash() {
		t.Errorf("another part leaves the hash as it was, %v", err)
	}
	files["_delta_log/0.json"] = "{}"
	if _, err := Open(t.Context(), folderOf(t, files), Options{}); err == nil {
		t.Error("a Delta table is read with the files that it has replaced")
	}
}
