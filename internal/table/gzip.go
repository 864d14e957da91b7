package table

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/robustport/robustport/internal/bulk"
	"github.com/robustport/robustport/internal/inflate"
)

// gunzip decompresses into a buffer of the right size. The size that ends a
// gzip file wraps at 4 GiB and covers only its last member, so when it is large
// or proves wrong, the true size is counted first, without keeping the bytes.
func (t *Table) gunzip(ctx context.Context, packed []byte, budget *Budget) ([]byte, error) {
	const trusted = 256 << 20
	_ = budget.take(-int64(len(packed)))
	var stated int64
	if len(packed) >= 4 {
		stated = int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	}
	if stated > min(trusted, budget.left.Load()) {
		stated = 0
	}
	out := bulk.Make[byte](int(stated))
	if t.gunzipAtOnce(ctx, packed, out) {
		return out, budget.take(stated)
	}
	size, err := gunzipStream(ctx, packed, out, budget.left.Load())
	if err != nil {
		return nil, err
	}
	if err := budget.take(size); err != nil {
		return nil, err
	}
	if size > stated {
		out = bulk.Make[byte](int(size))
		_, err = gunzipStream(ctx, packed, out, size)
	}
	return out[:size], err
}

// gunzipAtOnce reports whether packed is the usual file: one sound member, which
// fills out. Another core meanwhile reads the numbers in what has been written.
func (t *Table) gunzipAtOnce(ctx context.Context, packed, out []byte) bool {
	rest := bytes.NewReader(packed)
	if _, err := gzip.NewReader(rest); err != nil { // which reads just the header
		return false
	}
	// The decoder never waits: a report that finds the channel full is dropped.
	written := make(chan int, 1)
	var ahead numberLines
	var reader sync.WaitGroup
	reader.Go(func() {
		for n := range written {
			ahead.readOn(out, n)
		}
	})
	ok := inflate.Exactly(out, packed[len(packed)-rest.Len():], func(n int) bool {
		select {
		case written <- n:
		default:
		}
		return ctx.Err() == nil
	})
	close(written)
	ok = ok && crc32.ChecksumIEEE(out) == binary.LittleEndian.Uint32(packed[len(packed)-inflate.Padding:])
	if reader.Wait(); ok {
		ahead.readOn(out, len(out))
		t.ahead = &ahead
	}
	return ok
}

// gunzipStream fills out, and returns the whole decompressed size, which it stops
// counting beyond limit.
func gunzipStream(ctx context.Context, packed, out []byte, limit int64) (int64, error) {
	var size int64
	z, err := gzip.NewReader(bytes.NewReader(packed))
	spill := make([]byte, 32<<10)
	for err == nil && size <= limit {
		into := spill
		if size < int64(len(out)) {
			into = out[size:]
		}
		var n int
		n, err = cancellable{ctx, z}.Read(into)
		size += int64(n)
	}
	if err == nil || errors.Is(err, io.EOF) && z != nil {
		return size, nil
	}
	return 0, fmt.Errorf("the gzip data are damaged or cut off: %w", err)
}
