package render

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
)

// WriteJSON writes v as indented JSON, whatever the printer's format.
func (p Printer) WriteJSON(v any) error {
	text, err := marshal(v, "")
	if err == nil {
		_, err = io.WriteString(p.Out, text+"\n")
	}
	return err
}

// marshal is json.MarshalIndent for a terminal rather than for a web page: it
// leaves S&P alone, and escapes the control characters that JSON itself allows.
func marshal(v any, prefix string) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent(prefix, "  ")
	err := encoder.Encode(v)
	return spellControls(strings.TrimSuffix(text.String(), "\n"), func(r rune) string {
		if r == '\n' { // It ends a line: within a string, it is escaped already.
			return "\n"
		}
		return fmt.Sprintf(`\u%04x`, r)
	}), err
}

// assetKeys holds the JSON key of each asset, encoded once for all levels.
type assetKeys []string

func newAssetKeys(assets []string) (keys assetKeys) {
	for _, asset := range assets {
		key, _ := marshal(asset, "") // Any string can be encoded.
		keys = append(keys, key+":")
	}
	return keys
}

// appendObject appends an object of values by asset. Unlike a Go map, it keeps
// the order of the input. JSON has no NaN or infinity, so they become null.
func (keys assetKeys) appendObject(b []byte, values []float64) []byte {
	b = append(b, '{')
	for i, v := range values {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(b, keys[i]...)
		if math.IsNaN(v) || math.IsInf(v, 0) {
			b = append(b, "null"...)
		} else {
			b = appendNumber(b, v)
		}
	}
	return append(b, '}')
}

// orEmpty makes a list that JSON writes as [] rather than null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
