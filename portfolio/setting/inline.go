package setting

import (
	"crypto/sha256"
	"fmt"
	"strings"
)

// IsInline reports whether text is a table written in place of a path: a JSON list of rows.
func IsInline(text string) bool {
	rows, isList := strings.CutPrefix(strings.TrimSpace(text), "[")
	rows = strings.TrimSpace(rows)
	return isList && strings.HasSuffix(rows, "]") && strings.ContainsAny(rows[:1], "{[]")
}

// Label returns what messages call a value of the setting. An inline table is too long to
// quote, and gets a name that tells it from others.
func (r Row) Label(text string) string {
	if r.Path == NoPath || !IsInline(text) {
		return text
	}
	hash := sha256.Sum256([]byte(text))
	return fmt.Sprintf("inline table %x", hash[:3])
}
