package store

import (
	"slices"
	"testing"
	"time"
)

func TestABatchLeavesOutOnlyItsConflicts(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		first := mustRebalance(t, s, rebalanceOf("replaced", "2025-12-01", 1))
		mustRebalance(t, s, rebalanceOf("overtaken", "2025-12-01", 2))
		foreign := rebalanceOf("new", "2025-12-02", 0.25)
		foreign.Unclaimed, foreign.Plan.Orders[0].UnitValue = true, 0.0125
		drafts := []Draft{
			{Rebalance: rebalanceOf("overtaken", "2025-12-02", 3)},
			{Rebalance: foreign},
			{Rebalance: rebalanceOf("new", "2025-12-03", 5)},
			{Rebalance: rebalanceOf("replaced", "2025-12-01", 6), Timeline: Timeline{Current: first.Run.ID}},
		}
		saved, err := s.SaveRebalances(t.Context(), drafts)
		check(t, err)
		same(t, saved, []bool{false, true, false, true})
		wantRows(t, s, "SELECT shares FROM orders ORDER BY portfolio", "0.25", "2", "6")

		pasts, err := s.Recall(t.Context(), date("2025-12-02"), "new", "replaced", "unknown")
		check(t, err)
		same(t, pasts["new"].Rebalance(pasts["new"].TimelineAt(time.Time{}).Current), foreign)
		same(t, pasts["replaced"].Rebalance(pasts["replaced"].TimelineAt(time.Time{}).Previous), drafts[3].Rebalance)
		same(t, pasts["unknown"].TimelineAt(time.Time{}), Timeline{})
	})
}

func TestARunIsClaimedOnceUntilItIsReleased(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		var ids []int64
		for _, name := range []string{"p", "q", "void"} {
			r := rebalanceOf(name, "2025-12-01", 1)
			r.Unclaimed = true
			ids = append(ids, mustRebalance(t, s, r).Run.ID)
		}
		_, err := s.Void(t.Context(), ids[2])
		check(t, err)
		wantClaims := func(want ...int64) {
			t.Helper()
			got, err := s.Claim(t.Context(), ids...)
			check(t, err)
			slices.Sort(got)
			same(t, got, want)
		}
		wantClaims(ids[0], ids[1])
		wantClaims()
		check(t, s.Release(t.Context(), ids[1]))
		wantClaims(ids[1])
	})
}
