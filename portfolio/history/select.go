package history

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/listing"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

// RecentRows is how far back an asset's last value may lie before it counts as delisted.
const RecentRows = listing.Patience

// Window says which returns to use. The zero value takes them all.
type Window struct {
	// From and To bound the dates of the returns, inclusive. Zero is unbounded.
	From, To time.Time
	// Last, if positive, then keeps only that many of the latest returns.
	Last int
	// DropAssets drops the assets that have gaps, in place of the dates.
	DropAssets bool
}

// Returns is a window of simple returns without gaps.
type Returns struct {
	Assets []string
	// Columns has the index in [Data.Assets] of each asset.
	Columns []int
	// Dates has the date of each row of Values; nil for an undated history.
	Dates []time.Time
	// Values has a row per date and a column per asset. It may share memory
	// with the [Data], and must not be modified.
	Values *mat.Dense
	// Frequency is daily, "daily with weekends", "daily with six-day weeks",
	// weekly, monthly, quarterly, annual, irregular or undated.
	Frequency string
	// RowsPerYear is the default horizon. It is 0 if the dates are irregular or
	// absent, and then the user has to give one.
	RowsPerYear int
	// LeftOut names the assets of the [Data] that are not in Assets.
	LeftOut []string
	// LastPrices has each asset's price on the last date; nil unless the data are prices.
	LastPrices []float64
	Warnings   []string
	// WarningDetails has their codes and assets. [Returns.AllWarnings] reads both.
	WarningDetails warning.List
}

// Warn adds warnings to both lists.
func (r *Returns) Warn(warnings ...warning.Warning) {
	r.Warnings = slices.Concat(r.Warnings, warning.List(warnings).Texts())
	r.WarningDetails = slices.Concat(r.WarningDetails, warnings)
}

// AllWarnings returns the warnings about the window with their codes.
func (r *Returns) AllWarnings() warning.List { return warning.Match(r.Warnings, r.WarningDetails) }

// selection is a window in the making.
type selection struct {
	*Data
	window   Window
	end      int   // the number of rows dated up to window.To
	columns  []int // the assets kept
	rows     []int // the rows kept, with the price before the first return
	warnings warning.List
}

// Select returns the complete returns in a window:
//
//  1. An asset with no value in the last 5 rows up to w.To is left out.
//  2. Dates on which a remaining asset has no value are dropped, or with
//     w.DropAssets the assets that have such gaps in the window.
//  3. Prices become simple returns, each dated at its later price.
//  4. The returns from w.From to w.To are kept, and then the last w.Last.
//
// No row dated after w.To has any effect on the result.
func (d *Data) Select(w Window) (*Returns, error) {
	s := &selection{Data: d, window: w, end: d.Rows()}
	for _, step := range []func() error{s.cut, s.dropPartPeriod, s.dropDelisted, s.dropGaps} {
		if err := step(); err != nil {
			return nil, fault.Input(err)
		}
	}
	r := s.returns()
	if err := r.checkPlausible(d.Kind); err != nil {
		return nil, fault.Input(err)
	}
	s.warnOfLongReturns(r)
	s.warnOfQuality(r)
	r.Warn(s.warnings...)
	return r, nil
}

// cut checks the window and finds its end.
func (s *selection) cut() error {
	from, to := s.window.From, s.window.To
	switch {
	case s.Kind == Moments:
		return errors.New("a moments table has no history to select from")
	case s.window.Last < 0:
		return fmt.Errorf("--window is %d; it must be positive", s.window.Last)
	case s.Dates == nil && (!from.IsZero() || !to.IsZero()):
		return errors.New("the history has no dates, so --from and --to do not apply; use --window")
	case to.IsZero():
		return nil
	case sheet.Midnight(from).After(sheet.Midnight(to)):
		return fmt.Errorf("--from %s is after --to %s", iso(from), iso(to))
	}
	s.end = s.RowsThrough(to)
	if s.end == 0 {
		return fmt.Errorf("--to %s is before the history, which starts on %s", iso(to), iso(s.Dates[0]))
	}
	return nil
}

func (s *selection) dropDelisted() error {
	var gone []string
	for j, name := range s.Assets {
		alive := false
		for i := max(0, s.end-RecentRows); i < s.end; i++ {
			alive = alive || !math.IsNaN(s.Value(i, j))
		}
		if alive {
			s.columns = append(s.columns, j)
		} else {
			gone = append(gone, name)
		}
	}
	if gone != nil {
		s.warnf(warning.Delisted, gone, "left out for having no value in the last %d rows up to %s: %s",
			RecentRows, s.label(s.end-1), suggest.ListUpTo(gone, sheet.ManyNames))
	}
	return nil
}

// dropGaps chooses the rows, and drops the dates or the assets that have gaps.
func (s *selection) dropGaps() error {
	var lost []int
	s.rows, lost = s.walkBack()
	advice := ""
	if s.window.DropAssets {
		if err := s.dropGappedAssets(); err != nil {
			return err
		}
	} else if len(lost) > 0 {
		gapped, culprits := s.blame(lost)
		advice = fmt.Sprintf("%s dropped for gaps in %s; --missing drop-assets drops those assets instead",
			suggest.Count(len(lost), "row"), culprits)
		s.warnf(warning.RowsDroppedForGaps, gapped, "%s", advice)
		advice = ": " + advice
	}
	have := max(0, len(s.rows)-s.lead())
	if have < 2 {
		return fmt.Errorf("only %s to estimate from, and at least 2 are needed "+
			"(the history runs from %s to %s)%s",
			suggest.Count(have, "return"), s.label(0), s.label(s.end-1), advice)
	}
	if have < s.window.Last {
		s.warnf(warning.ShortWindow, nil, "--window asks for %d returns, but there are only %d", s.window.Last, have)
	}
	return nil
}

// lead is the number of rows that precede the first return.
func (s *selection) lead() int {
	if s.Kind == Prices {
		return 1
	}
	return 0
}

// walkBack collects the window's rows from its end, and those lost to gaps.
func (s *selection) walkBack() (rows, lost []int) {
	start := 0
	if !s.window.From.IsZero() {
		start = s.RowsThrough(s.window.From.AddDate(0, 0, -1))
	}
	full := false
	for i := s.end - 1; i >= 0 && !full && (i >= start || s.Kind == Prices); i-- {
		switch gaps := s.gapsIn(i); {
		case gaps == len(s.columns): // only assets that were left out have this date
		case gaps == 0 || s.window.DropAssets:
			rows = append(rows, i)
			full = i < start || s.window.Last > 0 && len(rows)-s.lead() == s.window.Last
		case i >= start:
			lost = append(lost, i)
		}
	}
	slices.Reverse(rows)
	return rows, lost
}

// gapsIn counts the assets kept that have no value in a row.
func (s *selection) gapsIn(row int) int {
	gaps := 0
	if s.gapped[row] {
		values := s.row(row)
		for _, j := range s.columns {
			if math.IsNaN(values[j]) {
				gaps++
			}
		}
	}
	return gaps
}

// gapsByAsset counts, for every asset of the data, its gaps in the rows.
func (s *selection) gapsByAsset(rows []int) []int {
	gaps := make([]int, len(s.Assets))
	for _, i := range rows {
		if !s.gapped[i] {
			continue
		}
		for j, v := range s.row(i) {
			if math.IsNaN(v) {
				gaps[j]++
			}
		}
	}
	return gaps
}

// blame returns the assets that have gaps in the rows, the worst first, and a list of them for a message.
func (s *selection) blame(rows []int) (assets []string, list string) {
	gaps := s.gapsByAsset(rows)
	order := slices.DeleteFunc(slices.Clone(s.columns), func(j int) bool { return gaps[j] == 0 })
	slices.SortStableFunc(order, func(a, b int) int { return gaps[b] - gaps[a] })
	names := make([]string, len(order))
	for k, j := range order {
		assets = append(assets, s.Assets[j])
		names[k] = fmt.Sprintf("%s (%d)", s.Assets[j], gaps[j])
	}
	return assets, suggest.ListUpTo(names, sheet.ManyNames)
}

func (s *selection) dropGappedAssets() error {
	gaps := s.gapsByAsset(s.rows)
	gapped, culprits := s.blame(s.rows)
	s.columns = slices.DeleteFunc(s.columns, func(j int) bool { return gaps[j] > 0 })
	if len(s.columns) == 0 {
		return fmt.Errorf("--missing drop-assets leaves no asset, as all have gaps in the window: %s", culprits)
	}
	if culprits != "" {
		s.warnf(warning.AssetsDroppedForGaps, gapped, "left out for having gaps in the window: %s", culprits)
	}
	return nil
}

func (s *selection) returns() *Returns {
	r := &Returns{Columns: s.columns, Values: s.matrix()}
	for j, name := range s.Assets {
		if k := len(r.Assets); k < len(s.columns) && s.columns[k] == j {
			r.Assets = append(r.Assets, name)
		} else {
			r.LeftOut = append(r.LeftOut, name)
		}
	}
	if s.Dates != nil {
		r.Dates = make([]time.Time, 0, len(s.rows))
		for _, i := range s.rows[s.lead():] {
			r.Dates = append(r.Dates, s.Dates[i])
		}
	}
	if s.Kind == Prices {
		for _, j := range s.columns {
			r.LastPrices = append(r.LastPrices, s.Value(s.rows[len(s.rows)-1], j))
		}
	}
	r.Frequency, r.RowsPerYear = s.frequency()
	return r
}

func (s *selection) matrix() *mat.Dense {
	rows, n := s.rows[s.lead():], len(s.columns)
	first, end := rows[0], rows[len(rows)-1]+1
	if s.Kind != Prices && n == len(s.Assets) && end-first == len(rows) {
		return mat.NewDense(len(rows), n, s.values[first*n:end*n:end*n])
	}
	m := mat.NewDense(len(rows), n, make([]float64, len(rows)*n))
	for t, i := range rows {
		out, now := m.RawRowView(t), s.row(i)
		if s.Kind != Prices {
			for k, j := range s.columns {
				out[k] = now[j]
			}
			continue
		}
		before := s.row(s.rows[t])
		for k, j := range s.columns {
			out[k] = now[j]/before[j] - 1
		}
	}
	return m
}

func (s *selection) warnf(code warning.Code, assets []string, format string, args ...any) {
	s.warnings = append(s.warnings, warning.New(code, format, args...).About(assets...))
}

// label names a row in a message.
func (d *Data) label(row int) string {
	if d.Dates == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return iso(d.Dates[row])
}
