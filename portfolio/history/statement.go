package history

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/money"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/history/internal/statement"
)

// Holdings is what a portfolio holds now. Amounts has a weight for each of Assets, or
// with InShares a number of shares. Cash is the sum of the rows of cash: currency with
// InShares, and a weight otherwise. Among weights, CASH is an ordinary asset if the
// data have one of that name.
type Holdings = statement.Holdings

// ReadHoldings reads asset,weight or asset,shares, or a broker's export; a file
// with both is read by its shares. A name that differs from one of known only in
// case takes its spelling, and other names are kept as written. Every row with
// an amount is a position, cash or a total, or else an error.
//
// So is a statement that does not add up, or that has cash in several currencies. Shares
// are counted in the units that the statement prices: 21,100 of a bond's face value at a
// price per 100 are 211. [ReadStatement] keeps the currencies and the multipliers apart.
func ReadHoldings(ctx context.Context, path string, known []string, opts Options) (*Holdings, Source, error) {
	s, source, err := readStatement(ctx, path, statement.Market{Assets: known}, opts)
	if err != nil {
		return nil, source, err
	}
	if doubts := s.Doubts(); doubts != nil {
		return nil, Source{}, doubts[0]
	}
	h, err := s.Holdings(Account{Currency: cmp.Or(s.read.Base, s.currency())}, time.Time{})
	if err != nil {
		return nil, Source{}, err
	}
	for i, asset := range h.Assets {
		h.Amounts[i] *= cmp.Or(s.read.Instruments[asset].Multiplier, 1)
	}
	return h, source, nil
}

// Statement is a file of holdings, with the currencies and the worths that it gives.
type Statement struct {
	name string
	read *statement.Statement
}

// ReadStatement reads what [ReadHoldings] does, with the names and the latest prices of a
// history. The caller must look at [Statement.Doubts].
func ReadStatement(ctx context.Context, path string, d *Data, opts Options) (*Statement, Source, error) {
	market := statement.Market{Assets: d.Assets, Prices: map[string]float64{}}
	if d.Dates != nil {
		market.Date = d.Dates[len(d.Dates)-1]
	}
	for j, asset := range d.Assets {
		if price, _, ok := d.PriceOn(j, market.Date); ok {
			market.Prices[asset] = price
		}
	}
	return readStatement(ctx, path, market, opts)
}

func readStatement(
	ctx context.Context, path string, market statement.Market, opts Options,
) (*Statement, Source, error) {
	return readSide(ctx, path, opts, func(f *sheet.File) (*Statement, error) {
		read, err := statement.Read(f, market)
		if err != nil {
			return nil, err
		}
		s := &Statement{f.Name, read}
		s.checkOtherSheets(ctx, path, f, market)
		return s, nil
	})
}

// checkOtherSheets doubts a workbook that has other positions on another sheet.
func (s *Statement) checkOtherSheets(ctx context.Context, path string, f *sheet.File, market statement.Market) {
	const mostSheets = 20
	for _, name := range f.OtherSheets[:min(len(f.OtherSheets), mostSheets)] {
		t, err := table.Open(ctx, path, table.Options{Sheet: name})
		if err != nil {
			continue
		}
		if s.read.LacksPositionsOf(sheet.New(t, path, f.Options), market) {
			s.read.Doubts = append(s.read.Doubts, fmt.Errorf("%s: the sheet %q has positions too, beside %q; "+
				"put all that is held on one sheet, and hide or remove the other", f.Name, name, f.Sheet))
		}
	}
}

// Doubts returns the ways in which the statement does not add up. Each is the input's fault.
func (s *Statement) Doubts() (doubts []error) {
	for _, doubt := range s.read.Doubts {
		doubts = append(doubts, fault.Input(doubt))
	}
	return doubts
}

// SumsCurrency returns the currency in which the statement says that it gives its sums, or "".
func (s *Statement) SumsCurrency() string { return s.read.Base }

// HasCashBeside reports whether the statement names cash in another currency than a given one.
func (s *Statement) HasCashBeside(currency string) bool {
	isOther := func(code string) bool { return code != "" && code != currency }
	return slices.ContainsFunc(slices.Collect(maps.Keys(s.read.Cash)), isOther)
}

// Positions returns the holdings without their cash, which needs no rates.
func (s *Statement) Positions() *Holdings {
	return &Holdings{Assets: s.read.Assets, Amounts: slices.Clone(s.read.Amounts), InShares: s.read.InShares}
}

// merge completes some instruments with the currencies that the statement names, and
// the multipliers that its figures show.
func (s *Statement) merge(given map[string]Instrument) map[string]Instrument {
	merged := maps.Clone(s.read.Instruments)
	for asset, in := range given {
		own := s.read.Instruments[asset]
		// The statement's 0.01 may be the pence that the currency already says.
		if _, size := money.Major(in.Currency); size == 1 {
			in.Multiplier = cmp.Or(in.Multiplier, own.Multiplier)
		}
		in.Currency = cmp.Or(in.Currency, own.Currency)
		merged[asset] = in
	}
	return merged
}

// currency returns the currency in which the account is best valued, or "" if the
// statement does not tell: the one of all its positions, or else that of its sums, or
// else that of all its cash.
func (s *Statement) currency() string {
	priced := map[string]bool{}
	for _, asset := range s.read.Assets {
		major, _ := money.Major(cmp.Or(s.read.Instruments[asset].Currency, s.read.Base))
		priced[major] = true
	}
	if only := soleKey(priced); only != "" || s.read.Base != "" || len(priced) > 1 {
		return cmp.Or(only, s.read.Base)
	}
	cash := maps.Clone(s.read.Cash)
	maps.DeleteFunc(cash, func(_ string, amount float64) bool { return amount == 0 })
	if len(s.read.Rates) > 0 {
		delete(cash, "") // it is converted at the statement's own rates
	}
	return soleKey(cash)
}

// soleKey returns the key of a map that has just one, or "".
func soleKey[V any](all map[string]V) string {
	if len(all) != 1 {
		return ""
	}
	return slices.Collect(maps.Keys(all))[0]
}

// Holdings returns the positions, with all the cash in an account's currency. That is
// converted at the rates of a date, or without any at the statement's own.
func (s *Statement) Holdings(account Account, date time.Time) (*Holdings, error) {
	h := s.Positions()
	for _, currency := range slices.Sorted(maps.Keys(s.read.Cash)) {
		amount := s.read.Cash[currency]
		if amount == 0 {
			continue
		}
		rate, err := s.cashRate(currency, account, date)
		if err != nil {
			return nil, fmt.Errorf("%s has %.12g of cash in %s, but %w", s.name, amount, currency, err)
		}
		h.Cash += amount * rate
	}
	return h, nil
}

func (s *Statement) cashRate(currency string, account Account, date time.Time) (float64, error) {
	own := s.ownRate(currency, account.Currency)
	switch {
	case own > 0 && (currency == "" || !account.converter(currency).IsKnown()):
		return own, nil
	case currency == "":
		return 1, nil
	case account.Currency == "":
		return 0, fault.Inputf("other amounts may be in another currency, and cannot be added to it; " +
			"set --currency to the account's, and --fx to a file of rates")
	}
	return account.Rate(currency, date)
}

// ownRate returns the rate between two currencies that the statement's worths show, or 0.
func (s *Statement) ownRate(from, to string) float64 {
	to, size := money.Major(to)
	if s.read.Rates[to] == 0 || from == to {
		return 0
	}
	// A rate of 1 for both says only that neither was converted.
	if rate := s.read.Rates[from] / s.read.Rates[to]; rate != 1 {
		return rate / size
	}
	return 0
}

// CheckWorths compares the worth that the statement gives each share, or the account, with the latest
// one in a history, which may be from [Data.Valued]. Only a gross factor is an error, and only
// where the two are of about one date: as the statement says, or as its other rows show.
func (s *Statement) CheckWorths(d *Data) error {
	if d.Kind != Prices || d.Dates == nil || s.read.Dated && !s.read.Recent {
		return nil
	}
	return cmp.Or(s.checkEachWorth(d), s.checkTotal(d), s.checkCashUnit(d))
}

// checkCashUnit doubts cash that names no currency, and so would be taken for the account's, where
// the statement adds it to worths that are plainly in another.
func (s *Statement) checkCashUnit(d *Data) error {
	const near = 0.03
	if !s.read.Summed || s.read.Cash[""] == 0 || len(s.read.Worths) == 0 || s.read.Base != "" {
		return nil
	}
	account, column := s.accountOf(d), sheet.NewSpelling(d.Assets).Position
	for _, w := range s.read.Worths {
		j, known := column[w.Asset]
		if !known || !account.IsForeign(w.Asset) {
			return nil
		}
		price, date, _ := d.PriceOn(j, d.Dates[len(d.Dates)-1])
		major, _ := money.Major(d.Instrument(w.Asset).Currency)
		rate := account.converter(major).On(table.DayOf(date))
		unconverted, converted := math.Abs(price/rate/w.PerShare-1), math.Abs(price/w.PerShare-1)
		if math.IsNaN(unconverted) || unconverted >= min(near, converted) {
			return nil
		}
	}
	return fault.Inputf("%s: the total adds the cash to worths that are not in %s, and the cash names no currency; "+
		"write its code beside the amount", s.name, account.Currency)
}

// gross is the factor between two valuations that the moves of prices do not explain.
const gross = 5

// checkTotal doubts positions that are worth far more than the whole account is said to be.
// Less is no sign, as the cash may not be listed.
func (s *Statement) checkTotal(d *Data) error {
	total, currency := s.read.Total, s.accountOf(d).Currency
	if total.Amount == 0 || total.Currency != "" && currency != "" && total.Currency != currency {
		return nil
	}
	column, ours := sheet.NewSpelling(d.Assets).Position, s.read.Cash[total.Currency]
	for i, asset := range s.read.Assets {
		if j, known := column[asset]; known {
			price, _, _ := d.PriceOn(j, d.Dates[len(d.Dates)-1])
			ours += s.read.Amounts[i] * price
		}
	}
	if ours > gross*total.Amount {
		return fault.Inputf("%s:%d: the account is worth %.12g here, but %.0f by the data; if an asset is priced "+
			"in pence, per 100 or in another currency, say so with --instruments",
			s.name, total.Line, total.Amount, ours)
	}
	return nil
}

// accountOf returns the account that a history was valued for, or else the statement's own.
func (s *Statement) accountOf(d *Data) Account {
	if d.valuation != nil {
		return d.valuation.Account
	}
	return Account{Currency: s.currency()}
}

func (s *Statement) checkEachWorth(d *Data) error {
	column := sheet.NewSpelling(d.Assets).Position
	var worths []statement.Worth
	var factors []float64 // the logarithm of ours over the statement's
	for _, w := range s.read.Worths {
		if j, known := column[w.Asset]; known {
			if factor := s.logFactor(d, j, w); !math.IsNaN(factor) {
				worths, factors = append(worths, w), append(factors, factor)
			}
		}
	}
	i := slices.IndexFunc(factors, func(f float64) bool { return math.Abs(f) > math.Log(gross) })
	if i < 0 || !s.read.Recent && !showOneDate(factors) {
		return nil
	}
	w := worths[i]
	return fault.Inputf("%s:%d: a share of %s is worth %.6g here, but %.6g by the data; if it has split, correct the "+
		"shares, and if it is priced in pence, per 100 or in another currency, say so with --instruments",
		s.name, w.Line, sheet.Printable(w.Asset), w.PerShare, w.PerShare*math.Exp(factors[i]))
}

// logFactor is the logarithm of an asset's latest worth over the statement's, in whichever
// of the currencies that the statement may mean brings them nearest.
func (s *Statement) logFactor(d *Data, asset int, w statement.Worth) float64 {
	price, date, ok := d.PriceOn(asset, d.Dates[len(d.Dates)-1])
	if !ok || d.Dates[len(d.Dates)-1].Sub(date) > RecentRows*24*time.Hour {
		return math.NaN()
	}
	account := s.accountOf(d)
	rates := []float64{1} // from each of those currencies to the account's
	for _, currency := range []string{w.Currency, d.Instrument(w.Asset).Currency} {
		major, _ := money.Major(currency)
		day := table.DayOf(date)
		rates = append(rates, account.converter(currency).On(day), account.converter(major).On(day))
	}
	rates = append(rates, s.ownRate(w.Currency, account.Currency))
	nearest := math.Inf(1)
	for _, rate := range rates {
		if factor := math.Log(price / (w.PerShare * rate)); math.Abs(factor) < math.Abs(nearest) {
			nearest = factor
		}
	}
	return nearest
}

// showOneDate reports whether the factors between two sets of prices leave no room for years of
// moves between them: half are near 1 or near 100, or several are all alike.
func showOneDate(logFactors []float64) bool {
	const near, alike = 0.08, 0.03
	agrees := func(f float64) bool { return math.Abs(math.Remainder(f, math.Log(100))) < near }
	allAlike := len(logFactors) > 1 && slices.Max(logFactors)-slices.Min(logFactors) < alike
	return allAlike || 2*sheet.Count(logFactors, agrees) >= len(logFactors)
}
