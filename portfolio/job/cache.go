package job

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"math"
	"os"
	"slices"
	"weak"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/memo"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/setting"
)

// fromFiles returns a value that is made from some files, and from whatever else key stands for.
// It builds the value only if the cache has none for the files as they are now.
func fromFiles[V any](
	ctx context.Context, j *Job, cache *memo.Recent[string, V], key string, paths []string, build func() (V, error),
) (V, error) {
	files := except(paths, []string{setting.Stdin})
	if slices.Contains(paths, setting.Stdin) {
		key += j.stdinKey
	}
	snapshot := memo.Take(files)
	return cache.Get(ctx, key+snapshot.Key(), func() (V, error) {
		value, err := build()
		if err == nil && snapshot.Outdated() {
			err = fault.Inputf("%s changed while being read; try again once it is complete", suggest.List(files))
		}
		return value, err
	})
}

// keyOfStdin is equal for jobs whose standard input holds the same. That of the
// process is read once for all who name it, but any other reader may have been refilled.
func keyOfStdin(spec Spec) string {
	if spec.Stdin == os.Stdin {
		return "the standard input of the process"
	}
	return rand.Text()
}

// dataKey is equal for jobs whose Data have the same contents.
func (j *Job) dataKey(ctx context.Context) (string, error) {
	if j.Data == j.read {
		return j.readKey, nil
	}
	return j.session.dataHashes.Get(ctx, weak.Make(j.Data), func() (string, error) { return hashData(j.Data), nil })
}

// returnsKey is equal for windows that have the same contents.
func (s *Session) returnsKey(ctx context.Context, returns *history.Returns) (string, error) {
	if returns == nil {
		return "", nil
	}
	return s.returnsHashes.Get(ctx, weak.Make(returns), func() (string, error) { return hashReturns(returns), nil })
}

// seed makes the hashes below hold only within this process, where nobody can aim for a collision.
var seed = maphash.MakeSeed()

func hashData(data *history.Data) string {
	var hash maphash.Hash
	hash.SetSeed(seed)
	fmt.Fprintf(&hash, "%s %s %q %v %q", data.Kind, data.Hash, data.Assets, data.Dates, data.Warnings)
	fmt.Fprint(&hash, data.Mean, data.Sigma, data.InPercent)
	values := make([]float64, len(data.Assets))
	for row := range data.Rows() {
		for asset := range values {
			values[asset] = data.Value(row, asset)
		}
		writeNumbers(&hash, values)
	}
	return fmt.Sprintf("data %x", hash.Sum64())
}

func hashReturns(r *history.Returns) string {
	var hash maphash.Hash
	hash.SetSeed(seed)
	fmt.Fprintf(&hash, "%q %q %v %s %d %q", r.Assets, r.LeftOut, r.Dates, r.Frequency, r.RowsPerYear, r.Warnings)
	writeNumbers(&hash, r.LastPrices)
	rows, _ := r.Values.Dims()
	for row := range rows {
		writeNumbers(&hash, r.Values.RawRowView(row))
	}
	return fmt.Sprintf("returns %x", hash.Sum64())
}

func writeNumbers(hash *maphash.Hash, numbers []float64) {
	buffer := make([]byte, 8*len(numbers))
	for i, number := range numbers {
		binary.LittleEndian.PutUint64(buffer[8*i:], math.Float64bits(number))
	}
	_, _ = hash.Write(buffer) // it cannot fail
}
