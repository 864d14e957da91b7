package history

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// A price is stale after this many unchanged rows at the end of the window,
	// or twice as many within it.
	staleRows = 5
	// An asset whose mean absolute return is below cashMove is cash, whose
	// price may well stand still.
	cashMove = 5e-4
	// A split is a move at least this many times the asset's mean absolute return.
	splitMultiple = 10
)

// movement sums up one asset's returns.
type movement struct {
	total          float64 // of absolute returns
	still, stillTo int     // the longest run of zero returns, and its last row
	run, runTo     int     // the latest such run
}

// cell is a position in the returns.
type cell struct{ row, column int }

// warnOfQuality reports what looks like a fault of the data in the window.
func (s *selection) warnOfQuality(r *Returns) {
	moves, jumps := survey(r)
	s.warnOfSplits(r, moves, jumps)
	s.warnOfStalePrices(r, moves)
	if rows, assets := r.Values.Dims(); rows <= assets {
		s.warnf(warning.TooFewRows, nil,
			"too few rows: %d returns for %d assets cannot determine their covariance", rows, assets)
	}
}

func (s *selection) warnOfSplits(r *Returns, moves []movement, jumps []cell) {
	rows, _ := r.Values.Dims()
	var splits, assets []string
	for _, at := range jumps {
		v, asset := r.Values.At(at.row, at.column), r.Assets[at.column]
		usual := (moves[at.column].total - math.Abs(v)) / float64(rows-1)
		if splitRatio(1+v) && math.Abs(math.Log1p(v)) > splitMultiple*usual {
			splits = append(splits, fmt.Sprintf("%s %+.0f%% on %s", asset, 100*v, s.labelReturn(at.row)))
			assets = append(assets, asset)
		}
	}
	if splits != nil {
		slices.Sort(assets)
		s.warnf(warning.PossibleSplit, slices.Compact(assets),
			"possible unadjusted split: %s", suggest.ListUpTo(splits, sheet.FewNames))
	}
}

func (s *selection) warnOfStalePrices(r *Returns, moves []movement) {
	rows, _ := r.Values.Dims()
	var stale, spells, constant []string
	for j, m := range moves {
		switch asset := r.Assets[j]; {
		case m.total == 0 && !lexicon.NamesCash(asset):
			constant = append(constant, asset)
		case m.total <= cashMove*float64(rows-m.still):
		case m.run >= staleRows && m.runTo == rows-1:
			stale = append(stale, asset)
			spells = append(spells, fmt.Sprintf("%s for the last %d rows", asset, m.run))
		case m.still >= 2*staleRows:
			stale = append(stale, asset)
			spells = append(spells, fmt.Sprintf("%s for %d rows up to %s", asset, m.still, s.labelReturn(m.stillTo)))
		}
	}
	if stale != nil {
		s.warnf(warning.StalePrice, stale,
			"possible stale price, unchanged: %s", suggest.ListUpTo(spells, sheet.FewNames))
	}
	if constant != nil {
		s.warnf(warning.ConstantPrice, constant,
			"possible stale price, unchanged in the whole window and so treated as riskless: %s",
			suggest.ListUpTo(constant, sheet.FewNames))
	}
}

// survey sums up each asset's returns, and finds those large enough to be splits.
func survey(r *Returns) (moves []movement, jumps []cell) {
	rows, assets := r.Values.Dims()
	moves = make([]movement, assets)
	for t := range rows {
		for j, v := range r.Values.RawRowView(t) {
			size := math.Abs(v)
			moves[j].total += size
			if size > 0.4 {
				jumps = append(jumps, cell{t, j})
			} else if size == 0 {
				moves[j].standStill(t)
			}
		}
	}
	return moves, jumps
}

// standStill counts a row with a return of zero.
func (m *movement) standStill(row int) {
	if m.runTo != row-1 {
		m.run = 0
	}
	m.run, m.runTo = m.run+1, row
	if m.run > m.still {
		m.still, m.stillTo = m.run, row
	}
}

// splitRatio reports whether a gross return is near 2-for-1, or beyond, in
// either direction. Falls of a third are too common to be taken for 3-for-2.
func splitRatio(gross float64) bool {
	ratio := max(gross, 1/gross)
	return math.Abs(ratio/2-1) < 0.08 || ratio > 2.4
}

func (s *selection) labelReturn(t int) string { return s.label(s.rows[t+s.lead()]) }
