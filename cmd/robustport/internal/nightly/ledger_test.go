package nightly_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/cmd/robustport/internal/nighttest"
	"github.com/robustport/robustport/cmd/robustport/internal/outcome"
	"github.com/robustport/robustport/portfolio/job"
)

const (
	ledgerWindow, ledgerNights, ledgerCostBps = 30, 60, 10
	// The history starts so many days before the first night.
	ledgerLead = 45
	// A night compares prices up to ten rows old, and a gap or a missed night adds to that.
	crashRecalled = 12
)

// stock is an asset as it truly is, with the quotes that the vendor has published.
type stock struct {
	name   string
	price  float64
	quotes []float64
	// A delisted stock may be dropped from the file as well.
	delisted, dropped bool
	// crashed is the day of its last real crash.
	crashed int
	// held is the broker's count of the portfolio's shares.
	held float64
}

// broker runs a market, a feed with faults and a ledger, none of which knows how a
// rebalance works.
type broker struct {
	*nighttest.Office
	*rand.Rand
	stocks []*stock
	cash   float64
	today  int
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
	b.stocks = append(b.stocks, &stock{name: fmt.Sprint("S", len(b.stocks)), price: 20 + 80*b.Float64(), quotes: slices.Repeat([]float64{blank}, b.today+1)})
}

// close moves the market on by a day.
func (b *broker) close() {
	b.today++
	for _, s := range b.stocks {
		if s.quotes = append(s.quotes, blank); !s.delisted {
			s.price *= math.Exp(0.012 * b.NormFloat64())
			s.quotes[b.today] = s.price
		}
	}
}

func (b *broker) publish(last int) {
	text, stocks := "date", slices.DeleteFunc(slices.Clone(b.stocks), func(s *stock) bool { return s.dropped })
	for _, s := range stocks {
		text += "," + s.name
	}
	lines := []string{text}
	for n := range last + 1 {
		line := date(n)
		for _, s := range stocks {
			line += "," + strings.TrimPrefix(fmt.Sprint(s.quotes[n]), "NaN")
		}
		lines = append(lines, line)
	}
	b.Write("prices.csv", strings.Join(lines, "\n")+"\n")
}

func (s *stock) restate(divisor float64) {
	s.price /= divisor
	for n := range s.quotes {
		s.quotes[n] /= divisor
	}
}

// anyStock draws one of the first five, which never delist.
func (b *broker) anyStock() *stock { return b.stocks[b.IntN(5)] }

// play has one day's events, and its night.
func (b *broker) play(s settings, first bool) {
	b.close()
	if b.happens("listing", 0.04) {
		b.list()
	}
	if b.happens("delisting", 0.03) {
		k := b.stocks[5+b.IntN(len(b.stocks)-5)]
		k.delisted, k.dropped = true, k.dropped || b.happens("column dropped", 0.5)
	}
	if first {
		b.night(s)
		return
	}
	if b.happens("gap", 0.1) {
		b.anyStock().quotes[b.today] = blank
	}
	if b.happens("night skipped", 0.05) {
		return
	}
	if b.happens("stuck feed", 0.05) {
		b.publish(b.today - 1)
		b.settle(b.Expect(b.Night(b.today, b.withFills(s)), stored), b.today-1)
	}
	if k := b.anyStock(); b.happens("split", 0.08) {
		ratio := []float64{2, 3, 1.5, 0.5, 0.125}[b.IntN(5)]
		k.restate(ratio)
		k.held = math.Trunc(k.held * ratio)
	} else if k.held > 0 && b.happens("dividend", 0.08) {
		k.restate(1.01)
		b.cash += k.held * k.price / 100
		b.fills += fmt.Sprintf("CASH,%v,\n", k.held*k.price/100)
	}
	k := b.anyStock()
	switch good := k.quotes[b.today]; {
	case math.IsNaN(good):
	case b.happens("late price", 0.1):
		k.quotes[b.today] = blank
		defer func() { k.quotes[b.today] = good }()
	case b.happens("bad price", 0.1):
		k.quotes[b.today] *= []float64{0.01, 0.1, 0.5, 2, 10, 100}[b.IntN(6)]
		b.expectStop(s, k)
		k.quotes[b.today] = good
	case b.happens("crash", 0.02):
		k.price, k.crashed = 0.45*k.price, b.today
		k.quotes[b.today] = k.price
		b.expectStop(s, k)
		s.AcceptData = true
	}
	b.night(s)
}

// expectStop wants the night to stop for a stock, unless a gap has left that out.
func (b *broker) expectStop(s settings, k *stock) {
	b.publish(b.today)
	b.DryRun = true
	result := b.Night(b.today, b.withFills(s))
	b.DryRun = false
	if result.Err != nil || s.Missing == "" || k.held != 0 || slices.Contains(result.Rebalance.Run.Assets, k.name) {
		b.ExpectRefusal(result, k.name)
	}
}

func (b *broker) withFills(s settings) settings {
	if b.fills != "" {
		s.Fills = b.Write("fills.csv", "asset,shares,price\n"+b.fills)
	}
	return s
}

func (b *broker) night(s settings) {
	b.publish(b.today)
	s = b.withFills(s)
	result := b.Night(b.today, s)
	// A real crash is asked about again if its stock has come back.
	if result.Err != nil && slices.ContainsFunc(b.stocks, func(k *stock) bool {
		return b.today-k.crashed <= crashRecalled && strings.Contains(result.Err.Error(), "split: "+k.name+" -5")
	}) {
		s.AcceptData = true
		result = b.Night(b.today, s)
	}
	if b.cash < 0 && errors.Is(result.Err, job.ErrInfeasible) && strings.Contains(result.Err.Error(), "frozen") {
		return // only a frozen stock could repay the withdrawal
	}
	b.Expect(result, stored)
	if b.happens("void", 0.05) {
		b.Void(result.Rebalance)
		s.MaxWeight = new(0.4)
		result = b.Expect(b.Night(b.today, s), stored)
	}
	if b.happens("rerun", 0.15) {
		s.AcceptData = false
		if again := b.Expect(b.Night(b.today, s), unchanged); again.Rebalance.Run.ID != result.Rebalance.Run.ID {
			b.Fatalf("run %d was rerun as %d", result.Rebalance.Run.ID, again.Rebalance.Run.ID)
		}
	}
	b.settle(result, b.today)
}

func (b *broker) stock(name string) *stock {
	return b.stocks[slices.IndexFunc(b.stocks, func(s *stock) bool { return s.name == name })]
}

// settle checks a night that had the prices of a day, and fills its orders.
func (b *broker) settle(result outcome.Result, priced int) {
	r := result.Rebalance
	want, cash := map[string]float64{}, b.cash
	for _, s := range b.stocks {
		want[s.name] = s.held
	}
	for _, o := range r.Plan.Orders {
		s := b.stock(o.Asset)
		values := len(slices.DeleteFunc(slices.Clone(s.quotes), math.IsNaN))
		if o.Price != s.quotes[priced] || values <= ledgerWindow || s.held+o.Shares < 0 || priced <= b.lastPriced {
			b.Fatalf("day %d: %+v, of %g shares held, at %g after %d values", b.today, o, s.held, s.quotes[priced], values)
		}
		want[o.Asset] += o.Shares
		cash -= (o.Shares + ledgerCostBps/1e4*math.Abs(o.Shares)) * o.Price
	}
	b.lastPriced = priced
	for i, asset := range r.Run.Assets {
		want[asset] -= r.Plan.Account.Shares[i]
	}
	if slices.ContainsFunc(slices.Collect(maps.Values(want)), func(v float64) bool { return v != 0 }) ||
		math.Abs(cash-r.Plan.Account.Cash) > 1e-5 || r.Run.Input.Observations < ledgerWindow-2 || len(r.Plan.Orders) > 0 && cash < -1e-5 {
		b.Fatalf("day %d: shares are out by %v, and cash is %v for %v, on %d returns", b.today, want, r.Plan.Account.Cash, cash, r.Run.Input.Observations)
	}

	b.fills = ""
	partly := len(r.Plan.Orders) > 0 && b.happens("partial fills", 0.2)
	for _, o := range r.Plan.Orders {
		if partly {
			o.Shares, o.Price = math.Trunc(o.Shares*b.Float64()), o.Price*(1+0.002*b.NormFloat64())
			b.fills += fmt.Sprintf("%s,%v,%v\n", o.Asset, o.Shares, o.Price)
		}
		b.stock(o.Asset).held += o.Shares
		b.cash -= (o.Shares + ledgerCostBps/1e4*math.Abs(o.Shares)) * o.Price
	}
	if b.happens("deposit", 0.05) {
		amount := 2e4 * b.NormFloat64()
		b.cash, b.fills = b.cash+amount, b.fills+fmt.Sprintf("CASH,%v,\n", amount)
	}
}

var ledgerSeeds = flag.Int("seeds", 6, "how many portfolios to play against the ledger")

func TestNightsAgainstALedger(t *testing.T) {
	seen := map[string]int{}
	for seed := range *ledgerSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			b := &broker{Office: newOffice(t, ""), Rand: rand.New(rand.NewPCG(uint64(seed), 1)), cash: 1e6, today: -1, seen: seen}
			b.Silent = true
			for range 7 {
				b.list()
			}
			for range ledgerLead {
				b.close()
			}
			s := settings{Capital: 1e6, Window: ledgerWindow, CostBps: ledgerCostBps, Theta: []float64{4}, LotSize: []int{1, 10, 1}[seed%3], MaxWeight: new(0.5)}
			if seed%2 == 1 {
				s.Missing, s.MaxWeight = "drop-assets", new(1.0)
			}
			for night := range ledgerNights {
				b.play(s, night == 0)
			}
		})
	}
	for _, event := range []string{"listing", "delisting", "column dropped", "gap", "night skipped", "stuck feed", "split", "dividend",
		"late price", "bad price", "crash", "void", "rerun", "partial fills", "deposit"} {
		if seen[event] == 0 {
			t.Errorf("no night had a %s", event)
		}
	}
}
