# Three portfolios on the synthetic prices, which end on 2025-12-31. Try:
#
#   robustport rebalance --config samples/nightly/config.yaml --as-of 2025-11-28
#   robustport rebalance --config samples/nightly/config.yaml --as-of 2025-12-31
#
# Keys at the top hold for every portfolio. Paths are relative to this file.
window: 756
cost-bps: 10

portfolios:
  # Starts from cash, and from then on carries its shares from one run to the next.
  - name: pension
    data: [../prices.csv]
    theta: 2
    groups: ../groups.csv
    limits: ../limits.csv
    max-turnover: 0.1
    capital: 1000000
    min-trade: 500

  # Its shares and cash come from the broker's file each night. This one
  # never changes, so a second night warns that its orders may be repeats.
  - name: family
    data: [../prices.csv]
    theta: 1
    holdings: family.csv
    max-weight: 0.3
    max-turnover: 0.4
    lot-size: 10

  # A 130/30 model portfolio, kept in weights only.
  - name: long-short
    data: [../prices.csv]
    set: budget
    gamma: 3
    theta: 1
    min-weight: -0.1
    max-weight: 0.25
    max-leverage: 1.6
