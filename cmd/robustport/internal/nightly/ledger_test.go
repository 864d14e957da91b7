package nightly_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/store"
)

// play has one day's events, and its night.
func (b *broker) play(s settings) {
	b.close()
	b.changeListings()
	if b.happens("gap", 0.1) {
		b.anyStock().quotes[b.today] = blank
	}
	if b.happens("night skipped", 0.05) {
		return
	}
	if b.happens("stuck feed", 0.05) {
		b.publish(b.today - 1)
		b.settle(b.Stored(b.today, b.withNews(s)), b.today-1)
	}
	b.corporateAction()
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
	case b.statements && b.worth(k, k.held, good, b.today) > 5e4 && b.happens("bad statement", 0.3):
		held := k.held
		k.held *= []float64{0, 10}[b.IntN(2)]
		b.expectStop(s, k)
		k.held = held
	}
	b.night(s)
}

// expectStop wants the night to stop for a stock, unless a gap has left that out.
func (b *broker) expectStop(s settings, k *stock) {
	b.publish(b.today)
	b.DryRun = true
	result := b.Night(b.today, b.withNews(s))
	b.DryRun = false
	if result.Err != nil || !b.dropAssets || k.held != 0 || slices.Contains(result.Rebalance.Run.Assets, k.name) {
		b.ExpectRefusal(result, k.name)
	}
}

// recallsCrash reports whether an error asks again about a real crash, as it does if the
// stock has come back after a gap.
func (b *broker) recallsCrash(err error) bool {
	const daysRecalled = 12
	return err != nil && slices.ContainsFunc(b.stocks, func(k *stock) bool {
		return b.today-k.crashed <= daysRecalled && strings.Contains(err.Error(), "split: "+k.name+" -5")
	})
}

func (b *broker) night(s settings) {
	b.publish(b.today)
	s = b.withNews(s)
	b.Silent = b.happens("output lost", 0.05)
	result := b.Night(b.today, s)
	if b.recallsCrash(result.Err) {
		s.AcceptData = true
		result = b.Night(b.today, s)
	}
	if b.Silent {
		b.Silent = false
		result = b.Night(b.today, s)
	}
	if errors.Is(result.Err, job.ErrInfeasible) && strings.Contains(result.Err.Error(), "frozen") && b.cash < 0 {
		return // only a frozen stock could repay the withdrawal
	}
	r := b.Expect(result, stored).Rebalance
	if b.happens("void", 0.05) {
		b.Void(r)
		s.MaxWeight = new(0.4)
		r = b.Stored(b.today, s)
	}
	if b.happens("rerun", 0.15) {
		s.AcceptData = false
		if again := b.Expect(b.Night(b.today, s), unchanged).Rebalance; again.Run.ID != r.Run.ID {
			b.Fatalf("run %d was rerun as %d", r.Run.ID, again.Run.ID)
		}
	}
	b.settle(r, b.today)
}

// checkOrder wants an order to be allowed, and at the fresh quote of a day.
func (b *broker) checkOrder(o rebalance.Order, priced int) {
	s := b.stock(o.Asset)
	values := len(slices.DeleteFunc(slices.Clone(s.quotes), math.IsNaN))
	lots := o.Shares / s.lot
	var fault string
	switch {
	case o.Price != s.quotes[priced] || priced <= b.lastPriced:
		fault = "is not at a new price"
	case values <= ledgerWindow:
		fault = "is in a new listing"
	case s.held+o.Shares < -1e-9:
		fault = "sells more than is held"
	case math.Abs(lots-math.Round(lots)) > 1e-6 && math.Abs(s.held+o.Shares) > 1e-9:
		fault = "is in no whole lots"
	case b.restricted && b.lastPriced > 0 && (s.name == "S0" && o.Shares < 0 || s.name == "S1" && o.Shares > 0):
		fault = "breaks a restriction"
	default:
		return
	}
	b.Fatalf("day %d: %+v %s, with %g shares held at %g", b.today, o, fault, s.held, s.quotes[priced])
}

// settle checks a night that had the prices of a day against the ledger, and fills its orders.
func (b *broker) settle(r *store.Rebalance, priced int) {
	unexplained, cash := map[string]float64{}, b.cash
	for _, s := range b.stocks {
		unexplained[s.name] = s.held
	}
	for _, o := range r.Plan.Orders {
		b.checkOrder(o, priced)
		unexplained[o.Asset] += o.Shares
		cash -= b.outlay(b.stock(o.Asset), o.Shares, o.Price, priced)
	}
	account := r.Plan.Account
	for i, asset := range r.Run.Assets {
		unexplained[asset] -= account.Shares[i]
	}
	for asset, shares := range unexplained {
		if math.Abs(shares) > 1e-7 {
			b.Fatalf("day %d: the shares of %s are out by %v", b.today, asset, shares)
		}
	}
	keepsBuffer := len(r.Plan.Orders) == 0 || cash >= b.buffer*account.Value()-1e-5
	if math.Abs(cash-account.Cash) > 1e-5 || !keepsBuffer || r.Run.Input.Observations < ledgerWindow-2 {
		b.Fatalf("day %d: the cash is %v for %v, on %d returns", b.today, account.Cash, cash, r.Run.Input.Observations)
	}
	b.lastPriced = priced
	b.execute(r.Plan.Orders, priced)
}

// set gives a setting as its flag would.
func (b *broker) set(s *settings, flag string, value any) {
	row, _ := setting.Find(flag)
	b.Check(row.Set(s, fmt.Sprint(value)))
}

// open lists the first stocks and buys the first portfolio. It returns the settings of the nights after that.
func (b *broker) open() settings {
	for range 7 {
		b.list()
	}
	for range ledgerLead + 1 {
		b.close()
	}
	s := settings{Capital: 1e6, Window: ledgerWindow, CostBps: ledgerCostBps, Theta: []float64{4}, MaxWeight: new(0.5)}
	b.set(&s, "lot-size", b.lot)
	if b.dropAssets {
		s.Missing, s.MaxWeight = "drop-assets", new(1.0)
	}
	if b.buffer > 0 {
		b.set(&s, "cash", fmt.Sprint(b.buffer, ":", 2*b.buffer))
	}
	if b.foreign {
		b.stocks[2].inEuros, b.stocks[3].multiplier, b.stocks[4].lot = true, 0.01, 100
		const instruments = "asset,currency,multiplier,lot_size\nS2,EUR,,\nS3,,0.01,\nS4,,,100\n"
		b.set(&s, "currency", "USD")
		b.set(&s, "fx", b.Write("fx.csv", ""))
		b.set(&s, "instruments", b.Write("instruments.csv", instruments))
	}
	b.night(s)
	if b.restricted {
		b.set(&s, "no-sell", "S0")
		b.set(&s, "no-buy", "S1")
	}
	return s
}

var ledgerAccounts = []terms{
	{lot: 1},
	{lot: 10, dropAssets: true},
	{lot: 0.001, buffer: 0.03, restricted: true},
	{lot: 1, foreign: true, buffer: 0.02, dropAssets: true},
	{lot: 1, statements: true},
	{lot: 0.01, foreign: true, restricted: true, statements: true},
}

var ledgerSeeds = flag.Int("seeds", len(ledgerAccounts), "how many portfolios to play against the ledger")

func TestNightsAgainstALedger(t *testing.T) {
	seen := map[string]int{}
	for seed := range *ledgerSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			b := &broker{
				Office: newOffice(t, ""), Rand: rand.New(rand.NewPCG(uint64(seed), 1)),
				terms: ledgerAccounts[seed%len(ledgerAccounts)], cash: 1e6, today: -1, seen: seen,
			}
			s := b.open()
			for range ledgerNights {
				b.play(s)
			}
		})
	}
	for _, event := range []string{
		"listing", "delisting", "column dropped", "gap", "night skipped", "stuck feed", "split", "dividend",
		"late price", "bad price", "crash", "bad statement", "output lost", "void", "rerun",
		"partial fills", "deposit",
	} {
		if seen[event] == 0 {
			t.Errorf("no night had a %s", event)
		}
	}
}
