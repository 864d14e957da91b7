package store

import "testing"

func TestTrialsAreReplacedAndExpire(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		check(t, s.SaveTrials(t.Context(), "old", []byte{1}))
		mustExec(t, s, "UPDATE trials SET saved_at = '2020-01-01'")
		check(t, s.SaveTrials(t.Context(), "new", []byte{2}))
		check(t, s.SaveTrials(t.Context(), "new", []byte{0, 3}))
		for key, want := range map[string][]byte{"old": nil, "new": {0, 3}} {
			got, err := s.Trials(t.Context(), key)
			check(t, err)
			same(t, got, want)
		}
	})
}
