package render

import (
	"strconv"
	"strings"
	"unicode"
)

// Text makes s safe to print on a terminal: characters that would move the
// cursor, start an escape sequence or reorder the line are spelled out.
func Text(s string) string {
	return spellControls(strings.ToValidUTF8(s, "\uFFFD"), func(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") })
}

func spellControls(s string, spell func(rune) string) string {
	if !strings.ContainsFunc(s, isControl) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if isControl(r) {
			b.WriteString(spell(r))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func isControl(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// exact writes the shortest text that reads back as v.
func exact(v float64) string {
	return string(appendNumber(nil, v))
}

// appendNumber spells a finite v as encoding/json does, except that -0 is 0.
func appendNumber(b []byte, v float64) []byte {
	switch size := max(v, -v); {
	case v == 0:
		return append(b, '0')
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(b, v, 'e', -1, 64)
	default:
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
}
