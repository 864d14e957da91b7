package suggest

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"Growth", "GE", "AAPL", "APPLE", "max-weight", "min-weight", "銀行株"}
	for name, want := range map[string]string{
		"Grwoth":     "Growth",
		"aapl":       "AAPL",
		"APPLES":     "APPLE",
		"min_weight": "min-weight",
		"銀行":         "銀行株",
		"KO":         "",
		"Utilities":  "",
		"":           "",
	} {
		if got := Nearest(name, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}
