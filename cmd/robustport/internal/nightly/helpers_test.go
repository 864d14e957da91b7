package nightly_test

import (
	"math"

	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// Short names for what nearly every test uses.
type (
	office   = nighttest.Office
	series   = nighttest.Series
	settings = portfolio.Settings
)

const (
	stored    = outcome.Stored
	replaced  = outcome.Replaced
	unchanged = outcome.Unchanged
	notStored = outcome.NotStored
	failed    = outcome.Failed
)

var (
	newOffice, eachDatabase = nighttest.NewOffice, nighttest.EachDatabase
	assets, blank           = nighttest.Assets, nighttest.Blank
	day, date               = nighttest.Day, nighttest.Date
	price, prices, table    = nighttest.Price, nighttest.Prices, nighttest.Table
	only, product           = nighttest.Only, nighttest.Product
)

// traded names the assets of a result's orders.
func traded(result outcome.Result) (names []string) {
	for _, order := range result.Rebalance.Plan.Orders {
		names = append(names, order.Asset)
	}
	return names
}

func turnover(plan rebalance.Plan) (sum float64) {
	for _, order := range plan.Orders {
		sum += math.Abs(order.WeightAfter - order.WeightBefore)
	}
	return sum
}
