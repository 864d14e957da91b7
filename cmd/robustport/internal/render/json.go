package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
)

// WriteJSON writes v as indented JSON, whatever the printer's format.
func (p Printer) WriteJSON(v any) error {
	text, err := marshal(v)
	if err != nil {
		return err
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, text, "", "  "); err != nil {
		return err
	}
	indented.WriteByte('\n')
	_, err = indented.WriteTo(p.Out)
	return err
}

// marshal is json.Marshal for a terminal rather than for a web page: it leaves
// S&P alone, and escapes the control characters that JSON itself allows.
func marshal(v any) ([]byte, error) {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return nil, err
	}
	text := bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
	if !bytes.ContainsFunc(text, isControl) {
		return text, nil
	}
	var escaped []byte
	for _, r := range string(text) {
		if isControl(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = append(escaped, string(r)...)
		}
	}
	return escaped, nil
}

// assetKeys holds the JSON key of each asset, encoded once for all levels.
type assetKeys [][]byte

func newAssetKeys(assets []string) (assetKeys, error) {
	keys := make(assetKeys, len(assets))
	for i, asset := range assets {
		key, err := marshal(asset)
		if err != nil {
			return nil, err
		}
		keys[i] = append(key, ':')
	}
	return keys, nil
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
