package job

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
)

// valuation is how a job's prices and holdings become worths in the account's currency.
type valuation struct {
	account history.Account
	// quoted is the data as they were read.
	quoted *history.Data
	// instruments and rates say how those files were read.
	instruments, rates []history.Source
}

// ratesFiles are the files of rates, which are worth keeping as many accounts share them.
type ratesFiles struct {
	rates   history.Rates
	sources []history.Source
}

// valueData reads the holdings, the instruments and the rates, and replaces the data by
// their worth in the account's currency where that is not their price.
func (j *Job) valueData(ctx context.Context) (err error) {
	s, v := &j.Settings, &j.valuation
	v.quoted = j.Data
	v.account = history.Account{Currency: s.Currency, MaxAge: *cmp.Or(s.MaxAge, new(option.DefaultMaxAge))}
	if _, err := j.readTables(ctx, tableReader{"holdings", j.readHoldings}); err != nil {
		return err
	}
	if err := cmp.Or(j.readInstruments(ctx), j.readRates(ctx)); err != nil {
		return err
	}
	given := v.account
	v.account, err = v.account.Complete(j.Data.Assets, j.statement)
	if err != nil {
		return err
	}
	j.warnOfIdleRates()
	unusual := slices.DeleteFunc(slices.Clone(j.Data.Assets), v.account.IsPlain)
	if j.Data.Kind == history.Moments {
		return nil
	}
	if err := j.checkUndescribed(unusual); err != nil || len(unusual) == 0 && s.Instruments == "" {
		return err
	}
	j.stateCurrencies(given)
	return j.convertData(ctx)
}

// stateCurrencies writes the currencies that only the statement gave into the settings. A stored
// run is scored on data that are read again by its settings, when the statement may be long gone.
func (j *Job) stateCurrencies(given history.Account) {
	account := j.valuation.account
	fromStatement := func(asset string) bool {
		return account.IsForeign(asset) && (given.Currency == "" || given.Instruments[asset].Currency == "")
	}
	if !slices.ContainsFunc(j.Data.Assets, fromStatement) {
		return
	}
	sizeCell := func(size float64) string {
		if size == 0 {
			return ""
		}
		return numberCell(size)
	}
	cells := [][]string{{"asset", "currency", "multiplier", "lot_size"}}
	for _, asset := range j.Data.Assets {
		if in, described := account.Instruments[asset]; described {
			cells = append(cells, []string{asset, in.Currency, sizeCell(in.Multiplier), sizeCell(in.LotSize)})
		}
	}
	j.Settings.Currency, j.Settings.Instruments = account.Currency, setting.Inline(cells)
}

func (j *Job) readInstruments(ctx context.Context) (err error) {
	v := &j.valuation
	read := func(ctx context.Context, in input) (history.Source, error) {
		instruments, source, err := history.ReadInstruments(ctx, in.name, j.Data.Assets, in.options)
		if err != nil {
			return source, err
		}
		v.account.Instruments = instruments
		ignored, err := checkStrangers(in.name, slices.Sorted(maps.Keys(instruments)), j.Data.Assets)
		source.Warn(ignored...)
		return source, err
	}
	v.instruments, err = j.readTables(ctx, tableReader{"instruments", read})
	return err
}

func (j *Job) readRates(ctx context.Context) error {
	s := &j.Settings
	if len(s.FX) == 0 {
		return nil
	}
	readAll := func() (files ratesFiles, err error) {
		read := func(ctx context.Context, in input) (history.Source, error) {
			return files.rates.Read(ctx, in.name, in.options)
		}
		files.sources, err = j.readTables(ctx, tableReader{"fx", read})
		return files, err
	}
	key := fmt.Sprintf("%s %q", setting.Key(*s, setting.Reading), s.FX)
	files, err := fromFiles(ctx, j, &j.session.rates, key, rowOf("fx").Paths(s), readAll)
	j.valuation.account.Rates, j.valuation.rates = files.rates, files.sources
	return err
}

// warnOfIdleRates tells a user who gives rates, but has not said which assets need them.
func (j *Job) warnOfIdleRates() {
	account := j.valuation.account
	described := j.Settings.Instruments != "" || slices.ContainsFunc(j.Data.Assets, account.IsForeign)
	if len(j.Settings.FX) == 0 || described {
		return
	}
	if j.statement == nil || !j.statement.HasCashBeside(account.Currency) {
		j.warn(warning.SettingIgnored, "--fx converts nothing, as no asset is known to be in another currency; "+
			"--instruments gives each asset's")
	}
}

// checkUndescribed minds the assets that are not held, where only the statement says that
// some are in pence, per 100 or foreign. They may be so too, and an order would then be far off.
func (j *Job) checkUndescribed(unusual []string) error {
	if j.Settings.Instruments != "" || j.statement == nil {
		return nil
	}
	held := j.statement.Positions().Assets
	others := j.buyable(except(j.Data.Assets, held))
	sums := j.statement.SumsCurrency()
	if j.Settings.Currency == "" && sums != "" && sums != j.valuation.account.Currency {
		unusual = held // the account is valued in their currency, which is not the statement's
	}
	if len(others) == 0 || len(unusual) == 0 {
		return nil
	}
	text := fmt.Sprintf("%s shows a currency or a multiplier of their own for %s, "+
		"but cannot for assets that are not held", j.tableName("holdings"), suggest.List(unusual))
	if j.purpose.makesOrders && 2*len(unusual) > len(held) {
		return fault.Inputf("%s; give --instruments, which should cover %s", text, suggest.List(others))
	}
	text += "; without --instruments, a share of these is taken to be worth its price"
	j.warnings = append(j.warnings, warnOf(others, warning.CurrencyAssumed, text)...)
	return nil
}

func (j *Job) convertData(ctx context.Context) error {
	v := &j.valuation
	key, err := j.dataKey(ctx)
	if err != nil {
		return err
	}
	key += fmt.Sprintf(" in %s %d %#v", v.account.Currency, v.account.MaxAge, v.account.Instruments)
	for _, source := range v.rates {
		key += source.Hash
	}
	key = chainHash("", "valued", key)
	valued, err := j.session.valued.Get(ctx, key, func() (*history.Data, error) { return v.quoted.Valued(v.account) })
	if err == nil {
		j.Data, j.read, j.readKey = valued, valued, key
	}
	return err
}

// checkValuation refuses a window that lacks a rate, and a statement whose worths are far from the data's.
func (j *Job) checkValuation(window history.Window) error {
	if err := j.Data.CheckRates(window, j.purpose.windowMoves); err != nil || j.statement == nil {
		return err
	}
	return j.doubtStatement(j.statement.CheckWorths(j.Data))
}

// otherHoldings reads a statement other than the one that the data were valued for, with
// its cash at the rates of a date. Its shares are counted in the units of the data.
func (j *Job) otherHoldings(ctx context.Context, in input, date time.Time) (*history.Holdings, history.Source, error) {
	statement, source, err := j.readStatement(ctx, in)
	if err != nil {
		return nil, source, err
	}
	own, err := j.valuation.account.Complete(j.Data.Assets, statement)
	if err != nil {
		return nil, source, err
	}
	holdings, err := statement.Holdings(own, date)
	if err != nil {
		return nil, source, err
	}
	valued := j.valuation.quoted
	// Valuing copies the whole history, which for plain shares would change nothing.
	if slices.ContainsFunc(valued.Assets, func(asset string) bool { return !own.IsPlain(asset) }) {
		if valued, err = valued.Valued(own); err != nil {
			return nil, source, err
		}
	}
	if err := j.recount(holdings, valued, own, date); err != nil {
		return nil, source, fmt.Errorf("%s: %w", in.name, err)
	}
	return holdings, source, j.doubtStatement(statement.CheckWorths(valued))
}

// recount turns shares that are priced as in another valuation of the data into shares of the job's own.
func (j *Job) recount(holdings *history.Holdings, valued *history.Data, own history.Account, date time.Time) error {
	column := indexOf(j.Data.Assets)
	for k, asset := range holdings.Assets {
		i, known := column[asset]
		if own.IsForeign(asset) && !j.valuation.account.IsForeign(asset) {
			return fault.Inputf("%s is in %s, which changes its returns too; give that in --instruments, "+
				"with --currency and --fx", asset, own.Instruments[asset].Currency)
		}
		if known && holdings.InShares {
			holdings.Amounts[k] *= valued.UnitValue(i, date) / j.Data.UnitValue(i, date)
		}
	}
	return nil
}

// doubtStatement stops at the first way in which a statement does not add up, unless the user accepts them.
func (j *Job) doubtStatement(doubts ...error) error {
	const mostShown = 5
	for _, doubt := range doubts[:min(len(doubts), mostShown)] {
		switch {
		case doubt == nil:
		case j.Settings.AcceptData:
			j.warn(warning.StatementAccepted, "accepted by --accept-data: %v", doubt)
		default:
			return fmt.Errorf("%w; or set --accept-data to take the shares as they are", doubt)
		}
	}
	return nil
}
