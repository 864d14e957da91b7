package history

import (
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/internal/suggest"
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

// qualityWarnings reports what looks like a fault of the data in the window.
func (s *selection) qualityWarnings(r *Returns) warning.List {
	rows, assets := r.Values.Dims()
	moves, jumps := survey(r)
	var splits, stale, flat, splitAssets, staleAssets []string
	var warnings warning.List
	for _, at := range jumps {
		v := r.Values.At(at.row, at.column)
		usual := (moves[at.column].total - math.Abs(v)) / float64(rows-1)
		if splitRatio(1+v) && math.Abs(math.Log1p(v)) > splitMultiple*usual {
			splitAssets = append(splitAssets, r.Assets[at.column])
			splits = append(splits, fmt.Sprintf("%s %+.0f%% on %s", r.Assets[at.column], 100*v, s.labelReturn(at.row)))
		}
	}
	for j, m := range moves {
		switch {
		case m.total == 0 && !namesCash(r.Assets[j]):
			flat = append(flat, r.Assets[j])
		case m.total <= cashMove*float64(rows-m.still):
		case m.run >= staleRows && m.runTo == rows-1:
			staleAssets = append(staleAssets, r.Assets[j])
			stale = append(stale, fmt.Sprintf("%s for the last %d rows", r.Assets[j], m.run))
		case m.still >= 2*staleRows:
			staleAssets = append(staleAssets, r.Assets[j])
			stale = append(stale, fmt.Sprintf("%s for %d rows up to %s", r.Assets[j], m.still, s.labelReturn(m.stillTo)))
		}
	}
	if splits != nil {
		warnings = append(warnings, warning.New(warning.PossibleSplit, "possible unadjusted split: %s", suggest.ListUpTo(splits, fewNames)).About(slices.Compact(slices.Sorted(slices.Values(splitAssets)))...))
	}
	if stale != nil {
		warnings = append(warnings, warning.New(warning.StalePrice, "possible stale price, unchanged: %s", suggest.ListUpTo(stale, fewNames)).About(staleAssets...))
	}
	if flat != nil {
		warnings = append(warnings, warning.New(warning.ConstantPrice, "possible stale price, unchanged in the whole window and so treated as riskless: %s", suggest.ListUpTo(flat, fewNames)).About(flat...))
	}
	if rows <= assets {
		warnings = append(warnings, warning.New(warning.TooFewRows, "too few rows: %d returns for %d assets cannot determine their covariance", rows, assets))
	}
	return warnings
}

// survey sums up each asset's returns, and finds those large enough to be splits.
func survey(r *Returns) (moves []movement, jumps []cell) {
	rows, assets := r.Values.Dims()
	moves = make([]movement, assets)
	for t := range rows {
		for j, v := range r.Values.RawRowView(t) {
			m, size := &moves[j], math.Abs(v)
			m.total += size
			if size > 0.4 {
				jumps = append(jumps, cell{t, j})
			} else if size == 0 {
				if m.runTo != t-1 {
					m.run = 0
				}
				m.run, m.runTo = m.run+1, t
				if m.run > m.still {
					m.still, m.stillTo = m.run, t
				}
			}
		}
	}
	return moves, jumps
}

// splitRatio reports whether a gross return is near 2-for-1, or beyond, in
// either direction. Falls of a third are too common to be taken for 3-for-2.
func splitRatio(gross float64) bool {
	ratio := max(gross, 1/gross)
	return math.Abs(ratio/2-1) < 0.08 || ratio > 2.4
}

func (s *selection) labelReturn(t int) string { return s.label(s.rows[t+s.lead()]) }
