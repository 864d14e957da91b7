package render

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// Rebalances writes the orders and the outcome of each portfolio. CSV has the
// orders only.
func (p Printer) Rebalances(results []outcome.Result) error {
	var rows []orderRow
	night := struct {
		Portfolios []rebalanceFields `json:"portfolios"`
	}{make([]rebalanceFields, len(results))}
	for i, result := range results {
		night.Portfolios[i] = newRebalanceFields(result)
		if result.Rebalance != nil {
			rows = append(rows, orderRows(result.Rebalance, string(result.Status))...)
		}
	}
	return write(p, night, rows, func(pg *page) { pg.rebalances(results) })
}

// Rebalance writes a stored rebalance. Its JSON is that of any run, with the orders too.
func (p Printer) Rebalance(r *rebalance.Record) error {
	status := string(outcome.Unchanged)
	if by := r.Run.SupersededBy; by != 0 {
		status, _, _ = strings.Cut(view.Superseded(r.Run.ID, by), " ")
	}
	head := struct {
		runFields
		planFields
	}{newRunFields(r.Run), newPlanFields(r)}
	return writeLazily(p,
		func() error { return p.runJSON(r.Run, head) },
		func() []orderRow { return orderRows(r, status) },
		func(pg *page) {
			pg.run(view.OfRebalance(r.Run, r.Plan))
			pg.orders(r.Run, r.Plan)
		})
}

// Tally counts results by status, as in "3 portfolios: 2 stored, 1 failed".
func Tally(results []outcome.Result) string {
	counts := map[outcome.Status]int{}
	for _, result := range results {
		counts[result.Status]++
	}
	var parts []string
	for _, status := range []outcome.Status{outcome.Stored, outcome.Replaced, outcome.Unchanged, outcome.NotStored, outcome.Queued, outcome.Failed} {
		if n := counts[status]; n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", status))
		}
	}
	return suggest.Count(len(results), "portfolio") + ": " + strings.Join(parts, ", ")
}

// rebalanceFields is the JSON of one portfolio. What does not apply is null.
type rebalanceFields struct {
	Portfolio string         `json:"portfolio"`
	AsOf      string         `json:"as_of"`
	Status    outcome.Status `json:"status"`
	Error     *string        `json:"error"`
	RunID     *int64         `json:"run_id"`
	JobID     *int64         `json:"job_id"`
	Warnings  []string       `json:"warnings"`
	Luck      *float64       `json:"luck"`
	Target    *targetFields  `json:"target"`
	planFields
}

type targetFields struct {
	levelFields
	ActiveWeights json.RawMessage `json:"active_weights,omitempty"`
}

// activeWeights is an object by asset, or nil without a benchmark.
func activeWeights(run *portfolio.Run, weights []float64) json.RawMessage {
	if run.Benchmark == nil {
		return nil
	}
	return newAssetKeys(run.Assets).appendObject(nil, run.ActiveWeights(weights))
}

// planFields is what a rebalance has beyond a solve.
type planFields struct {
	PreviousRunID    *int64   `json:"previous_run_id"`
	RoundedWorstCase *float64 `json:"rounded_worst_case"`
	Turnover         *float64 `json:"turnover"`
	Value            *float64 `json:"value"`
	Costs            *float64 `json:"costs"`
	CashLeft         *float64 `json:"cash_left"`
	Orders           []Order  `json:"orders"`

	TotalsAfter        []portfolio.Total `json:"totals_after,omitempty"`
	TrackingErrorAfter *float64          `json:"tracking_error_after,omitempty"`
	ActiveWeightsAfter json.RawMessage   `json:"active_weights_after,omitempty"`
}

// Order is what an order's JSON and its row of CSV share.
type Order struct {
	Asset        name    `json:"asset" csv:"asset"`
	WeightBefore number  `json:"weight_before" csv:"weight_before"`
	WeightAfter  number  `json:"weight_after" csv:"weight_after"`
	Shares       *number `json:"shares" csv:"shares"`
	Price        *number `json:"price" csv:"price"`
}

func newOrder(o rebalance.Order) Order {
	return Order{name(o.Asset), number(o.WeightBefore), number(o.WeightAfter), unlessZero(number(o.Shares)), unlessZero(number(o.Price))}
}

// orderRow has the columns of the orders view, and a status that tells new orders
// from those that are printed again.
type orderRow struct {
	RunKey
	Order
	Status string `csv:"status"`
}

func orderRows(r *rebalance.Record, status string) (rows []orderRow) {
	for _, o := range r.Plan.Orders {
		rows = append(rows, orderRow{keyOf(r.Run), newOrder(o), status})
	}
	return rows
}

func newRebalanceFields(result outcome.Result) rebalanceFields {
	f := rebalanceFields{
		Portfolio: result.Portfolio, AsOf: view.Date(result.AsOf), Status: result.Status, JobID: unlessZero(result.JobID),
		Warnings: orEmpty(result.Warnings()), planFields: planFields{Orders: []Order{}},
	}
	if result.Err != nil {
		f.Error = new(result.Err.Error())
	}
	if r := result.Rebalance; r != nil {
		target := r.Run.Allocations[0]
		f.RunID, f.Luck, f.planFields = unlessZero(r.Run.ID), r.Run.Luck, newPlanFields(r)
		f.Target = &targetFields{newLevelFields(target), activeWeights(r.Run, target.Weights)}
	}
	return f
}

func newPlanFields(r *rebalance.Record) planFields {
	f := planFields{PreviousRunID: unlessZero(r.PreviousID), Turnover: new(turnover(r.Plan)), Orders: []Order{}}
	f.TotalsAfter, f.TrackingErrorAfter, f.ActiveWeightsAfter = r.Plan.Totals, r.Plan.TrackingError, activeWeights(r.Run, r.Plan.Weights)
	if account := r.Plan.Account; account != nil {
		f.RoundedWorstCase, f.Value, f.Costs, f.CashLeft = &r.Plan.WorstCase, new(account.Value()), &r.Plan.Costs, &account.Cash
	}
	for _, order := range r.Plan.Orders {
		f.Orders = append(f.Orders, newOrder(order))
	}
	return f
}

func turnover(plan rebalance.Plan) (sum float64) {
	for _, order := range plan.Orders {
		sum += math.Abs(order.WeightAfter - order.WeightBefore)
	}
	return sum
}

// rebalances ends with the summary, which is then what stays on the screen.
func (pg *page) rebalances(results []outcome.Result) {
	summary := view.NewTable("", "Portfolio", "As of", "Status", "Run", "Orders", "Turnover", "Worst case", "Cash left")
	summary.Words = []string{"As of", "Status"}
	for _, result := range results {
		row := []string{result.Portfolio, view.Date(result.AsOf), string(result.Status), "-", "-", "-", "-", "-"}
		if r := result.Rebalance; r != nil {
			pg.rebalance(r.Run, r.Plan)
			row[4], row[5], row[6] = fmt.Sprint(len(r.Plan.Orders)), view.Percent(turnover(r.Plan)), view.Of(r.Run).Units.Format(r.Plan.WorstCase)
			if r.Run.Settings.Relative {
				row[6] = "relative " + row[6]
			}
			if r.Run.ID != 0 {
				row[3] = fmt.Sprint(r.Run.ID)
			}
			if r.Plan.Account != nil {
				row[7] = view.Fixed(r.Plan.Account.Cash, 2)
			}
		}
		summary.Add(row...)
	}
	pg.line("%s", Tally(results))
	pg.table(summary)
}

func (pg *page) rebalance(run *portfolio.Run, plan rebalance.Plan) {
	pg.heading(run, ", θ = "+view.Short(run.Allocations[0].Theta))
	pg.orders(run, plan)
	for _, note := range view.LuckNotes(run) {
		pg.paragraph("%s", note)
	}
	r := view.OfRebalance(run, plan)
	pg.details(append([]view.Table{r.Record(run.Allocations...)}, r.Details(mostDetails, run.Allocations...)...))
	pg.line("")
}

func (pg *page) orders(run *portfolio.Run, plan rebalance.Plan) {
	target, u := run.Allocations[0], view.Of(run).Units
	if len(plan.Orders) == 0 {
		pg.paragraph("No orders.")
	} else {
		pg.table(ordersTable(plan))
	}
	if account := plan.Account; account != nil {
		pg.paragraph("%s %s in whole lots, and %s before rounding. Costs %s; cash left %s of %s.", view.WorstCaseLabel(run),
			u.Format(plan.WorstCase), u.Format(target.WorstCase), view.Fixed(plan.Costs, 2), view.Fixed(account.Cash, 2), view.Fixed(account.Value(), 2))
	} else {
		pg.paragraph("%s %s.", view.WorstCaseLabel(run), u.Format(plan.WorstCase))
	}
	if plan.TrackingError != nil {
		pg.paragraph("Tracking error %s after the orders.", u.Format(*plan.TrackingError))
	}
}

func ordersTable(plan rebalance.Plan) view.Table {
	t := view.NewTable("", "Asset", "Order", "Before", "After", "Change", "Shares", "Price", "Amount")
	t.Words = []string{"Order"}
	for _, o := range plan.Orders {
		side, change := "buy", o.WeightAfter-o.WeightBefore
		if change < 0 {
			side = "sell"
		}
		t.Add(o.Asset, side, view.Weight(o.WeightBefore), view.Weight(o.WeightAfter), view.Signed(change, view.Percent),
			exact(o.Shares), exact(o.Price), view.Fixed(o.Shares*o.Price, 2))
	}
	if plan.Account == nil {
		t.Drop("Shares", "Price", "Amount")
	}
	return t
}
