// Package statement reads what an account holds, from a list or a broker's export.
//
// It finds the tables of positions (sections.go, columns.go, tagged.go), drops the rows
// that only break others down (repeats.go), and takes each other row as a position, cash
// or a total (book.go, cash.go). Then the statement must add up: each row's shares times
// its price give its worth (reconcile.go, quotes.go), the rows give the totals (totals.go),
// and no position lies in what was not read (unread.go). What does not add up is a doubt.
package statement

import (
	"slices"
	"strings"
	"time"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Holdings is what a portfolio holds now.
type Holdings struct {
	Assets []string
	// Amounts has a weight for each asset, or with InShares a number of shares.
	Amounts  []float64
	InShares bool
	// Cash is the sum of the rows of cash: currency with InShares, and a weight otherwise.
	// Among weights, CASH is an ordinary asset if the data have one of that name.
	Cash float64
}

// Statement is what a file says that an account holds. In it, the currency "" is
// the one in which the file gives its sums without naming it.
type Statement struct {
	Assets []string
	// Amounts has a weight for each asset, or with InShares a number of shares.
	Amounts  []float64
	InShares bool
	// Cash has the balance in each currency. Among weights it is a weight, under "".
	Cash map[string]float64
	// Instruments has the currency that the file names for an asset, and the multiplier that its figures show.
	Instruments map[string]money.Instrument
	// Base is the currency of its sums, and Rates what it takes one unit of each currency to be worth in that.
	Base  string
	Rates map[string]float64
	// Worths has the worth that it gives one share of each asset, where it gives one.
	Worths []Worth
	// Total is what it says that the account is worth, if it says so and its rows lack worths.
	Total Total
	// Summed says that a total adds up all its rows, which are therefore in one currency.
	Summed bool
	// Dated says that it bears a date, and Recent that this is near the date of the market's prices.
	Dated, Recent bool
	// Doubts are the ways in which it does not add up.
	Doubts []error
}

// Worth is what a statement takes one share of an asset to be worth.
type Worth struct {
	Asset    string
	PerShare float64
	Currency string
	Line     int
}

// Total is a statement's figure for the whole account.
type Total struct {
	Amount   float64
	Currency string
	Line     int
}

// Market is what the data know of the assets.
type Market struct {
	Assets []string
	// Prices has the latest price of each asset that has one, and Date is the last date of the data.
	Prices map[string]float64
	Date   time.Time
}

// reader is a file of holdings being read.
type reader struct {
	*sheet.File
	market   Market
	known    *sheet.Spelling
	inShares bool
	doubts   []error
	// taggedTotals are the rows that are tagged as totals of positions.
	taggedTotals []entry
}

// Read reads asset,weight or asset,shares, or a broker's export.
func Read(f *sheet.File, market Market) (*Statement, error) {
	r := &reader{File: f, market: market, known: sheet.NewSpelling(market.Assets)}
	f.Source.Layout = "asset,weight or asset,shares"
	entries, err := r.entries()
	if err != nil {
		return nil, err
	}
	if err := r.decideStyle(entries); err != nil {
		return nil, err
	}
	b := newBook(r)
	if err := b.addAll(entries); err != nil {
		return nil, err
	}
	if !r.inShares {
		err = f.CheckWeights(append(slices.Clone(b.Amounts), b.Cash[""]))
	}
	b.Dated, b.Recent = r.findDate(entries)
	b.Summed, b.Doubts = b.isConfirmed(), r.doubts
	return &b.Statement, err
}

// decideStyle goes by the amounts, and where they do not tell, by the worths.
func (r *reader) decideStyle(entries []entry) (err error) {
	var vote table.StyleVote
	for _, e := range entries {
		vote.Add(e.row, e.cell(e.amount))
		if table.TellsStyle(e.cell(e.worth)) || table.IsMissing(e.cell(e.amount)) {
			vote.Add(e.row, e.cell(e.worth))
		}
	}
	fallback := r.GivenStyle()
	if fallback == 0 && r.Stored() {
		fallback = table.Point
	}
	r.Style, err = vote.Decide(r.Table, fallback)
	r.Source.Decimal = r.Style.String()
	return err
}

// doubtf records a way in which the statement does not add up.
func (r *reader) doubtf(row int, format string, args ...any) {
	r.doubts = append(r.doubts, r.Errorf(row, format, args...))
}

// number reads a cell that may be anything. It is NaN unless it is a number.
func (r *reader) number(e entry, column int) float64 {
	if column == e.worth {
		return e.worthScale() * r.Number(e.cell(column))
	}
	return r.Number(e.cell(column))
}

// nameIn returns the asset that a cell means. A fund's name may end with its ticker in brackets.
func (r *reader) nameIn(cell string) string {
	if open := strings.LastIndexAny(cell, "(["); open > 0 && !r.known.Has(cell) {
		if ticker := strings.Trim(cell[open:], "()[]"); r.known.Has(ticker) && !describesCash(cell[:open]) {
			return r.known.Of(ticker)
		}
	}
	return r.known.Of(cell)
}

func (r *reader) isKnown(cell string) bool { return r.known.Has(r.nameIn(cell)) }

// findDate looks for the statement's date in its titles, and in a column of dates.
func (r *reader) findDate(entries []entry) (dated, recent bool) {
	const nearDays = 10
	if len(entries) == 0 {
		return false, false
	}
	first := entries[0]
	texts := []string{first.cell(lexicon.Dates.Find(first.keys))}
	for row := range min(first.section.row, sheet.HeaderRows) {
		texts = append(texts, dateIn(r.Text(row)))
	}
	last := table.DayOf(r.market.Date)
	for _, text := range sheet.Filter(texts, isFullDate) {
		stamp, _ := table.ParseDate(text)
		dated = true
		for day := last - nearDays; day <= last+nearDays; day++ {
			recent = recent || stamp.MayBe(day)
		}
	}
	return dated, recent
}
