package lexicon

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Vocabulary is a set of words, ranked from 1 in order of preference.
type Vocabulary map[string]int

// Has reports whether the [Key] of a header is one of the words.
func (v Vocabulary) Has(header string) bool { return v[Key(header)] > 0 }

// HasKey reports whether a key is one of the words.
func (v Vocabulary) HasKey(key string) bool { return v[key] > 0 }

// Find returns the position of the most preferred of the keys, or -1.
func (v Vocabulary) Find(keys []string) int {
	best := -1
	for i, k := range keys {
		if v[k] > 0 && (best < 0 || v[k] < v[keys[best]]) {
			best = i
		}
	}
	return best
}

// Key reduces a header to its lower-case letters and digits, without any
// number before it or remark in brackets: "5. Adj. Close (USD)" is adjclose. So
// is any price that is marked as adjusted, such as 基準価額（分配金再投資）.
func Key(header string) string {
	if len(header) > 3 && unicode.IsDigit(rune(header[0])) && header[1:3] == ". " {
		header = header[3:]
	}
	if strings.HasPrefix(header, "(") && Has(strings.ToLower(header)) {
		return strings.ToLower(header) // a datatype
	}
	remark := ""
	if at := strings.IndexAny(header, "([（"); at > 0 {
		header, remark = header[:at], header[at:]
	}
	key := Letters(header)
	if !AdjustedCloses.HasKey(key) && isMarkedAdjusted(key, remark) {
		return "adjclose"
	}
	return key
}

// Keys returns the [Key] of each cell.
func Keys(cells []string) []string {
	keys := make([]string, len(cells))
	for i, cell := range cells {
		keys[i] = Key(cell)
	}
	return keys
}

// Letters returns the letters and digits of a text in lower case, with the marks on them.
func Letters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r > unicode.MaxASCII && unicode.IsMark(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(text))
}

func isMarkedAdjusted(key, remark string) bool {
	const shortest = len("adjnav")
	if remark != "" && IsPriceField(key) {
		if end := strings.IndexAny(remark, ")）]\n"); end >= 0 {
			remark = remark[:end]
		}
		return slices.Contains(Adjustments, Letters(remark))
	}
	return len(key) >= shortest && slices.ContainsFunc(Adjustments, func(mark string) bool {
		rest, marked := strings.CutPrefix(key, mark)
		if !marked {
			rest, marked = strings.CutSuffix(key, mark)
		}
		return marked && IsPriceField(rest)
	})
}
