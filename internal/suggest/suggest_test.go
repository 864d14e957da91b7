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

func TestSlip(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"Growth", "Growth."}: true, {"Growth", "Grwoth"}: true, {"Growth", "Growht"}: true,
		{"Utilities", "utilites"}:      true,
		{"Real Estate", "Real-estate"}: true, {"Health Care", "Healthcare"}: true, {"US Bonds", "US Bond"}: true,
		{"G1", "G2"}: false, {"Sector1", "Sector2"}: false, {"Class A", "Class B"}: false,
		{"Tier II", "Tier III"}: false,
		{"BBB", "BBB+"}:         false, {"BBB", "BBB-"}: false, {"Due 2030", "Due 2031"}: false, {"1-3y", "13y"}: false,
		{"US Bonds", "UK Bonds"}: false, {"Growth", "Income"}: false, {"Austria", "Australia"}: false,
	} {
		if Slip(pair[0], pair[1]) != want || Slip(pair[1], pair[0]) != want {
			t.Errorf("Slip(%q) is not %v both ways", pair, want)
		}
	}
}
