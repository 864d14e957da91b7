package portfolio

// Settings records the choices behind a run, under the names of the command's
// flags. It never holds a database address. Dates are written as 2006-01-02.
type Settings struct {
	Data      []string `json:"data"`
	Input     string   `json:"input,omitempty"`
	Encoding  string   `json:"encoding,omitempty"`
	Sheet     string   `json:"sheet,omitempty"`
	DateOrder string   `json:"date-order,omitempty"`
	Decimal   string   `json:"decimal,omitempty"`
	Layout
	Missing     string  `json:"missing,omitempty"`
	From        string  `json:"from,omitempty"`
	To          string  `json:"to,omitempty"`
	Window      int     `json:"window,omitempty"`
	Horizon     int     `json:"horizon,omitempty"`
	Covariance  string  `json:"covariance,omitempty"`
	HalfLife    float64 `json:"half-life,omitempty"`
	Factors     int     `json:"factors,omitempty"`
	Correlation string  `json:"correlation,omitempty"`
	Mean        string  `json:"mean,omitempty"`
	Uncertainty string  `json:"uncertainty,omitempty"`

	Benchmark        string   `json:"benchmark,omitempty"`
	Follow           string   `json:"follow,omitempty"`
	MeanFallback     string   `json:"mean-fallback,omitempty"`
	MarketAversion   *float64 `json:"market-aversion,omitempty"`
	Views            string   `json:"views,omitempty"`
	Exposures        string   `json:"exposures,omitempty"`
	FactorCovariance string   `json:"factor-covariance,omitempty"`

	Set        string    `json:"set"`
	Theta      []float64 `json:"theta,omitempty"`
	Confidence []float64 `json:"confidence,omitempty"`
	BreachRate []float64 `json:"breach-rate,omitempty"`
	BreachRule string    `json:"breach-rule,omitempty"`
	MaxSharpe  bool      `json:"max-sharpe,omitempty"`
	RiskFree   float64   `json:"risk-free,omitempty"`
	Kappa      float64   `json:"kappa"`
	Anchor     string    `json:"anchor,omitempty"`
	Gamma      *float64  `json:"gamma,omitempty"`
	Tail       *float64  `json:"tail,omitempty"`

	CovarianceError float64 `json:"covariance-error,omitempty"`
	Ambiguity       float64 `json:"ambiguity,omitempty"`

	MinWeight   float64  `json:"min-weight"`
	MaxWeight   *float64 `json:"max-weight,omitempty"`
	MaxLeverage *float64 `json:"max-leverage,omitempty"`
	Groups      string   `json:"groups,omitempty"`
	Limits      string   `json:"limits,omitempty"`
	Stress      []string `json:"stress,omitempty"`
	Holdings    string   `json:"holdings,omitempty"`
	MaxTurnover *float64 `json:"max-turnover,omitempty"`
	CostBps     float64  `json:"cost-bps,omitempty"`
	Costs       string   `json:"costs,omitempty"`
	Impact      float64  `json:"impact,omitempty"`
	BorrowBps   float64  `json:"borrow-bps,omitempty"`

	// Cash is written as 0.03, or 0:0.1 for a range.
	Cash           string   `json:"cash,omitempty"`
	NoSell         []string `json:"no-sell,omitempty"`
	NoBuy          []string `json:"no-buy,omitempty"`
	WhenInfeasible string   `json:"when-infeasible,omitempty"`

	Relative         bool     `json:"relative,omitempty"`
	MaxActive        *float64 `json:"max-active,omitempty"`
	MaxTrackingError *float64 `json:"max-tracking-error,omitempty"`
	MaxVolatility    *float64 `json:"max-volatility,omitempty"`
	Floor            *float64 `json:"floor,omitempty"`
	MaxHoldings      int      `json:"max-holdings,omitempty"`
	MinPosition      float64  `json:"min-position,omitempty"`
	// TimeLimit is written as 30s or 2m.
	TimeLimit string `json:"time-limit,omitempty"`

	Currency    string   `json:"currency,omitempty"`
	Instruments string   `json:"instruments,omitempty"`
	FX          []string `json:"fx,omitempty"`

	// Every is for backtests.
	Every int `json:"every,omitempty"`

	// The rest is for rebalancing.
	Capital    float64  `json:"capital,omitempty"`
	LotSize    int      `json:"lot-size,omitempty"`
	MinTrade   float64  `json:"min-trade,omitempty"`
	MaxAge     *int     `json:"max-age,omitempty"`
	Fills      string   `json:"fills,omitempty"`
	MaxOrder   *float64 `json:"max-order,omitempty"`
	AcceptData bool     `json:"accept-data,omitempty"`
	// FractionalLot, unless 0, replaces LotSize. The flag lot-size sets it for what is no whole number.
	FractionalLot float64 `json:"fractional-lot,omitempty"`
	DriftBand     float64 `json:"drift-band,omitempty"`
}

// Layout says where things are in the files, in place of detection. A column is
// given by its header or its number, and a row by its line.
type Layout struct {
	DateColumn  string `json:"date-column,omitempty"`
	AssetColumn string `json:"asset-column,omitempty"`
	ValueColumn string `json:"value-column,omitempty"`
	HeaderRow   string `json:"header-row,omitempty"`
	Transpose   bool   `json:"transpose,omitempty"`

	HoldingsAssetColumn  string `json:"holdings-asset-column,omitempty"`
	HoldingsSharesColumn string `json:"holdings-shares-column,omitempty"`
	HoldingsWeightColumn string `json:"holdings-weight-column,omitempty"`
	HoldingsValueColumn  string `json:"holdings-value-column,omitempty"`
	HoldingsHeaderRow    string `json:"holdings-header-row,omitempty"`
	HoldingsCash         string `json:"holdings-cash,omitempty"`
}
