package memo

import (
	"context"
	"runtime"
	"testing"
)

func TestKeepsTheNewestAndForgetsCancellations(t *testing.T) {
	var r Recent[int, int]
	calls := 0
	get := func(ctx context.Context, key int) int {
		got, _ := r.Get(ctx, key, func() (int, error) { calls++; return calls, ctx.Err() })
		return got
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if get(cancelled, 0) != 1 || get(t.Context(), 0) != 2 || get(t.Context(), 1) != 3 {
		t.Fatal("a cancelled computation was kept")
	}
	for key := range 2 * runtime.GOMAXPROCS(0) {
		if get(t.Context(), 0) != 2 {
			t.Fatal("a value in use was dropped")
		}
		get(t.Context(), 2+key)
	}
	if get(t.Context(), 1) == 3 {
		t.Error("an old value was kept")
	}
}
