package table

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"slices"
	"strings"
)

// workbook is an open .xlsx file (ECMA-376). It is read here, with the standard
// library's zip and XML readers, because excelize passes over wrong checksums,
// broken XML and missing strings, and returns the rows up to the damage.
type workbook struct {
	// parts is by partKey, and index is the key of the one that lists the sheets.
	parts map[string]*zip.File
	index string

	sheets  []sheet
	strings []string // that cells share by number
	styles  *cellStyles
	// from1904 says that serial dates count from 1904.
	from1904 bool
	// recalculates says that a spreadsheet is to calculate every formula on opening it.
	recalculates bool
}

type sheet struct {
	name, part string
	visible    bool
}

// findWorkbook returns the workbook that an archive is, not yet read, or nil.
func findWorkbook(ctx context.Context, archive *zip.Reader) (*workbook, error) {
	b := &workbook{parts: map[string]*zip.File{}, styles: newCellStyles()}
	for _, f := range archive.File {
		key := partKey(f.Name)
		b.parts[key] = f
		if b.index == "" && path.Base(key) == "workbook.xml" {
			b.index = key // for a writer that leaves out the package's relationships
		}
	}
	if b.parts[relationshipsOf("")] != nil {
		links, err := b.relationships(ctx, "")
		if err != nil {
			return nil, damagedWorkbook(err)
		}
		b.index = links.target("officeDocument", b.index)
	}
	switch {
	case b.index == "":
		return nil, nil
	case path.Ext(b.index) == ".bin":
		return nil, errors.New("is an .xlsb workbook, which cannot be read; save it as .xlsx or CSV")
	}
	return b, nil
}

func damagedWorkbook(err error) error {
	if err == nil || isOverLimit(err) {
		return err
	}
	return fmt.Errorf("the workbook is damaged: %w", err)
}

// readWorkbook reads the sheet asked for, or else the first visible one that is
// wanted, or else the first that holds a table.
func (t *Table) readWorkbook(ctx context.Context, book *workbook, opts Options) error {
	if err := book.open(ctx); err != nil {
		return damagedWorkbook(err)
	}
	candidates, err := book.candidates(opts.Sheet)
	if err != nil {
		return err
	}
	t.Delimiter, t.Epoch1904 = ',', book.from1904
	chosen, err := book.chooseSheet(ctx, t, candidates, opts)
	if err != nil {
		return err
	}
	t.Sheet, t.text, t.rows, t.percentLines = chosen.Sheet, chosen.text, chosen.rows, chosen.percentLines
	for _, s := range candidates {
		if s.name != t.Sheet {
			t.OtherSheets = append(t.OtherSheets, s.name)
		}
	}
	return chosen.uncalculated
}

func (b *workbook) chooseSheet(ctx context.Context, t *Table, candidates []sheet, opts Options) (*Table, error) {
	var fallback *Table
	for _, s := range candidates {
		next, err := b.readSheet(ctx, *t, s, opts.Budget)
		if err != nil {
			return nil, err
		}
		// Without its values, a table may only seem not to be the one wanted.
		mayBeWanted := next.HoldsTable() && (next.uncalculated != nil || opts.Wanted == nil)
		if len(candidates) == 1 || mayBeWanted || opts.Wanted != nil && opts.Wanted(next) {
			return next, nil
		}
		if fallback == nil || !fallback.HoldsTable() && next.HoldsTable() {
			fallback = next
		}
	}
	return fallback, nil
}

// HoldsTable reports whether a sheet has two rows of two cells, as notes seldom do.
func (t *Table) HoldsTable() bool {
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
		if want != "" && strings.EqualFold(strings.TrimSpace(s.name), strings.TrimSpace(want)) {
			return []sheet{s}, nil
		}
		names = append(names, s.name)
		if s.visible {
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

// open verifies the parts of a workbook, and reads all but its sheets, which
// are verified as they are read.
func (b *workbook) open(ctx context.Context) error {
	for key, f := range b.parts {
		if strings.Contains(key, "worksheets") {
			continue
		}
		if err := readPart(ctx, f, func(io.Reader) error { return nil }); err != nil {
			return err
		}
	}
	links, err := b.relationships(ctx, b.index)
	if err != nil {
		return err
	}
	if err := b.walk(ctx, b.index, onStart(func(e xml.StartElement) { b.readIndex(e, links) })); err != nil {
		return err
	}
	folder := path.Dir(b.index)
	if part := links.target("styles", path.Join(folder, "styles.xml")); b.parts[part] != nil {
		if err := b.walk(ctx, part, onStart(b.styles.read)); err != nil {
			return err
		}
	}
	// If the strings are missing, a cell that needs one will say so.
	var shared sharedStrings
	if part := links.target("sharedStrings", path.Join(folder, "sharedstrings.xml")); b.parts[part] != nil {
		err = b.walk(ctx, part, &shared)
	}
	b.strings = shared.all
	return err
}

func (b *workbook) readIndex(e xml.StartElement, links relationships) {
	switch e.Name.Local {
	case "workbookPr": // An extension has an element of the same name.
		b.from1904 = b.from1904 || isTrue(attribute(e, "date1904"))
	case "calcPr":
		b.recalculates = isTrue(attribute(e, "fullCalcOnLoad"))
	case "sheet":
		state := attribute(e, "state")
		s := sheet{name: attribute(e, "name"), part: links.byID[attribute(e, "id")]}
		s.visible = slices.Contains([]string{"", "visible"}, state)
		b.sheets = append(b.sheets, s)
	}
}

// relationships has the keys of the parts that one part refers to, by the ID of
// the link and by the last word of its type.
type relationships struct{ byID, byType map[string]string }

func (r relationships) target(kind, fallback string) string {
	if target, ok := r.byType[kind]; ok {
		return target
	}
	return fallback
}

// relationshipsOf names the part that has the links of another, or with "" those of the whole package.
func relationshipsOf(part string) string {
	folder, name := path.Split(part)
	return folder + "_rels/" + name + ".rels"
}

func (b *workbook) relationships(ctx context.Context, part string) (relationships, error) {
	links := relationships{byID: map[string]string{}, byType: map[string]string{}}
	err := b.walk(ctx, relationshipsOf(part), onStart(func(e xml.StartElement) {
		if e.Name.Local == "Relationship" {
			target := b.resolve(part, attribute(e, "Target"))
			links.byID[attribute(e, "Id")] = target
			links.byType[path.Base(attribute(e, "Type"))] = target
		}
	}))
	return links, err
}

// resolve returns the key of a link's target, which is relative to the folder of the
// part that has the link. Some writers mean the root even without a leading slash.
func (b *workbook) resolve(from, target string) string {
	relative := path.Join(path.Dir(from), partKey(target))
	if !strings.HasPrefix(target, "/") && b.parts[relative] != nil {
		return relative
	}
	return partKey(target)
}

// partKey is the one spelling of a part's name, which is a URI's path in either case.
func partKey(name string) string {
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(name, `\`, "/")), "/")
}

// walk visits the XML of a part, and verifies its checksum.
func (b *workbook) walk(ctx context.Context, key string, visitor xmlVisitor) error {
	if b.parts[key] == nil {
		return fmt.Errorf("the part %s is missing", Quote(key))
	}
	return readPart(ctx, b.parts[key], func(r io.Reader) error { return walkXML(r, visitor) })
}
