// Package memo lets goroutines share what one of them has computed.
package memo

import (
	"context"
	"runtime"
	"slices"
	"sync"
)

// Recent holds the values that were asked for last, a few for each core. That is
// enough when those who want the same one come together. The zero value is empty.
type Recent[K comparable, V any] struct {
	mu      sync.Mutex
	entries []*entry[K, V] // the newest at the end
}

type entry[K comparable, V any] struct {
	key   K
	mu    sync.Mutex
	known bool
	value V
	err   error
}

// Get returns the value of a key, which the first to ask computes. A failure is
// kept too, unless it came of being cancelled.
func (r *Recent[K, V]) Get(ctx context.Context, key K, compute func() (V, error)) (V, error) {
	e := r.claim(key)
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.known {
		e.value, e.err = compute()
		e.known = e.err == nil || ctx.Err() == nil
	}
	return e.value, e.err
}

func (r *Recent[K, V]) claim(key K) *entry[K, V] {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := &entry[K, V]{key: key}
	if i := slices.IndexFunc(r.entries, func(e *entry[K, V]) bool { return e.key == key }); i >= 0 {
		e = r.entries[i]
		r.entries = slices.Delete(r.entries, i, i+1)
	} else if len(r.entries) >= 2*runtime.GOMAXPROCS(0) {
		r.entries = slices.Delete(r.entries, 0, 1)
	}
	r.entries = append(r.entries, e)
	return e
}
