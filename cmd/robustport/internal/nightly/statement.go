package nightly

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/warning"
)

// This file compares a holdings file, which is usually a broker's statement, with the previous night.

const (
	// A position is out of line if it is leapFactor times as large or as small as any outcome of
	// the last orders, and so is the account's value. Dividends, fees and most deposits are far less.
	leapFactor = 1.5
	// leastStray is the least share of the account that a position must be out by to stop a night.
	leastStray = 0.002
)

// span is the range of what may be held of an asset: from none of an order filled to all of it.
type span struct{ low, high float64 }

func spanOf(a, b float64) span { return span{min(a, b), max(a, b)} }

func (s span) times(factor float64) span { return span{s.low * factor, s.high * factor} }

// with widens a span to allow for a change that may or may not have been made.
func (s span) with(change float64) span { return span{s.low + min(change, 0), s.high + max(change, 0)} }

func (s span) nearest(amount float64) float64 { return min(max(amount, s.low), s.high) }

// excludes reports whether an amount is beyond the span by leapFactor or more.
func (s span) excludes(amount float64) bool {
	nearest := s.nearest(amount)
	return amount != nearest && (amount*nearest <= 0 || magnitude(amount/nearest) >= leapFactor)
}

// checkStatement sees that the holdings file follows from the previous night. One that
// corrects that night need not, but must still have followed any split.
func (n *night) checkStatement(ctx context.Context, corrects bool) {
	previous := n.previous
	unchanged := n.fingerprint.sameHoldings(previous.Fingerprint)
	switch {
	case n.position.Shares == nil:
		if !corrects && !unchanged {
			n.checkWeightsFollow()
		}
	case previous.Plan.Account != nil:
		expected := n.expectedShares()
		if !corrects && !unchanged {
			n.checkSharesFollow(expected.withFills(ctx, n))
		}
	}
}

// expectation is what the previous night leaves an account with, in tonight's shares and prices.
type expectation struct {
	// shares is by the market's assets, and filled is what they are if every order was filled.
	shares []span
	filled []float64
	value  span
}

// expectedShares carries the previous night forward. On the way it doubts shares that have
// not followed a rescaling of their prices, and warns of positions that are gone without an order.
func (n *night) expectedShares() expectation {
	filled, unfilled := bookAfter(n.previous), bookAfter(n.previous)
	unfilled.undo(n.previous.Plan)
	e := expectation{shares: make([]span, len(n.market.assets)), filled: make([]float64, len(n.market.assets))}
	valueFilled, valueUnfilled := filled.cash, unfilled.cash
	var gone []string
	for i, asset := range n.market.assets {
		after, before := filled.amount(asset), unfilled.amount(asset)
		if after == 0 && before == 0 {
			continue
		}
		if n.position.Shares[i] == 0 && after != 0 && before != 0 {
			gone = append(gone, asset)
		}
		split := n.checkSplitFollowed(i, before, after)
		e.shares[i], e.filled[i] = spanOf(before, after).times(split), after*split
		valueFilled += after * split * n.market.prices[i]
		valueUnfilled += before * split * n.market.prices[i]
	}
	e.value = spanOf(valueFilled+n.valueLeftOut(filled), valueUnfilled+n.valueLeftOut(unfilled))
	if gone != nil {
		const text = "the holdings file lacks these, which run %d did not sell; is it whole? %s"
		n.warn(warning.New(warning.PositionGone, text, n.previous.Run.ID, suggest.List(gone)).About(gone...))
	}
	return e
}

// valueLeftOut is what the previous night had for those assets of a book that are not in tonight's market.
func (n *night) valueLeftOut(b *book) (value float64) {
	for k, asset := range b.assets {
		if _, present := n.market.index[asset]; !present {
			price, _ := priceIn(n.previous, asset)
			value += b.amounts[k] * price
		}
	}
	return value
}

// checkSplitFollowed returns the number of shares that each of the previous night's has become,
// and doubts a holdings file that still has the old number.
func (n *night) checkSplitFollowed(i int, before, after float64) float64 {
	asset, shares := n.market.assets[i], n.position.Shares[i]
	// The file says what is held, so a restatement that would stop carried shares is no error here.
	restated, err := n.restatement(asset)
	ratio := restated.split
	if err != nil {
		ratio = n.rescaling(asset)
	}
	expected := after
	if expected == 0 {
		expected = before // the sale was not filled, if any are held
	}
	if grown := math.Abs(shares / expected); shares != 0 && magnitude(grown) < magnitude(grown/ratio) {
		n.doubtAbout([]string{asset}, "the history of %s was divided by %.4g, as for a split or another unit, "+
			"but the holdings file still has %.12g shares", asset, ratio, shares)
		return 1
	}
	return ratio
}

// withFills allows for the deposits and transfers that a fills file beside the holdings file lists.
// Such fills change no holding, so a file that cannot be read only explains nothing.
func (e expectation) withFills(ctx context.Context, n *night) expectation {
	fills, _ := n.Fills(ctx)
	for _, fill := range fills {
		i, isAsset := n.market.index[fill.Asset]
		switch {
		case fill.Asset == "":
			e.value = e.value.with(fill.Shares)
		case isAsset && fill.Price == 0:
			e.shares[i] = e.shares[i].with(fill.Shares)
			e.value = e.value.with(fill.Shares * n.market.prices[i])
		}
	}
	return e
}

// checkSharesFollow doubts a position that is far from what was expected, unless it was paid for
// as a trade by hand is, and an account whose value has leapt.
func (n *night) checkSharesFollow(e expectation) {
	value := n.account().Value()
	expectedValue := e.value.nearest(value)
	unexplained := value - expectedValue
	var assets, texts []string
	for i, shares := range n.position.Shares {
		expected, isStray := n.strayPosition(e, i, unexplained)
		if isStray && math.Abs(shares-expected)*n.market.prices[i] >= leastStray*expectedValue {
			assets = append(assets, n.market.assets[i])
			texts = append(texts, fmt.Sprintf("%.12g shares of %s for %.12g", shares, n.market.assets[i], expected))
		}
	}
	switch runID := n.previous.Run.ID; {
	case assets != nil:
		n.doubtAbout(assets, "the holdings file does not follow from run %d, and no cash makes up for it: it has %s",
			runID, suggest.List(texts))
	case e.value.excludes(value):
		n.doubtf("the holdings file is worth %.2f, where run %d and the prices since give %.2f "+
			"(a deposit or withdrawal may be listed in a fills file)", value, runID, expectedValue)
	}
}

// strayPosition reports whether an asset's shares are out of line, and account for value that
// has come or gone unexplained. A trade leaves the value as it was. It also returns the shares expected.
func (n *night) strayPosition(e expectation, i int, unexplained float64) (expected float64, isStray bool) {
	shares, price := n.position.Shares[i], n.market.prices[i]
	switch {
	case e.shares[i] == span{}:
		return 0, false // a new position may have been transferred, or bought with a deposit
	case e.shares[i].excludes(shares):
		expected = e.shares[i].nearest(shares)
		return expected, unexplained/((shares-expected)*price) >= 0.5
	case shares == 0 && e.filled[i] != 0 && n.position.Cash != 0:
		// Had the first purchase not been filled, its cash would be there. It must be just that which is missing.
		missing := -unexplained / (e.filled[i] * price)
		return e.filled[i], 0.9 <= missing && missing <= 1.1
	}
	return 0, false
}

// checkWeightsFollow doubts a file of weights that has lost a position, and no longer sums to 1.
func (n *night) checkWeightsFollow() {
	if _, fallsShort := n.position.WarningDetails.Find(warning.WeightsSum); !fallsShort {
		return
	}
	unlisted := 1 - floats.Sum(n.position.Weights)
	held := newBook(n.market.assets, n.position.Weights)
	var lost []string
	for k, asset := range n.previous.Run.Assets {
		after := n.previous.Plan.Weights[k]
		before := after
		if order, ok := orderFor(asset, n.previous.Plan.Orders); ok {
			before = order.WeightBefore
		}
		expected := spanOf(before, after).nearest(0)
		if expected >= leastStray && held.amount(asset) == 0 && unlisted >= expected/2 {
			lost = append(lost, asset)
		}
	}
	if lost != nil {
		n.doubtAbout(lost, "the holdings file lacks %s, which run %d did not sell, and its weights fall short of 1",
			suggest.List(lost), n.previous.Run.ID)
	}
}

// checkFileIsFresh looks for a holdings file that does not show the last orders. One
// that had been following them is doubted, as its export has failed. One that never
// changes is a model to compare with, and gets a warning.
func (n *night) checkFileIsFresh() {
	previous := n.previous
	if previous == nil || !n.hasHoldingsFile() {
		return
	}
	if !n.fingerprint.sameHoldings(previous.Fingerprint) {
		n.seen.KeptUp = true
		return
	}
	if previous.Seen != nil {
		n.seen.KeptUp, n.seen.Awaited = previous.Seen.KeptUp, previous.Seen.Awaited
	}
	if len(previous.Plan.Orders) > 0 {
		n.seen.Awaited = previous.Run.ID
	}
	if n.seen.Awaited == 0 || n.hasNoNewPrices() {
		return
	}
	const stale = "the holdings are the same as for run %d, which had orders; " +
		"if those were filled, the holdings file is out of date and these orders repeat them"
	if n.seen.KeptUp && !previous.Unprinted {
		n.doubtf(stale+", and if they were not sent, void that run", n.seen.Awaited)
		n.seen.KeptUp = false
	} else {
		n.warnf(warning.StaleHoldings, stale, n.seen.Awaited)
	}
	n.seen.Awaited = 0
}
