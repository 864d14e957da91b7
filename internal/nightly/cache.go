package nightly

import (
	"context"
	"slices"
	"sync"
)

// cache computes each value once while its key is among the last few asked
// for. Failures are kept too, unless they came of being cancelled.
type cache[T any] struct {
	mu      sync.Mutex
	size    int
	entries []*cacheEntry[T] // the most recently used last
}

type cacheEntry[T any] struct {
	key   string
	mu    sync.Mutex
	known bool
	value T
	err   error
}

func (c *cache[T]) get(ctx context.Context, key string, compute func() (T, error)) (T, error) {
	e := c.entry(key)
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.known {
		e.value, e.err = compute()
		e.known = e.err == nil || ctx.Err() == nil
	}
	return e.value, e.err
}

func (c *cache[T]) entry(key string) *cacheEntry[T] {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := &cacheEntry[T]{key: key}
	if i := slices.IndexFunc(c.entries, func(e *cacheEntry[T]) bool { return e.key == key }); i >= 0 {
		e = c.entries[i]
		c.entries = slices.Delete(c.entries, i, i+1)
	} else if len(c.entries) == c.size {
		c.entries = slices.Delete(c.entries, 0, 1)
	}
	c.entries = append(c.entries, e)
	return e
}
