package history

import "testing"

// A word that is not written as headers are looked up could never match.
func TestWordsAreKeys(t *testing.T) {
	for word := range listed("date", "period", "ticker", "name", "adjusted close", "close", "price", "return", "amount", "other field", "shares", "worth", "cash", "total") {
		if got := key(word); got != word {
			t.Errorf("%q is looked up as %q", word, got)
		}
	}
}
