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
	return base != name && !isHidden(name) &&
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

// readArchive reads a workbook, or else the tables in a zip archive, in the order of their names.
func (t *Table) readArchive(ctx context.Context, raw []byte, opts Options) ([]*Table, error) {
	archive, err := openArchive(raw, opts.Budget)
	if err != nil {
		return nil, t.failed(err)
	}
	book, err := findWorkbook(ctx, archive)
	if book != nil {
		err = t.readWorkbook(ctx, book, opts)
	}
	members := tableMembers(archive, opts.Encoding)
	switch {
	case err != nil:
		return nil, t.failed(err)
	case book != nil:
		return []*Table{t}, nil
	case t.Member != "":
		return nil, t.failed(errors.New("is an archive within an archive; unpack it"))
	case len(members) == 0:
		return nil, t.failed(errors.New(
			"is a zip archive with no .csv, .tsv, .txt, .xlsx or .parquet file in it; save it as .xlsx or CSV"))
	}
	tables := make([]*Table, len(members))
	for i, m := range members {
		tables[i], err = t.readMember(ctx, m, opts)
		if err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// openArchive charges the unpacked size of an archive before anything is unpacked.
func openArchive(raw []byte, budget *Budget) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, fmt.Errorf("the workbook or archive is damaged or cut off: %w", err)
	}
	budget.refund(int64(len(raw)))
	for _, f := range archive.File {
		if err := budget.take(int64(min(f.UncompressedSize64, MaxBytes+1))); err != nil {
			return nil, err
		}
		if err := checkName(raw, f); err != nil {
			return nil, err
		}
	}
	return archive, nil
}

// member is a file in an archive, with its path in UTF-8.
type member struct {
	file *zip.File
	name string
}

// tableMembers returns the members to read, in order: the only file, or else those named as tables are.
func tableMembers(archive *zip.Reader, textEncoding string) []member {
	var members []member
	for i, name := range memberNames(archive.File, textEncoding) {
		isFolder := archive.File[i].FileInfo().IsDir() || strings.HasSuffix(name, "/")
		if !isFolder && !strings.HasPrefix(name, "__MACOSX/") {
			members = append(members, member{archive.File[i], name})
		}
	}
	if len(members) > 1 {
		members = slices.DeleteFunc(members, func(m member) bool { return !IsTableName(path.Base(m.name)) })
	}
	slices.SortFunc(members, func(a, b member) int { return strings.Compare(a.name, b.name) })
	return members
}

func (t *Table) readMember(ctx context.Context, m member, opts Options) (*Table, error) {
	content := make([]byte, m.file.UncompressedSize64)
	err := readPart(ctx, m.file, func(r io.Reader) error {
		_, err := io.ReadFull(r, content)
		return err
	})
	if err != nil {
		return nil, t.failed(fmt.Errorf("the archive is damaged: %w", err))
	}
	table := &Table{Name: t.Name + "/" + printable(m.name), Stem: Stem(m.name), Member: m.name}
	_, err = table.read(ctx, content, opts)
	return table, err
}

// checkName compares the two copies of a member's name, which no checksum
// covers. A changed name would be another asset's, or would hide the member.
func checkName(raw []byte, f *zip.File) error {
	const mostBetween = 1 << 17 // the name, and an extra field of up to 64 KiB
	at, err := f.DataOffset()
	if err == nil && at <= int64(len(raw)) {
		header := raw[max(0, at-mostBetween):at]
		if i := bytes.LastIndex(header, []byte(zipMagic)); i >= 0 && bytes.Contains(header[i:], []byte(f.Name)) {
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
		err = read(r)
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
	}
	if err != nil && !isOverLimit(err) {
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
