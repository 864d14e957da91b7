# Settings for robustport, read from ./config.yaml or from --config FILE.
#
# Every key is also a flag (--max-weight) and a variable (ROBUSTPORT_MAX_WEIGHT).
# A flag beats a variable, which beats this file. Paths are relative to this file.
# The values below are the defaults, and a key without a value is not set.

data:                   # a list of paths, for the commands and the portfolios that name none

# Output and storage
format: table           # table, json or csv
db: robustport.db       # a SQLite file, or a postgres:// URL
no-store: false         # true touches no database, and creates none
portfolio: default      # the name that solve and sweep store a run under
as-of:                  # the date of a run, as YYYY-MM-DD; unset is the last date used
last: 0                 # for runs: list only this many of the newest; 0 is all
weights:                # for evaluate, and the rivals of a backtest: a list of files, run:N, equal, inverse-volatility or risk-parity, each with NAME= or not
report:                 # for solve, sweep, evaluate and backtest: also write the result to this .html or .xlsx file
out:                    # for report: the .html or .xlsx file to write
port: 0                 # for serve: the port to listen on; 0 picks a free one
exit-with-stdin: false  # for serve: true stops it when its standard input is closed

# Risk level and uncertainty set
theta:                  # 1.5, [0.5, 1, 2] or 0:3:0.25; unset is 1.5 for one level, 0:3:0.25 for many
breach-rate:            # in place of theta: the probability that the worst case is broken, such as 0.1
breach-rule: adaptive   # for breach-rate: adaptive tempers the mean and follows today's volatility; steady does neither
confidence:             # in place of theta: the probability that the ellipsoid holds the returns
max-sharpe: false       # in place of theta: true takes the largest theta whose worst case is still risk-free
risk-free: 0            # the riskless return over the horizon: for cash, max-sharpe, and an equilibrium or tempered mean
set: ellipsoid          # ellipsoid, position, box, budget or cvar
kappa: 1                # for position: how fast the radius grows away from the anchor
anchor: equal           # for position: equal, holdings, or a file of asset,weight
gamma:                  # for budget: how many assets may take their worst return at once
tail: 0.05              # for cvar: the share of the history's rows that count as the worst
covariance-error: 0     # for ellipsoid: each correlation and variance may be off by this share
ambiguity: 0            # for ellipsoid and cvar: the distribution may be off by this Wasserstein distance

# Mandate
min-weight: 0           # least weight of every asset; below 0 allows short sales
max-weight:             # greatest weight of every asset, such as 0.1
max-leverage:           # greatest sum of absolute weights, such as 1.6 for 130/30
groups:                 # a file of asset,group
limits:                 # a file of name,min,max for assets, groups, factors and scenarios
stress:                 # files of scenario,from,to or of scenario,asset,return
holdings:               # a file of asset,weight, or of asset,shares with an optional CASH row
max-turnover:           # greatest sum of absolute changes from the holdings
cost-bps: 0             # cost of trading, in basis points of the amount traded
impact: 0               # market impact: a change in a weight costs this times its size to the power 1.5
borrow-bps: 0           # fee for a short position, in basis points of it over the horizon
costs:                  # a file of asset and any of bps, impact, volume and borrow_bps, which win over those

# Cash and restrictions
cash: 0                 # the fraction held in cash, or a range such as "0:0.1"; below 0 is a loan
no-sell:                # assets or groups that are never sold, or all
no-buy:                 # assets or groups that are never bought, or all
when-infeasible: stop   # or approach: come as close as max-turnover and the restrictions allow

# Currencies and instruments
currency:               # the account's currency, such as USD
instruments:            # a file of asset,currency,multiplier,lot_size
fx:                     # files of dated exchange rates, in columns such as USDJPY
max-age: 5              # days for which a rate holds, and by which the data of a rebalance may end before its date

# Benchmark, caps and counts
benchmark:              # equal, a file of asset,weight, or the name of a column of the data
follow:                 # a model to track with the least error: a file of asset,weight, or a portfolio's name
relative: false         # true takes the worst case of the return above the benchmark's
max-active:             # greatest difference of any weight from the benchmark's
max-tracking-error:     # greatest tracking error over the horizon, such as 0.03
max-volatility:         # greatest volatility over the horizon, such as 0.1
floor:                  # find the most expected return whose worst case is at least this, such as -0.1
max-holdings:           # hold at most this many assets
min-position:           # hold each asset at this size or more, or not at all
time-limit:             # for those two: how long to search each level; unset is 10s

# Estimate
mean:                   # sample, shrunk, tempered, zero, equilibrium, or a file of forecasts; unset is sample, or tempered with breach-rate
mean-fallback:          # for a file of forecasts: sample, shrunk, tempered, zero or equilibrium for the assets that it lacks
market-aversion:        # for equilibrium: the risk aversion of the benchmark's holders; unset is 2.5
views:                  # a file of view,return,confidence: Black-Litterman views on top of mean
covariance:             # shrunk, sample, diagonal, ledoit-wolf, ewma, factor, or a file with a matrix; unset is shrunk
half-life:              # for ewma: the rows over which a return's weight halves
factors:                # for factor: the number of principal components
exposures:              # a file of asset and a column for each factor
factor-covariance:      # a file with the factors' covariance, which with exposures is your own risk model
uncertainty:            # guard against the returns, the error in their mean, or both; unset is returns, or both with breach-rate
horizon:                # rows to look ahead; unset is one year
correlation:            # a file with a correlation matrix, for a moments table

# Window of the history
from:                   # first date of the returns used, as YYYY-MM-DD
to:                     # last date of the returns used
window:                 # use only this many of the latest returns
every:                  # for backtest: rows from one trade to the next; unset is monthly
missing: drop-dates     # for gaps: drop-dates or drop-assets

# Reading files; each is detected unless set
input:                  # prices, returns, percent, gross, log or moments
date-order:             # dmy, mdy or ymd
decimal:                # point or comma
encoding:               # such as utf-8, utf-16, windows-1252 or shift-jis
sheet:                  # the sheet to read in a workbook
header-row:             # the line of the header, or none
date-column:            # a column's name or number, or none
asset-column:           # the column that names each row's asset, or none
value-column:           # the column of prices or returns, or the assets' columns, such as 2-5,8
transpose: false        # exchange rows and columns first
holdings-header-row:    # the line of the holdings' header, or none
holdings-asset-column:  # the column of their names
holdings-shares-column: # the column of shares
holdings-weight-column: # or the column of weights
holdings-value-column:  # the column of each one's worth, which gives the amount of cash
holdings-cash:          # the names that are cash, with commas; none if CASH is a stock

# Rebalancing; an entry of portfolios may set those up to accept-data
capital:                # the portfolio's worth in currency, where its shares are not known
lot-size: 1             # every order is a multiple of this many shares, such as 100 or 0.001
drift-band: 0           # no orders while every weight is this near the target and no limit is broken
min-trade: 0            # leave out orders worth less than this, in currency
fills:                  # a file of asset,shares,price: what the last orders came to, and CASH rows
max-order:              # stop if any order is for more than this share of the portfolio
accept-data: false      # true goes on with data that look wrong; better given as a flag, for one run
dry-run: false          # true shows the orders, and stores nothing
force: false            # true supersedes a stored rebalance of the same date if the inputs have changed
queue: false            # true leaves the work to workers; needs Postgres
wait: false             # with queue: true waits for the workers, and prints their results
log-format: text        # for rebalance and worker: text or json
retry-seconds: 30       # for rebalance and worker: how long to wait for a database that is not available

# The portfolios that rebalance runs. Each has a name, its data, and any key above.
portfolios:
#  - name: pension
#    data: [prices.csv]
#    theta: 2
#    max-weight: 0.2
