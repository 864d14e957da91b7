package store

import "testing"

// BenchmarkRuns lists 25,000 sweeps of 13 levels.
func BenchmarkRuns(b *testing.B) {
	const run = `created_at, command, portfolio, as_of, version, set_kind, asset_count, settings, input,
	 warnings, timing, assets, mean`
	const level = `level, theta, status, worst_case, expected, risk, radius, cost, binding, diagnostics,
	 weights, worst_case_returns`
	for _, db := range databases {
		b.Run(db.name, func(b *testing.B) {
			s := mustOpen(b, db.address(b))
			mustSave(b, s, sweepOf("p", "2025-12-31", 13, 20, 10))
			mustExec(b, s, `
				WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 25000)
				INSERT INTO runs (`+run+`) SELECT `+run+` FROM runs, n;
				INSERT INTO levels (run_id, `+level+`) SELECT id, `+level+` FROM runs, levels WHERE id > 1 ORDER BY id`)
			for b.Loop() {
				runs, err := s.Runs(b.Context(), Filter{})
				check(b, err)
				same(b, len(runs), 25000)
			}
		})
	}
}
