package render

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
)

// sampleNight has accounts with one order each, of which the 20th has warnings and the 40th failed.
func sampleNight(accounts int) []outcome.Result {
	results := make([]outcome.Result, accounts)
	for i := range results {
		run := sampleRun(2, 1)
		run.Portfolio = fmt.Sprint("account", i+1)
		order := rebalance.Order{Asset: "AAA", WeightAfter: 1}
		plan := rebalance.Plan{Weights: run.Allocations[0].Weights, Orders: []rebalance.Order{order}}
		record := &rebalance.Record{Run: run, Plan: plan}
		results[i] = outcome.Result{Portfolio: run.Portfolio, AsOf: run.AsOf, Status: outcome.Stored, Rebalance: record}
	}
	results[19].Rebalance.Run.Warn(warning.New(warning.StalePrice, "AAA stands still").About("AAA"))
	results[19].Notes = warning.List{warning.New(warning.Other, "tried twice")}
	results[39] = outcome.Failure("account40", results[39].AsOf, errors.New("holdings.csv is empty"))
	return results
}

func printedNight(t *testing.T, format Format) string {
	t.Helper()
	var out strings.Builder
	if err := (Printer{Out: &out, Format: format}).Rebalances(sampleNight(50)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestNightLeadsWithALineForEachAccountExceptionsFirst(t *testing.T) {
	text := printedNight(t, Table)
	lines := strings.Split(text, "\n")
	const first = 4 // after the tally, a blank line, the header and its rule
	for row, want := range map[int][2]string{
		0:  {"account40 ", "holdings.csv is empty"},
		1:  {"account20 ", "AAA stands still (+1)"},
		2:  {"account1 ", "-"},
		49: {"account50 ", "-"},
	} {
		if line := lines[first+row]; !strings.HasPrefix(line, want[0]) || !strings.HasSuffix(line, want[1]) {
			t.Errorf("row %d is %q", row, line)
		}
	}
	if orders := strings.Count(text, "AAA    buy"); orders != 49 || strings.Contains(text, "Binding limit") {
		t.Errorf("want the 49 orders and no details, got %d in\n%s", orders, text)
	}
}

func TestNightsJSONKeepsItsOrderAndHasCodes(t *testing.T) {
	var night struct {
		Portfolios []struct {
			Warnings []string
			Details  warning.List `json:"warning_details"`
		}
	}
	if err := json.Unmarshal([]byte(printedNight(t, JSON)), &night); err != nil || len(night.Portfolios) != 50 {
		t.Fatalf("%d portfolios: %v", len(night.Portfolios), err)
	}
	warned := night.Portfolios[19]
	stale, found := warned.Details.Find(warning.StalePrice)
	sameTexts := slices.Equal(warned.Warnings, warned.Details.Texts())
	if !found || !slices.Equal(stale.Assets, []string{"AAA"}) || !sameTexts {
		t.Errorf("the 20th account has %+v", warned)
	}
	if night.Portfolios[0].Details == nil {
		t.Error("an account without warnings has null for their details, and not an empty list")
	}
}
