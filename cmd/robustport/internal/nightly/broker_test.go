package nightly_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/portfolio/rebalance"
)

const (
	ledgerWindow, ledgerNights, ledgerCostBps = 30, 60, 10
	// The history starts so many days before the first night.
	ledgerLead = 45
)

// stock is an asset as it truly is, with the quotes that the vendor has published.
type stock struct {
	name   string
	price  float64
	quotes []float64
	// inEuros and multiplier say how it is quoted, and lot how it is traded.
	inEuros         bool
	multiplier, lot float64
	// A delisted stock may be dropped from the file as well.
	delisted, dropped bool
	// crashed is the day of its last real crash.
	crashed int
	// held is the broker's count of the portfolio's shares.
	held float64
}

func (s *stock) restate(divisor float64) {
	s.price /= divisor
	for n := range s.quotes {
		s.quotes[n] /= divisor
	}
}

// tradable drops the fraction of a share that cannot be held.
func (s *stock) tradable(shares float64) float64 {
	steps := 1 / min(s.lot, 1)
	return math.Trunc(shares*steps*(1+1e-12)) / steps
}

// terms are those of an account. The zero value is fully invested in whole shares of one currency.
type terms struct {
	lot float64
	// buffer is the least share of cash.
	buffer float64
	// restricted may not sell S0, nor buy more of S1 once it has started.
	restricted bool
	// foreign has S2 quoted in euros, S3 per 100 and S4 in lots of its own.
	foreign bool
	// statements gives each night the broker's positions in place of the fills.
	statements bool
	dropAssets bool
}

// broker runs a market, a feed with faults and a ledger, none of which knows how a
// rebalance works.
type broker struct {
	*nighttest.Office
	*rand.Rand
	terms
	stocks []*stock
	// dollarsPerEuro is by day.
	dollarsPerEuro []float64
	cash           float64
	today          int
	// lastPriced is the last day whose prices a night has had.
	lastPriced int
	// fills is the next night's file, and seen counts what has happened.
	fills string
	seen  map[string]int
}

// happens draws an event.
func (b *broker) happens(event string, odds float64) bool {
	if b.Float64() >= odds {
		return false
	}
	b.TB.Log("day", b.today, event)
	b.seen[event]++
	return true
}

func (b *broker) list() {
	b.stocks = append(b.stocks, &stock{
		name: fmt.Sprint("S", len(b.stocks)), price: 20 + 80*b.Float64(), multiplier: 1, lot: b.lot,
		quotes: slices.Repeat([]float64{blank}, b.today+1),
	})
}

// close moves the market on by a day.
func (b *broker) close() {
	b.today++
	b.dollarsPerEuro = append(b.dollarsPerEuro, 1.2+0.05*math.Sin(float64(b.today)/3))
	for _, s := range b.stocks {
		s.quotes = append(s.quotes, blank)
		if !s.delisted {
			s.price *= math.Exp(0.012 * b.NormFloat64())
			s.quotes[b.today] = s.price
		}
	}
}

// worth is that of some shares at a quoted price, in dollars at the rate of a day.
func (b *broker) worth(s *stock, shares, price float64, n int) float64 {
	if s.inEuros {
		price *= b.dollarsPerEuro[n]
	}
	return shares * price * s.multiplier
}

// outlay is the cash that a trade takes, with its costs.
func (b *broker) outlay(s *stock, shares, price float64, n int) float64 {
	worth := b.worth(s, shares, price, n)
	return worth + ledgerCostBps/1e4*math.Abs(worth)
}

// publish writes the prices up to a day, and the rates up to today.
func (b *broker) publish(last int) {
	stocks := slices.DeleteFunc(slices.Clone(b.stocks), func(s *stock) bool { return s.dropped })
	var text, rates strings.Builder
	text.WriteString("date")
	for _, s := range stocks {
		text.WriteString("," + s.name)
	}
	for n := range last + 1 {
		text.WriteString("\n" + date(n))
		for _, s := range stocks {
			text.WriteString("," + strings.TrimPrefix(fmt.Sprint(s.quotes[n]), "NaN"))
		}
	}
	b.Write("prices.csv", text.String()+"\n")
	for n, rate := range b.dollarsPerEuro {
		fmt.Fprintf(&rates, "%s,%v\n", date(n), rate)
	}
	b.Write("fx.csv", "date,EURUSD\n"+rates.String())
}

// withNews gives a night the broker's statement, or else the fills.
func (b *broker) withNews(s settings) settings {
	switch {
	case b.statements:
		text := fmt.Sprintf("asset,shares\nCASH,%v\n", b.cash)
		for _, k := range b.stocks {
			if k.held != 0 {
				text += fmt.Sprintf("%s,%.12g\n", k.name, k.held)
			}
		}
		s.Holdings = b.Write("held.csv", text)
	case b.fills != "":
		s.Fills = b.Write("fills.csv", "asset,shares,price\n"+b.fills)
	}
	return s
}

// anyStock draws one of the first five, which never delist.
func (b *broker) anyStock() *stock { return b.stocks[b.IntN(5)] }

func (b *broker) stock(name string) *stock {
	return b.stocks[slices.IndexFunc(b.stocks, func(s *stock) bool { return s.name == name })]
}

// changeListings may list a new stock, and delist another.
func (b *broker) changeListings() {
	if b.happens("listing", 0.04) {
		b.list()
	}
	if b.happens("delisting", 0.03) {
		k := b.stocks[5+b.IntN(len(b.stocks)-5)]
		k.delisted, k.dropped = true, k.dropped || b.happens("column dropped", 0.5)
	}
}

// corporateAction may split a stock, or pay its dividend.
func (b *broker) corporateAction() {
	switch k := b.anyStock(); {
	case b.happens("split", 0.08):
		ratio := []float64{2, 3, 1.5, 0.5, 0.125}[b.IntN(5)]
		k.restate(ratio)
		k.held = k.tradable(k.held * ratio)
	case k.held > 0 && b.happens("dividend", 0.08):
		k.restate(1.01)
		b.pay(b.worth(k, k.held, k.price, b.today) / 100)
	}
}

func (b *broker) pay(amount float64) {
	b.cash += amount
	b.fills += fmt.Sprintf("CASH,%v,\n", amount)
}

// execute fills some orders that were priced on a day, perhaps in part.
func (b *broker) execute(orders []rebalance.Order, priced int) {
	b.fills = ""
	partly := len(orders) > 0 && b.happens("partial fills", 0.2)
	for _, o := range orders {
		s := b.stock(o.Asset)
		if partly {
			o.Shares, o.Price = s.tradable(o.Shares*b.Float64()), o.Price*(1+0.002*b.NormFloat64())
			b.fills += fmt.Sprintf("%s,%v,%v\n", o.Asset, o.Shares, o.Price)
		}
		s.held = math.Round(1e6*(s.held+o.Shares)) / 1e6
		b.cash -= b.outlay(s, o.Shares, o.Price, priced)
	}
	if b.happens("deposit", 0.05) {
		b.pay(2e4 * b.NormFloat64())
	}
}
