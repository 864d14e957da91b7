package main

import (
	"context"
	"io"
	"sync"
)

// interruptible is a reader that gives up when its context ends, so that Ctrl-C
// works while standard input is waiting on a terminal or a stalled pipe.
type interruptible struct {
	// open starts the copying at the first read: most commands must leave standard input alone.
	open func() io.Reader
}

func newInterruptible(ctx context.Context, source io.Reader) io.Reader {
	return interruptible{sync.OnceValue(func() io.Reader {
		r, w := io.Pipe()
		context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
		go func() {
			_, err := io.Copy(w, source)
			w.CloseWithError(err)
		}()
		return r
	})}
}

func (r interruptible) Read(p []byte) (int, error) { return r.open().Read(p) }
