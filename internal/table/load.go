package table

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
)

// MaxBytes limits the input after decompression.
const MaxBytes = 2 << 30

var errTooLarge = errors.New("the input is larger than the limit of 2 GiB after decompression")

// Budget is the number of bytes that may still be read.
type Budget struct{ left atomic.Int64 }

// NewBudget returns a budget of size bytes.
func NewBudget(size int64) *Budget {
	b := new(Budget)
	b.left.Store(size)
	return b
}

// take spends size bytes, or with a negative size gives them back.
func (b *Budget) take(size int64) error {
	if b.left.Add(-size) < 0 {
		return errTooLarge
	}
	return nil
}

// load returns the bytes of a file. A regular file that is too large is refused unread.
func load(ctx context.Context, path string, opts Options) ([]byte, error) {
	if path == "-" {
		if opts.Stdin == nil {
			return nil, errors.New("not available here; name a file")
		}
		return readStream(ctx, opts.Stdin, opts.Budget)
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, withoutPath(err)
	case info.IsDir():
		return nil, errors.New("is a folder, not a file")
	case info.Mode().IsRegular():
		if err := opts.Budget.take(info.Size()); err != nil {
			return nil, err
		}
		raw, err := os.ReadFile(path)
		return raw, withoutPath(err)
	}
	pipe, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer func() { _ = pipe.Close() }()
	return readStream(ctx, pipe, opts.Budget)
}

func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// readStream reads r to its end. It returns when ctx is done even if r blocks,
// as a terminal does.
func readStream(ctx context.Context, r io.Reader, budget *Budget) ([]byte, error) {
	var raw []byte
	done := make(chan error, 1)
	go func() {
		var err error
		raw, err = io.ReadAll(io.LimitReader(cancellable{ctx, r}, budget.left.Load()+1))
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		return raw, errors.Join(err, budget.take(int64(len(raw))))
	}
}

type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

// unpack reads the tables in a file's bytes, whose first few tell its format.
// There is one, t itself, unless the file is an archive.
func (t *Table) unpack(ctx context.Context, raw []byte, opts Options) (_ []*Table, err error) {
	if bytes.HasPrefix(raw, []byte("\x1f\x8b")) {
		if raw, err = gunzip(ctx, raw, opts.Budget); err != nil {
			return nil, t.failed(err)
		}
	}
	switch {
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")):
		return t.readArchive(ctx, raw, opts)
	case bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")):
		err = errors.New("is an .xls or password-protected workbook, which cannot be read; save it as plain .xlsx or CSV")
	case bytes.HasPrefix(raw, []byte("PAR1\x15")):
		err = t.readParquet(ctx, raw, opts.Budget)
	default:
		err = t.decode(raw, opts)
	}
	if err != nil {
		return nil, t.failed(err)
	}
	return []*Table{t}, t.index()
}

// gunzip decompresses into a buffer of the right size. The size that ends a
// gzip file wraps at 4 GiB and covers only its last member, so when it is large
// or proves wrong, the true size is counted first, without keeping the bytes.
func gunzip(ctx context.Context, packed []byte, budget *Budget) ([]byte, error) {
	const trusted = 256 << 20
	_ = budget.take(-int64(len(packed)))
	var stated int64
	if len(packed) >= 4 {
		stated = int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	}
	if stated > min(trusted, budget.left.Load()) {
		stated = 0
	}
	out := make([]byte, stated)
	size, err := inflate(ctx, packed, out, budget.left.Load())
	if err != nil {
		return nil, err
	}
	if err := budget.take(size); err != nil {
		return nil, err
	}
	if size > stated {
		out = make([]byte, size)
		_, err = inflate(ctx, packed, out, size)
	}
	return out[:size], err
}

// inflate fills out, and returns the whole decompressed size, which it stops
// counting beyond limit.
func inflate(ctx context.Context, packed, out []byte, limit int64) (int64, error) {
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
