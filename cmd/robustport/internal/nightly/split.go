package nightly

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/rebalance"
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// Prices that fall by less than leastSplit when they are restated are adjusted for a dividend.
	leastSplit = 1.2
	// Ratios are alike within evenTolerance, which leaves room for a dividend between their dates.
	evenTolerance = 0.02
	// leastRise is the least by which restated prices must rise to be doubted. Vendors revise
	// their dividends by less.
	leastRise = 0.002
)

// restatement is what the data now say about an asset's prices of the previous night.
type restatement struct {
	// split is the number of shares that each has become, and changed says that any price differs.
	split   float64
	changed bool
	// doubt, unless empty, is why the shares carried may be wrong.
	doubt string
	// inexact, unless nil, says that the prices changed by nearly the split's ratio, but not by it.
	inexact error
}

// applySplits multiplies the shares of the assets that have split since the previous night.
func (n *night) applySplits(b *book) error {
	var restated []string
	splits := 0
	for k, asset := range b.assets {
		r, err := n.restatement(asset)
		if err != nil {
			return err
		}
		n.refusal = cmp.Or(n.refusal, r.inexact)
		if r.doubt != "" {
			n.doubtAbout([]string{asset}, "%s", r.doubt)
		}
		if r.split != 1 {
			b.amounts[k] = n.splitShares(asset, b.amounts[k], r.split)
			n.awaitingFills = 0 // later fills could not be told from those in the old shares
			splits++
		} else if r.changed {
			restated = append(restated, asset)
		}
	}
	if splits > 2 && splits == len(b.assets) {
		return fault.Inputf("the history of every asset held was rescaled, as for another currency (%s); "+
			"give a holdings file", suggest.List(b.assets))
	}
	if restated != nil {
		const text = "earlier prices were restated, as for a dividend or a correction; " +
			"shares and cash are carried over as they were: %s"
		n.warn(warning.New(warning.PricesRestated, text, suggest.List(restated)).About(restated...))
	}
	return nil
}

// splitShares returns the shares after a split, without the fraction that cannot be held.
func (n *night) splitShares(asset string, shares, split float64) float64 {
	stepsPerShare := 1 / min(n.lot(asset), 1)
	after := math.Trunc(shares*split*stepsPerShare*(1+1e-12)) / stepsPerShare
	const text = "the history of %s was divided by %.4g: taken as a split, so %.12g shares became %.12g"
	n.warn(warning.New(warning.SplitApplied, text, asset, split, shares, after).About(asset))
	return after
}

// restatement compares an asset's stored quotes with the prices that the data now
// give for the same dates. A history is adjusted backward for a split, so all
// have then changed by one ratio: the number of shares that each has become.
// A correction, or a price that came late, leaves the older ones as they were.
func (n *night) restatement(asset string) (restatement, error) {
	if n.previous.Quotes == nil {
		return n.unquotedRestatement(asset)
	}
	quotes := quotesOf(n.previous, asset)
	ratios, precision := n.universe.restatedBy(quotes)
	if len(ratios) == 0 {
		return restatement{split: 1, doubt: n.doubtWithoutQuotes(asset)}, nil
	}
	differs := func(ratio float64) bool { return math.Abs(ratio-1) > 1e-6 }
	r := restatement{split: 1, changed: slices.ContainsFunc(ratios, differs)}
	newest, older, oldest := ratios[0], ratios[1:], ratios[len(ratios)-1]
	var err error
	switch {
	case len(older) > 0 && isLarge(newest) && areAlike(ratios):
		r, err = asSplit(asset, newest, precision)
	case isLarge(newest) && isLarge(oldest):
		err = fault.Inputf("the history of %s was restated unevenly, by %.4g, "+
			"so a split cannot be told from a correction; give a holdings file", asset, ratios)
	case !isLarge(newest) && n.mayHaveMissedSplit(older):
		r.doubt = fmt.Sprintf("the history of %s before %s was divided by %.4g, "+
			"as for a split that the shares carried may lack", asset, day(quotes[0].Date), older[0])
	case len(older) > 0 && slices.Max(ratios) < 1-max(leastRise, precision):
		r.doubt = fmt.Sprintf("the past prices of %s have risen by %.4g%%, which no dividend does; "+
			"if its shares were consolidated, give a holdings file", asset, 100*(1/newest-1))
	}
	return r, err
}

// mayHaveMissedSplit reports whether the older quotes show a split that the vendor adjusted a
// night late, so that the previous night carried its shares past it with no fills to correct them.
func (n *night) mayHaveMissedSplit(older []float64) bool {
	wasCarried := n.previous.PreviousID != 0 && n.previous.Fills == ""
	return wasCarried && len(older) > 1 && isLarge(older[0]) && areAlike(older)
}

// doubtWithoutQuotes doubts a price far from the previous night's, where no stored
// quote can show whether the asset has split.
func (n *night) doubtWithoutQuotes(asset string) string {
	then, wasKnown := priceIn(n.previous, asset)
	now, _, isKnown := n.Data.PriceOn(n.universe.columnOf[asset], n.universe.date)
	if !wasKnown || !isKnown || !isLarge(then/now) {
		return ""
	}
	return fmt.Sprintf("%s was at %.10g and is now at %.10g, and no earlier price can tell whether it has split",
		asset, then, now)
}

// restatedBy divides each of an asset's quotes by the data's price for its date, where there
// is one. Rounding of the prices may put the first ratio out by the fraction precision.
func (u *universe) restatedBy(quotes []rebalance.Quote) (ratios []float64, precision float64) {
	var then, now []float64
	for _, q := range quotes {
		row, column := u.rowOn(q.Date), u.columnOf[q.Asset]
		if row < 0 || !u.data.Dates[row].Equal(q.Date) || math.IsNaN(u.data.Value(row, column)) {
			continue
		}
		price := u.data.Quoted(row, column)
		then, now, ratios = append(then, q.Price), append(now, price), append(ratios, q.Price/price)
	}
	if ratios == nil {
		return nil, 0
	}
	return ratios, precisionOf(then) + precisionOf(now)
}

// precisionOf is the fraction by which the first of some prices may be out, if it was rounded or cut
// to as many decimals as any of them shows. Many vendors keep only single precision.
func precisionOf(prices []float64) float64 {
	const singlePrecision = 5e-6
	decimals := 0
	for _, price := range prices {
		_, fraction, _ := strings.Cut(strconv.FormatFloat(price, 'f', -1, 64), ".")
		decimals = max(decimals, len(fraction))
	}
	return max(singlePrecision, math.Pow10(-decimals)/prices[0])
}

// magnitude is the size of a ratio, up or down.
func magnitude(ratio float64) float64 { return max(ratio, 1/ratio) }

func isLarge(ratio float64) bool { return magnitude(ratio) >= leastSplit }

func areAlike(ratios []float64) bool { return slices.Max(ratios)/slices.Min(ratios) < 1+evenTolerance }

// asSplit takes a history that was divided by a ratio for a split. The ratio must be the split's
// to the precision of the prices, as a spin-off or a rights issue may come near any of them.
func asSplit(asset string, ratio, precision float64) (restatement, error) {
	refusal := fault.Inputf("the history of %s was divided by %.6g, which is no usual split; give a holdings file",
		asset, ratio)
	split, found := nearestSplit(ratio)
	r := restatement{split: split, changed: true}
	if !found {
		return r, refusal
	}
	if math.Abs(ratio/split-1) > precision {
		r.inexact = refusal
	}
	return r, nil
}

// nearestSplit returns the usual split, such as 2, 3/2 or 1/10, that is near a ratio.
// There is none of 100: more often that is pence for pounds.
func nearestSplit(ratio float64) (split float64, found bool) {
	const mostFewer, mostInFraction, pencePerPound = 4, 7, 100
	change := magnitude(ratio)
	if math.Abs(change/pencePerPound-1) < evenTolerance {
		return 1, false
	}
	for fewer := 1.0; fewer <= mostFewer; fewer++ {
		more := math.Round(change * fewer)
		isUsual := fewer == 1 || more <= mostInFraction
		isNear := math.Abs(more/fewer/change-1) <= evenTolerance/min(fewer, 2)
		if !isUsual || !isNear {
			continue
		}
		if ratio > 1 {
			return more / fewer, true
		}
		return fewer / more, true
	}
	return 1, false
}

// rescaling divides the price that the previous night had for an asset by the data's
// for that date. It is 1 where either is unknown.
func (n *night) rescaling(asset string) float64 {
	u, column := n.universe, n.universe.columnOf[asset]
	quotes := n.lastQuotes(asset)
	if quotes == nil || u.date.IsZero() {
		return 1
	}
	row := u.lastRow(column, u.rowOn(quotes[0].Date))
	switch {
	case row < 0 || u.data.Kind != history.Prices:
		return 1
	case quotesOf(n.previous, asset) == nil: // that price is a share's worth, and no quote
		return quotes[0].Price / u.data.Value(row, column)
	}
	return quotes[0].Price / u.data.Quoted(row, column)
}

// checkUnits doubts a history that has changed to another unit as a whole, which
// leaves no jump: an order would be for a hundred times the shares. Where shares
// are held, the rules for splits see to that.
func (n *night) checkUnits() {
	const beyondSplits = 60
	if n.previous == nil || n.previous.Plan.Account == nil {
		return
	}
	var assets, texts []string
	for i, asset := range n.market.assets {
		if n.position.Shares != nil && n.position.Shares[i] != 0 {
			continue
		}
		if ratio := n.rescaling(asset); magnitude(ratio) > beyondSplits {
			assets = append(assets, asset)
			texts = append(texts, fmt.Sprintf("%s (divided by %.4g)", asset, ratio))
		}
	}
	if assets != nil {
		n.doubtAbout(assets, "the prices that run %d had are now in another unit, as pence for pounds: %s",
			n.previous.Run.ID, suggest.List(texts))
	}
}
