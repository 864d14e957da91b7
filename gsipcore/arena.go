package gsipcore

import "sync"

// arena is the memory of one solve, which then passes to another. A warm solve takes
// so few steps that fresh memory would cost about as much as they do.
// A nil arena allocates as usual.
type arena struct {
	memory []float64
	taken  int // which may be more than it has
}

var arenas = sync.Pool{New: func() any { return new(arena) }}

// newArena has room for the expected number of floats, or all that its last solve took.
func newArena(expected int) *arena {
	a := arenas.Get().(*arena)
	if size := max(expected, a.taken); size > len(a.memory) {
		a.memory = make([]float64, max(size, len(a.memory)*3/2))
	}
	a.taken = 0
	return a
}

// release ends the use of all that was taken.
func (a *arena) release() { arenas.Put(a) }

// take returns n floats of any value.
func (a *arena) take(n int) []float64 {
	if a == nil {
		return make([]float64, n)
	}
	a.taken += n
	if a.taken > len(a.memory) {
		return make([]float64, n)
	}
	return a.memory[a.taken-n : a.taken : a.taken]
}

func (a *arena) zeros(n int) []float64 {
	values := a.take(n)
	clear(values)
	return values
}

// resized returns n floats of any value, in the old memory if that has room.
func (a *arena) resized(old []float64, n int) []float64 {
	if cap(old) >= n {
		return old[:n]
	}
	return a.take(n)
}
