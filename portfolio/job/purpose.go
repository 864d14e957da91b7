package job

import (
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/rebalance"
)

// purpose is what a job is for, as the few ways in which that changes its steps.
type purpose struct {
	// label names the job in its run and in messages. Nothing is decided by it.
	label string
	// oneLevel takes a single risk level.
	oneLevel bool
	// onlyDescribes states no model, so it needs no set and any number of returns will do.
	onlyDescribes bool
	// judgesGiven values weights that it does not choose, and which may hold cash whatever the mandate.
	judgesGiven bool
	// tracksHoldings knows the holdings without a file, from one trade to the next,
	// while assets come and go.
	tracksHoldings bool
	// windowMoves takes its window through all the rows.
	windowMoves bool
	// makesOrders leads to trades that nobody may look over. It sees no row after its
	// as-of date, and stops at what another job only warns of.
	makesOrders bool
}

var (
	forSolve     = purpose{label: "solve", oneLevel: true}
	forSweep     = purpose{label: "sweep"}
	forEvaluate  = purpose{label: "evaluate", judgesGiven: true}
	forInspect   = purpose{label: "inspect", onlyDescribes: true}
	forBacktest  = purpose{label: backtest.Command, tracksHoldings: true, windowMoves: true}
	forRebalance = purpose{label: rebalance.Command, oneLevel: true, tracksHoldings: true, makesOrders: true}
)
