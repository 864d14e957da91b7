package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// OfRebalance returns the view of a rebalance. If its orders do not reach the target
// exactly, the details show what they do reach.
func OfRebalance(run *portfolio.Run, plan rebalance.Plan) Run {
	r := Of(run)
	r.Plan = &plan
	return r
}

// missesTarget reports whether the run has orders that end at other weights than its target.
func (r Run) missesTarget() bool {
	return r.Plan != nil && !slices.Equal(r.Plan.Weights, r.Allocations[0].Weights)
}

// Turnover is the buys plus the sells of a plan, as a share of the portfolio.
func Turnover(plan rebalance.Plan) float64 {
	sum := 0.0
	for _, order := range plan.Orders {
		sum += math.Abs(order.WeightAfter - order.WeightBefore)
	}
	return sum
}

// Orders has a row for each order of a rebalance.
func (r Run) Orders() Table {
	type order = rebalance.Order
	orders, inShares := r.Plan.Orders, r.Plan.Account != nil
	t := tableOf("Orders",
		words("Asset", orders, func(o order) string { return o.Asset }),
		words("Order", orders, side),
		numbers("Before", asWeight, orders, func(o order) float64 { return o.WeightBefore }),
		numbers("After", asWeight, orders, func(o order) float64 { return o.WeightAfter }),
		numbers("Change", asPercent.signed(), orders, func(o order) float64 { return o.WeightAfter - o.WeightBefore }),
		numbers("Shares", asQuoted, orders, func(o order) float64 { return o.Shares }).when(inShares),
		numbers("Price", asQuoted, orders, func(o order) float64 { return o.Price }).when(inShares),
		numbers("Amount", asMoney, orders, order.Amount).when(inShares),
	)
	t.Words = []string{"Order"}
	return t
}

func side(order rebalance.Order) string {
	if order.WeightAfter < order.WeightBefore {
		return "sell"
	}
	return "buy"
}

// OrderNotes says where a rebalance's orders leave the portfolio.
func (r Run) OrderNotes() []string {
	var notes []string
	plan, format := r.Plan, r.Units.Format
	if len(plan.Orders) == 0 {
		notes = append(notes, "No orders.")
	}
	worstCase := WorstCaseLabel(r.Run) + " " + format(plan.WorstCase)
	if account := plan.Account; account != nil {
		worstCase += fmt.Sprintf(" in whole lots, and %s before rounding. Costs %s; cash left %s of %s",
			format(r.Allocations[0].WorstCase), twoDecimals(plan.Costs),
			twoDecimals(account.Cash), twoDecimals(account.Value()))
	}
	notes = append(notes, worstCase+".")
	if plan.TrackingError != nil {
		notes = append(notes, "Tracking error "+format(*plan.TrackingError)+" after the orders.")
	}
	return notes
}

// ExceptionsFirst orders the portfolios of a night by how much they need someone's
// attention: failures, then those still queued, those with warnings and the rest.
func ExceptionsFirst(results []outcome.Result) []outcome.Result {
	rank := func(result outcome.Result) int {
		switch {
		case result.Err != nil:
			return 0
		case result.Rebalance == nil:
			return 1
		case len(result.Warnings()) > 0:
			return 2
		}
		return 3
	}
	sorted := slices.Clone(results)
	slices.SortStableFunc(sorted, func(a, b outcome.Result) int { return cmp.Compare(rank(a), rank(b)) })
	return sorted
}

// Night has a row for each portfolio of a night.
func Night(results []outcome.Result) Table {
	t := NewTable("Portfolios",
		"Portfolio", "As of", "Status", "Run", "Orders", "Turnover", "Worst case", "Cash left", "To check")
	t.Words = []string{"As of", "Status", "To check"}
	for _, result := range results {
		head := []string{result.Portfolio, Date(result.AsOf), string(result.Status)}
		t.Add(slices.Concat(head, planCells(result.Rebalance), []string{toCheck(result)})...)
	}
	t.Columns[len(t.Columns)-1].Prose = true
	if none(results, func(result outcome.Result) bool { return toCheck(result) != "" }) {
		t.Drop("To check")
	}
	return t
}

// planCells are the run, the orders, the turnover, the worst case and the cash of a rebalance, which may be nil.
func planCells(record *rebalance.Record) []string {
	if record == nil {
		return slices.Repeat([]string{Absent}, 5)
	}
	run, plan := record.Run, record.Plan
	id, worstCase, cash := Absent, unitsOf(run).Format(plan.WorstCase), Absent
	if run.ID != 0 {
		id = fmt.Sprint(run.ID)
	}
	if run.Settings.Relative {
		worstCase = "relative " + worstCase
	}
	if plan.Account != nil {
		cash = twoDecimals(plan.Account.Cash)
	}
	return []string{id, strconv.Itoa(len(plan.Orders)), Percent(Turnover(plan)), worstCase, cash}
}

// toCheck gives the start of a portfolio's error or of its first warning, if it has either.
func toCheck(result outcome.Result) string {
	const longest = 44
	texts := result.Warnings()
	if result.Err != nil {
		texts = append([]string{result.Err.Error()}, texts...)
	}
	if len(texts) == 0 {
		return ""
	}
	text := []rune(strings.Join(strings.Fields(texts[0]), " "))
	if len(text) > longest {
		text = append(text[:longest-1], '…')
	}
	if len(texts) == 1 {
		return string(text)
	}
	return fmt.Sprintf("%s (+%d)", string(text), len(texts)-1)
}
