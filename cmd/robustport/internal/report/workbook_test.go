package report

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
)

func openWorkbook(t *testing.T, content Content) *excelize.File {
	t.Helper()
	data, err := Workbook(content)
	check(t, err)
	file, err := excelize.OpenReader(bytes.NewReader(data))
	check(t, err)
	t.Cleanup(func() { check(t, file.Close()) })
	return file
}

// shownRows returns a sheet as a spreadsheet shows it.
func shownRows(t *testing.T, file *excelize.File, sheet string) [][]string {
	t.Helper()
	rows, err := file.GetRows(sheet)
	check(t, err)
	return rows
}

func TestWorkbookHasExactNumbersAndNamesAsText(t *testing.T) {
	names := []string{"0700", "=A1", "-", "1E5", "TRUE", "<b>&"}
	run := sweepOf(1, names, 1, 2)
	file := openWorkbook(t, Content{Runs: []*portfolio.Run{run}})
	wantRows(t, shownRows(t, file, "Weights")[:3], "Asset|θ=1|θ=2", "0700|58.33%|44.44%", "=A1|8.33%|11.11%")
	if size, _ := file.GetSheetDimension("Weights"); size != "A1:C7" {
		t.Errorf("the sheet states its size as %s", size)
	}
	for i, name := range names {
		row := strconv.Itoa(i + 2)
		text, _ := file.GetCellValue("Weights", "A"+row)
		kind, _ := file.GetCellType("Weights", "A"+row)
		formula, _ := file.GetCellFormula("Weights", "A"+row)
		if text != name || kind != excelize.CellTypeInlineString || formula != "" {
			t.Errorf("%q is stored as %q, of type %d, with the formula %q", name, text, kind, formula)
		}
		raw, _ := file.GetCellValue("Weights", "C"+row, excelize.Options{RawCellValue: true})
		weight, err := strconv.ParseFloat(raw, 64)
		// Spreadsheets, and this reader, keep 15 digits.
		if want := run.Allocations[1].Weights[i]; err != nil || math.Abs(weight-want) > 1e-15 {
			t.Errorf("the weight of %q is stored as %s, want %v", name, raw, want)
		}
	}
}

func TestWorkbookLeavesNoHoldingOut(t *testing.T) {
	file := openWorkbook(t, Content{Runs: []*portfolio.Run{sweepOf(1, numbered(600), 1)}})
	for _, sheet := range []string{"Holdings", "Weights", "Loss shares", "Worst-case returns"} {
		if rows := len(shownRows(t, file, sheet)); rows != 601 {
			t.Errorf("%s has %d rows, want a header and 600", sheet, rows)
		}
	}
}

func TestWorkbookAndPageOfARebalanceHaveItsOrders(t *testing.T) {
	run := sweepOf(7, numbered(2), 1)
	run.Command = rebalance.Command
	plan := rebalance.Plan{
		Weights: run.Allocations[0].Weights, Account: &rebalance.Account{},
		Orders: []rebalance.Order{{Asset: "S0", WeightBefore: 0.8, WeightAfter: 0.75, Shares: -150, Price: 12.5}},
	}
	content := Content{Runs: []*portfolio.Run{run}, Plans: map[int64]rebalance.Plan{7: plan}}
	sheet := shownRows(t, openWorkbook(t, content), "Orders")
	wantRows(t, sheet[1:], "S0|sell|80.00%|75.00%|-5.00%|-150|12.5|-1,875.00")
	orders := newPage(content).Runs[0].Parts[0].Table
	wantRows(t, orders.Rows(), "S0|sell|80.00%|75.00%|-5.00%|-150|12.5|-1875.00")
}

func TestWorkbookOfSeveralRunsNamesItsSheets(t *testing.T) {
	file := openWorkbook(t, Content{
		Runs:      []*portfolio.Run{sweepOf(1, numbered(2), 0, 1), sweepOf(2, numbered(2), 1)},
		Backtests: []*backtest.Result{backtestOf(3, 5, 1)},
	})
	sheets := file.GetSheetList()
	for _, want := range []string{"Runs compared", "Run 1 Weights", "Run 2 Summary", "Run 3 Trades", "Run 3 Settings"} {
		if !slices.Contains(sheets, want) {
			t.Errorf("no sheet %q among %q", want, sheets)
		}
	}
	wantRows(t, shownRows(t, file, "Run 3 Wealth")[:2], "Date|θ=1|Equal weights", "2021-12-30|1.0000|1.0000")
}
