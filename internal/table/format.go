package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"sync"
)

// The first bytes of the formats that are read.
const (
	gzipMagic    = "\x1f\x8b"
	zipMagic     = "PK\x03\x04"
	parquetMagic = "PAR1\x15"
)

func startsWith(raw []byte, magic string) bool { return bytes.HasPrefix(raw, []byte(magic)) }

// unpack reads the tables in a file's bytes, whose first few tell its format.
// There is one, t itself, unless the file is an archive.
func (t *Table) unpack(ctx context.Context, raw []byte, opts Options) (_ []*Table, err error) {
	if startsWith(raw, gzipMagic) {
		raw, err = gunzip(ctx, raw, opts.Budget)
		if err != nil {
			return nil, t.failed(err)
		}
	}
	if startsWith(raw, zipMagic) {
		return t.readArchive(ctx, raw, opts)
	}
	if err := refuseOtherFormats(raw); err != nil {
		return nil, t.failed(err)
	}
	if startsWith(raw, parquetMagic) {
		err = t.readParquet(ctx, raw, opts.Budget)
	} else {
		err = t.decode(raw, opts)
	}
	if err != nil {
		return nil, t.failed(err)
	}
	return []*Table{t}, t.index()
}

// otherFormats has the first bytes of formats that tables come in, and that are not read.
var otherFormats = []struct{ magic, name string }{
	{"<stata_dta>", "a Stata file"},
	{"ARROW1\x00", "an Arrow or Feather file"},
	{"\x80\x04\x95", "a Python pickle"},
	{"\x80\x05\x95", "a Python pickle"},
	{"\x89HDF\r\n", "an HDF5 file"},
	{"MATLAB 5.0 MAT-file", "a MATLAB file"},
	{"MATLAB 7.3 MAT-file", "a MATLAB file"},
	{"X\n\x00\x00\x00", "an R data file"},
	{"RDX2\nX\n", "an R data file"},
	{"RDX3\nX\n", "an R data file"},
	{"$FL2@(#)", "an SPSS file"},
	{"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xc2\xea\x81\x60", "a SAS file"},
	{"SQLite format 3\x00", "a SQLite database"},
	{"%PDF-", "a PDF"},
	{"\xfd7zXZ\x00", "compressed with xz"},
	{"BZh91AY&SY", "compressed with bzip2"},
	{"\x28\xb5\x2f\xfd", "compressed with Zstandard"},
	{"7z\xbc\xaf\x27\x1c", "a 7-Zip archive"},
	{"Rar!\x1a\x07", "a RAR archive"},
}

// olderStata matches the start of a .dta file up to Stata 12: a version, a byte order, 1 and 0.
var olderStata = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[f-s][\x01\x02]\x01\x00`) })

// refuseOtherFormats names a format that is known and not read, which would otherwise be taken for text.
func refuseOtherFormats(raw []byte) error {
	const refusal = "is %s, which cannot be read; save the table as CSV, .xlsx or Parquet"
	if startsWith(raw, "\xd0\xcf\x11\xe0") {
		return errors.New("is an .xls or password-protected workbook, which cannot be read; " +
			"save it as plain .xlsx or CSV")
	}
	for _, format := range otherFormats {
		if startsWith(raw, format.magic) {
			return fmt.Errorf(refusal, format.name)
		}
	}
	if len(raw) > 3 && raw[3] == 0 && olderStata().Match(raw[:4]) {
		return fmt.Errorf(refusal, "a Stata file")
	}
	return nil
}
