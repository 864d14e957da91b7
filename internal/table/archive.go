package table

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

var tableExtensions = []string{".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".parquet", ".pq"}

// IsTableName reports whether a file in a folder or an archive should be read.
// It passes over hidden files, Excel's lock files and a README.
func IsTableName(name string) bool {
	base := Stem(name)
	return base != name && !strings.HasPrefix(name, ".") && !strings.HasPrefix(name, "~$") &&
		!strings.EqualFold(base, "readme") && !strings.EqualFold(filepath.Ext(base), ".tar")
}

// Stem is a file's name without .gz or .zip and a table's extension: 0700.HK for 0700.HK.csv.gz.
func Stem(path string) string {
	name := filepath.Base(path)
	for _, extensions := range [][]string{{".gz", ".zip"}, tableExtensions} {
		if ext := filepath.Ext(name); slices.Contains(extensions, strings.ToLower(ext)) {
			name = strings.TrimSuffix(name, ext)
		}
	}
	return name
}

// readArchive reads a workbook, or else the tables in a zip archive, in the
// order of their names. Its unpacked size is charged before anything is unpacked.
func (t *Table) readArchive(ctx context.Context, raw []byte, opts Options) ([]*Table, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, t.failed(fmt.Errorf("the workbook or archive is damaged or cut off: %w", err))
	}
	opts.Budget.refund(int64(len(raw)))
	for _, f := range archive.File {
		if err := opts.Budget.take(int64(min(f.UncompressedSize64, MaxBytes+1))); err != nil {
			return nil, t.failed(err)
		}
		if err := checkName(raw, f); err != nil {
			return nil, t.failed(err)
		}
	}
	if i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, "workbook.xml") }); i >= 0 {
		if err := t.readWorkbook(ctx, archive, archive.File[i].Name, opts); err != nil {
			return nil, t.failed(err)
		}
		return []*Table{t}, nil
	}
	members := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool { return f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") })
	if len(members) > 1 {
		members = slices.DeleteFunc(members, func(f *zip.File) bool { return !IsTableName(path.Base(f.Name)) })
	}
	switch {
	case t.Member != "":
		return nil, t.failed(errors.New("is an archive within an archive; unpack it"))
	case len(members) == 0:
		return nil, t.failed(errors.New("is a zip archive with no .csv, .tsv, .txt, .xlsx or .parquet file in it; save it as .xlsx or CSV"))
	}
	slices.SortFunc(members, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	tables := make([]*Table, len(members))
	for i, f := range members {
		name := strings.ToValidUTF8(f.Name, "?")
		tables[i] = &Table{Name: t.Name + "/" + printable(name), Stem: Stem(name), Member: name}
		content := make([]byte, f.UncompressedSize64)
		err := readPart(ctx, f, func(r io.Reader) error {
			_, err := io.ReadFull(r, content)
			return err
		})
		if err != nil {
			return nil, t.failed(fmt.Errorf("the archive is damaged: %w", err))
		}
		if _, err := tables[i].read(ctx, content, opts); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// checkName compares the two copies of a member's name, which no checksum
// covers. A changed name would be another asset's, or would hide the member.
func checkName(raw []byte, f *zip.File) error {
	const mostBetween = 1 << 17 // the name, and an extra field of up to 64 KiB
	at, err := f.DataOffset()
	if err == nil && at <= int64(len(raw)) {
		header := raw[max(0, at-mostBetween):at]
		if i := bytes.LastIndex(header, []byte("PK\x03\x04")); i >= 0 && bytes.Contains(header[i:], []byte(f.Name)) {
			return nil
		}
	}
	return fmt.Errorf("the workbook or archive is damaged: %s is not where its index says", Quote(f.Name))
}

// readPart hands a member of an archive to read. It then reads on to the end,
// as only there are the length and the checksum verified.
func readPart(ctx context.Context, f *zip.File, read func(io.Reader) error) error {
	part, err := f.Open()
	if err == nil {
		defer part.Close()
		r := cancellable{ctx, part}
		if err = read(r); err == nil {
			_, err = io.Copy(io.Discard, r)
		}
	}
	if err != nil && !errors.Is(err, errTooLarge) {
		return fmt.Errorf("%s: %w", printable(f.Name), err)
	}
	return err
}

// printable returns a name from a file as it is, or quoted if it could disturb a terminal.
func printable(name string) string {
	if quoted := Quote(name); quoted[1:len(quoted)-1] != name {
		return quoted
	}
	return name
}
