// Package memo lets goroutines share what one of them has computed, and tells when a
// file that it was computed from has changed.
package memo

import (
	"context"
	"runtime"
	"slices"
	"sync"
)

// capacity lets every core work on a value of its own while another waits, and one user
// go back and forth between a few.
func capacity() int { return max(2*runtime.GOMAXPROCS(0), 8) }

// Recent holds the values that were asked for last, a few for each core. That is
// enough when those who want the same one come together. The zero value is empty.
type Recent[K comparable, V any] struct {
	mu      sync.Mutex
	entries []*entry[K, V] // the newest at the end
}

type entry[K comparable, V any] struct {
	key K
	// turn is a lock on the other fields, for which a context can stop waiting.
	turn  chan struct{}
	known bool
	value V
}

// Get returns the value of a key, which the first to ask computes while the others wait.
// A failure is not kept: the next to ask tries again.
func (r *Recent[K, V]) Get(ctx context.Context, key K, compute func() (V, error)) (V, error) {
	e := r.claim(key)
	select {
	case e.turn <- struct{}{}:
		defer func() { <-e.turn }()
	case <-ctx.Done():
		var none V
		return none, ctx.Err()
	}
	if e.known {
		return e.value, nil
	}
	value, err := compute()
	if err == nil {
		e.value, e.known = value, true
	}
	return value, err
}

// claim finds or makes the entry of a key, and marks it as the newest.
func (r *Recent[K, V]) claim(key K) *entry[K, V] {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := &entry[K, V]{key: key, turn: make(chan struct{}, 1)}
	if i := slices.IndexFunc(r.entries, func(e *entry[K, V]) bool { return e.key == key }); i >= 0 {
		e = r.entries[i]
		r.entries = slices.Delete(r.entries, i, i+1)
	} else if len(r.entries) >= capacity() {
		r.entries = slices.Delete(r.entries, 0, 1)
	}
	r.entries = append(r.entries, e)
	return e
}
