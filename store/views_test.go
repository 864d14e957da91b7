package store

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// fillViews stores a little of everything that a view must show or hide.
func fillViews(t *testing.T, s *Store) {
	t.Helper()
	sweep := sweepOf("pension", "2025-12-30", 2, 3, 0)
	a := sweep.Allocations
	a[0].Weights, a[0].WorstCaseReturns = []float64{1, 0, 0}, []float64{0.5, 1, 2}
	a[0].WorstCase, a[0].UpperBound = 0.5, nil
	a[1].Weights, a[1].WorstCaseReturns = []float64{1.5, 0, -0.5}, []float64{-0.25, 1, 2}
	a[1].WorstCase, a[1].UpperBound = -1.375, new(-1.25)
	mustSave(t, s, sweep)                                        // 1
	mustRebalance(t, s, rebalanceOf("pension", "2025-12-31", 7)) // 2, superseded by 3
	mustRebalance(t, s, rebalanceOf("pension", "2025-12-31", 9)) // 3, the latest of pension
	mustRebalance(t, s, rebalanceOf("pension", "2025-12-01", 0)) // 4, a backfill
	mustSave(t, s, sweepOf("family", "2025-06-30", 2, 3, 2))     // 5
	mustSave(t, s, sweepOf("family", "2025-06-30", 4, 3, 1))     // 6, the latest of family
	backtest := sweepOf("pension", "2026-01-31", 0, 3, 0)
	backtest.Command = "backtest"
	mustSave(t, s, backtest) // 7, in no view
}

func TestViews(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		fillViews(t, s)
		for statement, want := range map[string][]string{
			`SELECT run_id, portfolio, as_of, set_kind, theta, status, worst_case, upper_bound FROM risk_levels
			 WHERE run_id = 1 AND created_at > '2025-01-01' AND expected IS NOT NULL AND risk > 0 ORDER BY theta`: {
				"1|pension|2025-12-30|ellipsoid|0|optimal|0.5|",
				"1|pension|2025-12-30|ellipsoid|0.5|optimal|-1.375|-1.25",
			},
			`SELECT run_id, command, max(superseded_by), count(*) FROM risk_levels
			 GROUP BY run_id, command ORDER BY run_id`: {
				"1|sweep||2", "2|rebalance|3|1", "3|rebalance||1", "4|rebalance||1", "5|sweep||2", "6|sweep||4",
			},
			`SELECT run_id, portfolio, as_of, theta, asset, weight, worst_case_return FROM positions
			 WHERE as_of = '2025-12-30' ORDER BY theta, asset`: {
				"1|pension|2025-12-30|0|A0|1|0.5", "1|pension|2025-12-30|0.5|A0|1.5|-0.25",
				"1|pension|2025-12-30|0.5|A2|-0.5|2",
			},
			`SELECT DISTINCT run_id FROM positions WHERE theta = '0.5' OR superseded_by = 3
			 ORDER BY run_id`: {"1", "2", "5", "6"},
			"SELECT portfolio, run_id, count(*) FROM latest_positions GROUP BY portfolio, run_id ORDER BY portfolio": {
				"family|6|4", "pension|3|1",
			},
			`SELECT run_id, portfolio, as_of, asset, weight_before, weight_after, shares, price
			 FROM orders ORDER BY run_id`: {
				"3|pension|2025-12-31|A0|0.25|0.75|9|12.5", "4|pension|2025-12-01|A0|0.25|0.75||",
			},
		} {
			same(t, query(t, s.db, statement), want)
		}
	})
}

// sqlBlocks returns the SQL examples of a page of the manual.
func sqlBlocks(t *testing.T, page string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile("../docs/" + page)
	check(t, err)
	for _, match := range regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no SQL", page)
	}
	return blocks
}

func TestDocumentedQueries(t *testing.T) {
	answers := map[string][]string{}
	eachStore(t, func(t *testing.T, s *Store) {
		fillViews(t, s)
		for _, statement := range sqlBlocks(t, "sql.md") {
			if strings.Contains(statement, "GRANT") {
				continue // the command's tests run these
			}
			if strings.HasPrefix(statement, "DELETE") {
				mustExec(t, s, statement)
				wantRows(t, s, "SELECT DISTINCT run_id FROM levels ORDER BY run_id", "2", "3", "4")
				wantRows(t, s, "SELECT count(*) FROM level_positions", "3")
				continue
			}
			rows := query(t, s.db, statement)
			if len(rows) == 0 {
				t.Errorf("no rows from %s", statement)
			}
			if other, ok := answers[statement]; ok {
				same(t, rows, other)
			}
			answers[statement] = rows
		}
	})
}
