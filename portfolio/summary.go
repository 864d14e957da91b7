package portfolio

import "time"

// Summary is a stored run's line in a list.
type Summary struct {
	ID        int64
	CreatedAt time.Time
	Command   string
	Portfolio string
	AsOf      time.Time
	Set       string
	// Assets and Levels are counts. The levels of a backtest are its strategies.
	Assets, Levels     int
	MinTheta, MaxTheta float64
	// SupersededBy is the run that replaced this rebalance, or 0.
	SupersededBy int64
}
