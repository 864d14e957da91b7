package table

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
)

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
		raw, err = io.ReadAll(io.LimitReader(cancellable{ctx, r}, budget.room()+1))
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
