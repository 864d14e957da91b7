package history_test

import (
	"fmt"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/robustport/robustport/portfolio/history"
)

type sheet struct {
	name string
	rows [][]any
}

// workbook saves sheets whose rows start at B2, with column C shown rounded to whole numbers.
func workbook(t *testing.T, from1904 bool, sheets ...sheet) string {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	must(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 1})
	must(err)
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		must(err)
		for i, row := range s.rows {
			must(book.SetSheetRow(s.name, fmt.Sprintf("B%d", i+2), &row))
		}
		must(book.SetColStyle(s.name, "C", rounded))
	}
	must(book.DeleteSheet("Sheet1"))
	saved, err := book.WriteToBuffer()
	must(err)
	return saved.String()
}

func TestWorkbooks(t *testing.T) {
	notes := sheet{"Notes", [][]any{{"Prices are in dollars"}}}
	prices := sheet{"Prices", [][]any{
		{"Closing prices"}, {}, {"Date", "A", "B"},
		{date("2024-03-13"), 10.5, 20}, {date("2024-03-14"), 11, "21.25"}, {date("2024-03-15"), 10.75, 22},
	}}
	other := sheet{"Other", [][]any{{"Date", "X, \"Y\"", 7203}, {"2024-03-13", 5.125, 6}, {"2024-03-14", 5.25}}}
	for _, from1904 := range []bool{false, true} {
		d := mustRead(t, workbook(t, from1904, notes, prices, other), history.Options{})
		if got := dump(d); got != twoAssets || d.Sources[0].Sheet != "Prices" || d.Sources[0].HeaderLine != 4 {
			t.Errorf("from 1904 %v: read %s from %+v", from1904, got, d.Sources[0])
		}
		wantWarning(t, d.Warnings, "--sheet")
	}
	book := workbook(t, false, prices, other)
	d := mustRead(t, book, history.Options{Sheet: "other"})
	if got, want := dump(d), `X, "Y" 7203; 2024-03-13 5.125 6; 2024-03-14 5.25 NaN`; got != want {
		t.Errorf("read %s, want %s", got, want)
	}
	wantWarning(t, d.Warnings, "")
	_, err := readText(t, book, history.Options{Sheet: "Returns"})
	wantInputError(t, err, "Returns", "Prices", "Other")
	cover := sheet{"Cover", [][]any{{"By", "us"}, {"For", "you"}}}
	_, err = readText(t, workbook(t, false, cover, notes), history.Options{})
	wantInputError(t, err, "Cover", "--sheet", "Notes")
	list := sheet{"List", [][]any{{"ticker", "listed", "fee"}, {"A", "2001-05-01", 0.5}, {"B", "2003-06-02", 0.25}}}
	if got := dump(mustRead(t, workbook(t, false, cover, list, prices, other), history.Options{})); got != twoAssets {
		t.Errorf("after a cover and a list, read %s", got)
	}
	flawed := sheet{"Flawed",
		[][]any{{"Date", "A"}, {"2024-03-13", 5.125}, {"2024-03-14", 5.25}, {"2024-03-15", "5.x"}}}
	_, err = readText(t, workbook(t, false, cover, flawed, prices), history.Options{})
	wantInputError(t, err, "Flawed", "5.x")
	_, err = readText(t, book[:len(book)/2], history.Options{})
	wantInputError(t, err, "damaged")
}

func TestAFaultInTheMainSheetNeverLeadsToAnother(t *testing.T) {
	old := sheet{"Old", [][]any{{"Date", "A"}, {"2020-03-11", 5.5}, {"2020-03-12", 5.25}, {"2020-03-13", 5.75}}}
	for name, rows := range map[string][][]any{
		"pasted":       {{"Date,A"}, {"2024-03-13,10.5"}, {"2024-03-14,11"}},
		"moments":      {{"asset;mean;sigma"}, {"A;0,05;0,1"}, {"B;0,04;0,1"}, {"C;0,03;0,1"}},
		"dates alone":  {{"Date"}, {"2024-03-13"}, {"2024-03-14"}, {"2024-03-15"}},
		"values alone": {{"A"}, {0.01}, {-0.02}, {0.015}},
		"errors":       {{"Day", "A"}, {"2024-03-13", "#NAME?"}, {"2024-03-14", "#NAME?"}, {"2024-03-15", "#NAME?"}},
		"one row":      {{"Date", "A"}, {"2024-03-13", 10.5}},
		"no rows":      {{"Date", "A"}},
	} {
		d, err := readText(t, workbook(t, false, sheet{"Main", rows}, old), history.Options{})
		if err == nil && d.Sources[0].Sheet != "Main" {
			t.Errorf("%s: read the sheet %s", name, d.Sources[0].Sheet)
		}
	}
	sold := sheet{"Sold", [][]any{{"asset", "shares"}, {"OLD", 5}}}
	cover := sheet{"Cover", [][]any{{"Holdings"}, {"As of March 15, 2024"}, {"2024-03-15"}, {"Date", "2024-03-15"}}}
	for name, first := range map[string]sheet{
		"pasted":      {"Main", [][]any{{"asset,shares"}, {"AAA,10"}}},
		"names alone": {"Main", [][]any{{"Symbol"}, {"AAA"}, {"BBB"}}},
		"no rows":     {"Main", [][]any{{"asset", "shares"}}},
		"a cover":     cover,
	} {
		path := write(t, "held.xlsx", workbook(t, false, first, sold))
		_, source, err := history.ReadHoldings(t.Context(), path, nil, history.Options{})
		if readSecond := err == nil && source.Sheet == "Sold"; readSecond != (first.name == "Cover") {
			t.Errorf("%s: read the sheet %q, with the error %v", name, source.Sheet, err)
		}
	}
	if d := mustRead(t, workbook(t, false, cover, old), history.Options{}); d.Sources[0].Sheet != "Old" {
		t.Errorf("after a cover, read the sheet %s", d.Sources[0].Sheet)
	}
}

func TestSheetWithoutAWorkbook(t *testing.T) {
	d := mustRead(t, "Date,A\n2024-03-13,10.5\n2024-03-14,11\n", history.Options{Sheet: "Prices"})
	wantWarning(t, d.Warnings, "--sheet is ignored")
}
