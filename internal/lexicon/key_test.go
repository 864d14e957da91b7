package lexicon

import "testing"

// A word that is not written as headers are looked up could never match.
func TestWordsAreKeys(t *testing.T) {
	headers := Ranked("date", "period", "ticker", "name", "adjusted close", "close", "price", "return", "amount",
		"other field", "shares", "worth", "cash", "total")
	for word := range headers {
		if got := Key(word); got != word {
			t.Errorf("%q is looked up as %q", word, got)
		}
	}
}

func TestKey(t *testing.T) {
	for header, want := range map[string]string{
		"5. Adj. Close (USD)": "adjclose",
		"基準価額（分配金再投資）":        "adjclose",
		"Close (unadjusted)":  "close",
		"Ｃｌｏｓｅ":               "close",
		"(RI)":                "(ri)",
	} {
		if got := Key(header); got != want {
			t.Errorf("%q is looked up as %q, want %q", header, got, want)
		}
	}
}
