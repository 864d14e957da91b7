package schema

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"

	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// WriteNight writes what became of each portfolio of a night, under the key "portfolios".
// It writes one at a time, as thousands of them make a document of many megabytes.
func WriteNight(w io.Writer, results []outcome.Result) error {
	const indent = "    "
	out := bufio.NewWriter(w) // It keeps its first error, for Flush.
	fmt.Fprint(out, "{\n  \"portfolios\": [")
	for i, result := range results {
		text, err := marshal(newOutcome(result), indent)
		if err != nil {
			return err
		}
		if i > 0 {
			fmt.Fprint(out, ",")
		}
		fmt.Fprint(out, "\n", indent, text)
	}
	fmt.Fprint(out, "\n  ]\n}\n")
	return out.Flush()
}

// Outcome is one portfolio of a night. What does not apply is null.
type Outcome struct {
	Portfolio string         `json:"portfolio"`
	AsOf      string         `json:"as_of"`
	Status    outcome.Status `json:"status"`
	Error     *string        `json:"error"`
	RunID     *int64         `json:"run_id"`
	JobID     *int64         `json:"job_id"`
	Warned
	Luck   *float64 `json:"luck"`
	Target *Target  `json:"target"`
	Plan
}

// Target is the allocation that a rebalance's orders aim at.
type Target struct {
	Level
	ActiveWeights json.RawMessage `json:"active_weights,omitempty"`
}

func newOutcome(result outcome.Result) Outcome {
	document := Outcome{
		Portfolio: result.Portfolio,
		AsOf:      view.Date(result.AsOf),
		Status:    result.Status,
		JobID:     UnlessZero(result.JobID),
		Warned:    NewWarned(result.AllWarnings()),
		Plan:      Plan{Orders: []Order{}},
	}
	if result.Err != nil {
		document.Error = new(result.Err.Error())
	}
	if record := result.Rebalance; record != nil {
		run, target := record.Run, record.Run.Allocations[0]
		document.RunID = UnlessZero(run.ID)
		document.Luck = run.Luck
		document.Target = &Target{newLevel(target), activeWeights(run, target.Weights)}
		document.Plan = newPlan(record)
	}
	return document
}

// activeWeights is an object by asset, or nil without a benchmark.
func activeWeights(run *portfolio.Run, weights []float64) json.RawMessage {
	if run.Benchmark == nil {
		return nil
	}
	return newAssetKeys(run.Assets).object(run.ActiveWeights(weights))
}

// Plan is what a rebalance has beyond a solve.
type Plan struct {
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

func newPlan(record *rebalance.Record) Plan {
	plan := Plan{
		PreviousRunID:      UnlessZero(record.PreviousID),
		Turnover:           new(view.Turnover(record.Plan)),
		Orders:             []Order{},
		TotalsAfter:        record.Plan.Totals,
		TrackingErrorAfter: record.Plan.TrackingError,
		ActiveWeightsAfter: activeWeights(record.Run, record.Plan.Weights),
	}
	if account := record.Plan.Account; account != nil {
		plan.RoundedWorstCase = &record.Plan.WorstCase
		plan.Value = new(account.Value())
		plan.Costs = &record.Plan.Costs
		plan.CashLeft = &account.Cash
	}
	for _, order := range record.Plan.Orders {
		plan.Orders = append(plan.Orders, NewOrder(order))
	}
	return plan
}

// Order is what an order's JSON and its row of CSV share.
type Order struct {
	Asset        Name    `json:"asset" csv:"asset"`
	WeightBefore Number  `json:"weight_before" csv:"weight_before"`
	WeightAfter  Number  `json:"weight_after" csv:"weight_after"`
	Shares       *Number `json:"shares" csv:"shares"`
	Price        *Number `json:"price" csv:"price"`
}

// NewOrder returns the fields of an order.
func NewOrder(order rebalance.Order) Order {
	return Order{
		Asset:        Name(order.Asset),
		WeightBefore: Number(order.WeightBefore),
		WeightAfter:  Number(order.WeightAfter),
		Shares:       UnlessZero(Number(order.Shares)),
		Price:        UnlessZero(Number(order.Price)),
	}
}

// WriteRebalance writes a stored rebalance: the JSON of any run, with the orders too.
func WriteRebalance(w io.Writer, record *rebalance.Record) error {
	type head struct {
		RunHead
		Plan
	}
	return writeRun(w, record.Run, head{newRunHead(record.Run), newPlan(record)})
}
