package backtest_test

import (
	"context"
	"reflect"
	"slices"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

type memoryStore map[string][]byte

func (s memoryStore) Trials(_ context.Context, key string) ([]byte, error) { return s[key], nil }

func (s memoryStore) SaveTrials(_ context.Context, key string, data []byte) error {
	s[key] = data
	return nil
}

// solveStored checks a solve with a store against one without, and returns how many dates of the record it made.
func solveStored(t *testing.T, store memoryStore, m market, s portfolio.Settings) (dates int) {
	t.Helper()
	fresh, err := job.Solve(t.Context(), spec(m.csv(), s))
	check(t, err)
	request := spec(m.csv(), s)
	request.Trials = store
	request.Progress = func(_, total int) {
		if total > 1 { // the one level reports too
			dates++
		}
	}
	stored, err := job.Solve(t.Context(), request)
	check(t, err)
	if !reflect.DeepEqual(stored.Allocations, fresh.Allocations) || !slices.Equal(stored.Warnings, fresh.Warnings) {
		t.Errorf("the record is %+v, and %+v afresh", stored.Allocations[0].Record, fresh.Allocations[0].Record)
	}
	return max(dates-1, 0) // the first report is that nothing is done yet
}

func TestAStoredRecordAddsOnlyWhatIsNew(t *testing.T) {
	m := randomPrices(31, 206, 4)
	corrected := randomPrices(31, 206, 4)
	corrected[188][2] *= 1.01
	for set, want := range map[string][]int{
		"ellipsoid": {28, 0, 1, 4, 29, 29},
		"cvar":      {28, 0, 5, 5, 29, 29}, // it walks again from the start of a trail of 24
	} {
		store := memoryStore{}
		s := portfolio.Settings{Set: set, Window: 60, Horizon: 5, BreachRate: []float64{0.2}}
		got := []int{
			solveStored(t, store, m[:201], s), solveStored(t, store, m[:205], s),
			solveStored(t, store, m, s), solveStored(t, store, corrected, s),
		}
		for key := range store {
			store[key] = store[key][:100]
		}
		got = append(got, solveStored(t, store, corrected, s))
		s.MaxWeight = new(0.3)
		got = append(got, solveStored(t, store, corrected, s))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the walks made %v dates, want %v", set, got, want)
		}
	}
}
