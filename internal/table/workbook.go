package table

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/transform"
)

// workbook is an open .xlsx file (ECMA-376). It is read here, with the standard
// library's zip and XML readers, because excelize passes over wrong checksums,
// broken XML and missing strings, and returns the rows up to the damage.
type workbook struct {
	parts   map[string]*zip.File // by lower-case path
	sheets  []sheet
	strings []string // that cells share by number
	// from1904 says that serial dates count from 1904.
	from1904 bool
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
	part  string
}

// readWorkbook reads the sheet asked for, or else the first visible one that is
// wanted, or else the first that holds a table.
func (t *Table) readWorkbook(ctx context.Context, archive *zip.Reader, index string, opts Options) error {
	book, err := openWorkbook(ctx, archive, index)
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	candidates, err := book.candidates(opts.Sheet)
	if err != nil {
		return err
	}
	t.Delimiter, t.Epoch1904 = ',', book.from1904
	var chosen *Table
	for _, s := range candidates {
		next := *t
		if next.text, err = book.sheetText(ctx, s, opts.Budget); err != nil {
			return err
		}
		if err := next.index(); err != nil {
			return err
		}
		next.Sheet = s.Name
		if len(candidates) == 1 || next.holdsTable() && (opts.Wanted == nil || opts.Wanted(&next)) {
			chosen = &next
			break
		}
		if chosen == nil || !chosen.holdsTable() && next.holdsTable() {
			chosen = &next
		}
	}
	t.Sheet, t.text, t.rows = chosen.Sheet, chosen.text, chosen.rows
	for _, s := range candidates {
		if s.Name != t.Sheet {
			t.OtherSheets = append(t.OtherSheets, s.Name)
		}
	}
	return nil
}

// holdsTable reports whether a sheet has two rows of two cells, as notes seldom do.
func (t *Table) holdsTable() bool {
	wide := 0
	for row := 0; row < t.Len() && wide < 2; row++ {
		if Filled(t.Cells(row, nil)) >= 2 {
			wide++
		}
	}
	return wide == 2
}

// candidates returns the sheet that is named, or else the visible ones.
func (b *workbook) candidates(want string) ([]sheet, error) {
	var names []string
	var visible []sheet
	for _, s := range b.sheets {
		if want != "" && strings.EqualFold(strings.TrimSpace(s.Name), strings.TrimSpace(want)) {
			return []sheet{s}, nil
		}
		if names = append(names, s.Name); s.State == "" || s.State == "visible" {
			visible = append(visible, s)
		}
	}
	switch {
	case want != "":
		return nil, fmt.Errorf("--sheet %q is not among its sheets, %q", want, names)
	case visible == nil:
		return nil, errors.New("the workbook has no visible sheet; name one with --sheet")
	}
	return visible, nil
}

// openWorkbook verifies the parts of a workbook, and reads its list of sheets
// and its strings. Sheets are verified as they are read.
func openWorkbook(ctx context.Context, archive *zip.Reader, index string) (*workbook, error) {
	b := &workbook{parts: map[string]*zip.File{}}
	for _, f := range archive.File {
		b.parts[partKey(f.Name)] = f
		if !strings.Contains(f.Name, "worksheets") {
			if err := readPart(ctx, f, func(io.Reader) error { return nil }); err != nil {
				return nil, err
			}
		}
	}
	var contents struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheet `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	folder, name := path.Split(partKey(index))
	if err := b.decode(ctx, folder+name, func(d *xml.Decoder) error { return d.Decode(&contents) }); err != nil {
		return nil, err
	}
	if err := b.decode(ctx, folder+"_rels/"+name+".rels", func(d *xml.Decoder) error { return d.Decode(&links) }); err != nil {
		return nil, err
	}
	b.sheets, b.from1904 = contents.Sheets, contents.Properties.From1904
	stringsPart := folder + "sharedstrings.xml"
	for _, link := range links.All {
		target := partKey(link.Target)
		if !strings.HasPrefix(link.Target, "/") && b.parts[path.Join(folder, target)] != nil {
			target = path.Join(folder, target)
		}
		if strings.HasSuffix(link.Type, "/sharedStrings") {
			stringsPart = target
		}
		if i := slices.IndexFunc(b.sheets, func(s sheet) bool { return s.Link == link.ID }); i >= 0 {
			b.sheets[i].part = target
		}
	}
	if b.parts[stringsPart] == nil {
		return b, nil // a cell that needs a string will say so
	}
	return b, b.decode(ctx, stringsPart, b.readStrings)
}

func partKey(name string) string {
	return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(name, `\`, "/")), "/")
}

// decode hands the XML of a part to read, and verifies its checksum.
func (b *workbook) decode(ctx context.Context, name string, read func(*xml.Decoder) error) error {
	if b.parts[name] == nil {
		return fmt.Errorf("the part %s is missing", Quote(name))
	}
	return readPart(ctx, b.parts[name], func(r io.Reader) error {
		d := xml.NewDecoder(r)
		d.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
			enc, _, err := lookUpEncoding(charset)
			if err != nil {
				return nil, err
			}
			return transform.NewReader(r, enc.NewDecoder()), nil
		}
		return read(d)
	})
}
