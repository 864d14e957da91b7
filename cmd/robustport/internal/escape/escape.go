// Package escape keeps names from a user's files from acting as anything but
// text: in a terminal, in JSON that is printed to one, and in a cell of CSV.
package escape

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Terminal spells out the characters that would move the cursor, start an escape
// sequence or reorder the line.
func Terminal(text string) string {
	return spellControls(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) string {
		return strings.Trim(strconv.QuoteRuneToASCII(r), "'")
	})
}

// JSON escapes, in an encoded document, the control characters that JSON itself allows.
func JSON(document string) string {
	return spellControls(document, func(r rune) string {
		if r == '\n' { // It ends a line: within a string, it is escaped already.
			return "\n"
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}

// Cell is [Terminal], with an apostrophe before text that a spreadsheet would run as a formula.
func Cell(text string) string {
	text = Terminal(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@＝＋－＠") == 0 {
		return "'" + text
	}
	return text
}

func spellControls(text string, spell func(rune) string) string {
	if !strings.ContainsFunc(text, isControl) {
		return text
	}
	var spelt strings.Builder
	for _, r := range text {
		if isControl(r) {
			spelt.WriteString(spell(r))
		} else {
			spelt.WriteRune(r)
		}
	}
	return spelt.String()
}

func isControl(r rune) bool {
	if r <= unicode.MaxLatin1 {
		return unicode.IsControl(r)
	}
	return unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
