package main

// sector is a group of assets that share a source of risk beside the market.
type sector struct {
	name   string
	equity bool
	// sigma is the annual volatility of that source.
	sigma float64
}

var (
	technology  = sector{"Technology", true, 0.14}
	health      = sector{"Health", true, 0.10}
	energy      = sector{"Energy", true, 0.17}
	consumer    = sector{"Consumer", true, 0.06}
	industrials = sector{"Industrials", true, 0.08}
	bonds       = sector{"Bonds", false, 0.04}
	commodities = sector{"Commodities", false, 0.12}
)

// asset is an invented security. Its figures are annual.
type asset struct {
	ticker string
	sector sector
	// price is the first price, and growth the log return earned over the history.
	price, growth float64
	// beta is the exposure to the market, and sigma the volatility that is its own.
	beta, sigma float64
	// held is the weight in holdings.csv, and indexed that in benchmark.csv.
	held, indexed float64
}

var universe = []asset{
	{"ROBOTX", technology, 42, 0.215, 1.50, 0.30, 0.08, 0.14},
	{"CLOUDX", technology, 118, 0.175, 1.20, 0.17, 0.10, 0.18},
	{"PIXELX", technology, 27, 0.080, 1.30, 0.24, 0.05, 0.07},
	{"GENEX", health, 64, 0.150, 0.80, 0.28, 0.05, 0.06},
	{"PILLX", health, 89, 0.115, 0.60, 0.13, 0.08, 0.12},
	{"SOLARX", energy, 19, 0.130, 1.10, 0.30, 0.04, 0.04},
	{"DRILLX", energy, 73, 0.050, 0.90, 0.16, 0.05, 0.09},
	{"SNACKX", consumer, 55, 0.090, 0.50, 0.11, 0.09, 0.13},
	{"TOYSX", consumer, 34, -0.020, 1.10, 0.22, 0.04, 0.05},
	{"TRAINX", industrials, 96, 0.120, 0.95, 0.13, 0.07, 0.12},
	{"GOLDX", commodities, 150, 0.070, 0.05, 0.08, 0.05, 0},
	{"BONDX", bonds, 100, 0.030, -0.03, 0.02, 0.30, 0},
}
