package suggest

import "testing"

func TestListUpTo(t *testing.T) {
	for most, want := range map[int]string{1: "A and 2 more", 3: "A, B, C"} {
		if got := ListUpTo([]string{"A", "B", "C"}, most); got != want {
			t.Errorf("up to %d: got %q, want %q", most, got, want)
		}
	}
}
