package table

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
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

// take spends size bytes.
func (b *Budget) take(size int64) error {
	if b.left.Add(-size) < 0 {
		return errTooLarge
	}
	return nil
}

// refund gives back the bytes of a container, whose contents are charged instead.
func (b *Budget) refund(size int64) { b.left.Add(size) }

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
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer func() { _ = file.Close() }()
	if !info.Mode().IsRegular() {
		return readStream(ctx, file, opts.Budget)
	}
	raw := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	_, err = raw.ReadFrom(file)
	return raw.Bytes(), withoutPath(err)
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
	if bytes.HasPrefix(raw, []byte(gzipMagic)) {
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
