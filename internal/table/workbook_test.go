package table

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// sheetOf writes a sheet of rows, each given as the XML of its cells.
func sheetOf(after string, rows ...string) string {
	return "<worksheet><sheetData><row>" + strings.Join(rows, "</row><row>") + "</row></sheetData>" + after +
		"</worksheet>"
}

// cellsOf writes texts as inline strings, and leaves an empty one out.
func cellsOf(texts ...string) string {
	return `<c t="inlineStr"><is><t>` + strings.Join(texts, `</t></is></c><c t="inlineStr"><is><t>`) + `</t></is></c>`
}

func wantContents(t *testing.T, name, saved, want string) {
	t.Helper()
	if got, err := contents(t, saved, nil); err != nil || got != want {
		t.Errorf("%s: read %s, %v, want %s", name, got, err, want)
	}
}

func wantRefusal(t *testing.T, name, saved, says string) {
	t.Helper()
	if _, err := contents(t, saved, nil); err == nil || !strings.Contains(err.Error(), says) {
		t.Errorf("%s gives %v, want an error that says %q", name, err, says)
	}
}

func TestCellsReadAsASpreadsheetShowsThem(t *testing.T) {
	for cell, want := range map[string]string{
		`<c><v>7203.0</v></c>`:                                    "7203",
		`<c t="n"><v>1.2345678E7</v></c>`:                         "12345678",
		`<c><v>1.5E-3</v></c>`:                                    "1.5E-3",
		`<c t="str"><v>7203.0</v></c>`:                            "7203.0",
		`<c t="b"><v>1</v></c>`:                                   "TRUE",
		`<c t="b"><f>A1>0</f><v>0</v></c>`:                        "FALSE",
		`<c t="inlineStr"><v>0</v><is><t>AAA</t></is></c>`:        "AAA",
		`<c t="inlineStr"><v>AAA</v></c>`:                         "AAA",
		`<c><f>1-1</f><v>0</v></c>`:                               "0",
		`<c t="str"><f>""</f><v/></c>` + `<c r="A1"><v>2</v></c>`: "2",
	} {
		wantContents(t, cell, workbookOf(t, sheetOf("", cell)), fmt.Sprintf(`1[%q ""]`, want))
	}
}

func TestAFormulaNeedsItsValue(t *testing.T) {
	for _, cell := range []string{`<c><f>1/2</f><v/></c>`, `<c><f>1/2</f></c>`, `<c t="str"><f>1/2</f></c>`} {
		sheet := sheetOf("", cellsOf("name", "max"), cellsOf("A")+cell)
		wantRefusal(t, cell, workbookOf(t, sheet), `cell B2 of the sheet "S" has a formula`)
	}

	parts := workbookParts(sheetOf("", `<c><f>1/2</f><v>0</v></c>`))
	parts["xl/workbook.xml"] = strings.Replace(parts["xl/workbook.xml"], "</sheets>",
		`<sheet name="Old" r:id="two"/></sheets><calcPr fullCalcOnLoad="1"/>`, 1)
	parts["xl/_rels/workbook.xml.rels"] = strings.Replace(parts["xl/_rels/workbook.xml.rels"], "/>",
		`/><Relationship Id="two" Target="worksheets/sheet2.xml"/>`, 1)
	parts["xl/worksheets/sheet2.xml"] = sheetOf("", cellsOf("a", "b"), cellsOf("c", "d"))
	wantContents(t, "a note beside the table", zipped(t, zip.Store, parts), `1["a" "b" ""] 2["c" "d" ""]`)

	parts["xl/worksheets/sheet1.xml"] = sheetOf("", cellsOf("x", "y"), cellsOf("z")+`<c><f>1/2</f><v>0</v></c>`)
	_, err := openText(t, zipped(t, zip.Store, parts), Options{Wanted: func(t *Table) bool { return t.Sheet == "Old" }})
	if err == nil || !strings.Contains(err.Error(), "formula") {
		t.Errorf("a table of zeros that stand in for values gives %v", err)
	}
}

func TestMergedCellsReachAllTheirRows(t *testing.T) {
	const merges = `<mergeCells><mergeCell ref="A4:A6"/><mergeCell ref="A1:A2"/><mergeCell ref="B1:C1"/></mergeCells>`
	sheet := sheetOf(merges, cellsOf("Group", "Asset", ""), cellsOf("", "code", "name"), cellsOf("", "0", "z"),
		cellsOf("a,b", "1", "x"), "", cellsOf("", "2", "y"), cellsOf("", "3", "z"))
	wantContents(t, "merged", workbookOf(t, sheet), `1["Group" "Asset" ""] 2["" "code" "name" ""] 3["" "0" "z" ""] `+
		`4["a,b" "1" "x" ""] 6["a,b" "2" "y" ""] 7["" "3" "z" ""]`)
}

func TestPartsAreFoundByTheirRelationships(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		`<?xml version="1.0" encoding="UTF-16"?>` + sheetOf("", cellsOf("東京")))
	if err != nil {
		t.Fatal(err)
	}
	const link = `<Relationships><Relationship Id="one" Type="urn:x/%s" Target="%s"/></Relationships>`
	wantContents(t, "a workbook of other names", zipped(t, zip.Deflate, map[string]string{
		"_rels/.rels":              fmt.Sprintf(link, "officeDocument", "book/main.xml"),
		"book/main.xml":            workbookParts("")["xl/workbook.xml"],
		"book/_rels/main.xml.rels": fmt.Sprintf(link, "worksheet", "../my%20sheet.xml"),
		"my sheet.xml":             wide,
	}), `1["東京" ""]`)
	wantContents(t, "an archive", zipped(t, zip.Store, map[string]string{"myworkbook.xml": "<a/>", "a.csv": "a,1"}),
		`a 1["a" "1"]`)
}

func TestPercentFormatsAreKnown(t *testing.T) {
	var rows []string
	for style := range 5 {
		rows = append(rows, cellsOf("A")+fmt.Sprintf(`<c s="%d"><v>0.001</v></c>`, style))
	}
	parts := workbookParts(sheetOf("", rows...))
	parts["xl/styles.xml"] = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.000%"/>
		<numFmt numFmtId="165" formatCode="0.0&quot;%&quot;;0\%"/></numFmts>
		<cellStyleXfs><xf numFmtId="9"/></cellStyleXfs>
		<cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`
	table, err := openText(t, zipped(t, zip.Store, parts), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for row, want := range []bool{false, true, true, false, false} {
		if table.ShownAsPercent(row, 1) != want || table.ShownAsPercent(row, 0) {
			t.Errorf("style %d is a percentage: want %v", row, want)
		}
	}
}

// farCells writes a sheet of so many rows, each with one cell in the last column.
func farCells(rows int) string {
	return "<worksheet>" + strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, rows) + "</worksheet>"
}

func TestAWorkbookUnfoldsWithinLimits(t *testing.T) {
	for says, sheet := range map[string]string{
		"nested deeper":  sheetOf("", strings.Repeat("<a>", maxDepth)),
		"a tag or a":     sheetOf("", `<c x="`+strings.Repeat("x", 2*maxTokenBytes)+`"/>`),
		"a cell is":      sheetOf("", cellsOf(strings.Repeat("x", maxCellBytes+1))),
		"MiB, the limit": farCells(2500),
		"million cells":  farCells(1200),
	} {
		wantRefusal(t, says, workbookOf(t, sheet), says)
	}
}
