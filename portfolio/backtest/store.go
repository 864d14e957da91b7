package backtest

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
)

// TrialStore keeps the work behind records from one run to the next.
type TrialStore interface {
	// Trials returns what was last saved under a key, or nil.
	Trials(ctx context.Context, key string) ([]byte, error)
	SaveTrials(ctx context.Context, key string, data []byte) error
}

// trialFormat is part of every digest. It must change with how a trial is made or written.
const trialFormat = 1

// storedTrial is one date of a record, as it is stored.
type storedTrial struct {
	// Digest is that of the data up to the end of the trial's horizon.
	Digest []byte
	// Trial is nil if no promise could be made, and Failure then says why.
	Trial   *trial
	Failure string `json:",omitempty"`
}

// storeKey joins the caller's key with the layout of the record.
func (w *walk) storeKey() string {
	t, window := w.Targets, w.Window
	text := fmt.Sprintf("%q %s %v %v", t.Key, window.From,
		[]int{t.Every, t.Horizon, t.FirstWindow, t.Trail, window.Last},
		[]bool{t.FollowVolatility, window.DropAssets})
	return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
}

// digests returns, for each date of the record, a hash of all the rows that its trial draws on.
func (w *walk) digests() [][]byte {
	digests := make([][]byte, len(w.stops))
	hash, row := sha256.New(), 0
	fmt.Fprintf(hash, "%d %q %q %q", trialFormat, w.Targets.Inputs, w.Data.Kind, w.Data.Assets)
	var buffer []byte
	for date, s := range w.stops {
		for ; row <= w.rows[s.row+w.Targets.Horizon]; row++ {
			buffer = buffer[:0]
			if w.Data.Dates != nil {
				buffer = binary.AppendVarint(buffer, w.Data.Dates[row].Unix())
			}
			for asset := range w.Data.Assets {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(w.Data.Value(row, asset)))
			}
			hash.Write(buffer)
		}
		digests[date] = hash.Sum(nil)
	}
	return digests
}

// recall returns an attempt for each date. So many at the start are known from the store:
// those before the first whose data have changed.
func (w *walk) recall(ctx context.Context) (attempts []attempt, known int, err error) {
	attempts = make([]attempt, len(w.stops))
	if w.Targets.Store == nil || len(w.stops) == 0 {
		return attempts, 0, nil
	}
	data, err := w.Targets.Store.Trials(ctx, w.storeKey())
	if err != nil {
		return nil, 0, err
	}
	stored := decodeTrials(data)
	for _, digest := range w.digests() {
		if known == len(stored) || !slices.Equal(stored[known].Digest, digest) {
			break
		}
		attempts[known].trial = stored[known].Trial
		if failure := stored[known].Failure; failure != "" {
			attempts[known].err = errors.New(failure)
		}
		known++
	}
	return attempts, known, nil
}

// decodeTrials returns nil for data that are absent or damaged, as the trials can be made again.
func decodeTrials(data []byte) []storedTrial {
	var stored []storedTrial
	hollow := func(s storedTrial) bool { return s.Trial != nil && len(s.Trial.Rungs) == 0 }
	err := json.Unmarshal(data, &stored)
	if err != nil || slices.ContainsFunc(stored, hollow) {
		return nil
	}
	return stored
}

// remember saves the attempts of all dates.
func (w *walk) remember(ctx context.Context, attempts []attempt) error {
	if w.Targets.Store == nil {
		return nil
	}
	stored := make([]storedTrial, len(attempts))
	for date, digest := range w.digests() {
		stored[date] = storedTrial{Digest: digest, Trial: attempts[date].trial}
		if err := attempts[date].err; err != nil {
			stored[date].Failure = err.Error()
		}
	}
	data, err := json.Marshal(stored)
	if err != nil {
		return err
	}
	return w.Targets.Store.SaveTrials(ctx, w.storeKey(), data)
}
