package schema

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
)

// assetKeys holds the JSON key of each asset with its colon, encoded once for all levels.
type assetKeys []string

func newAssetKeys(assets []string) assetKeys {
	keys := make(assetKeys, len(assets))
	for i, asset := range assets {
		key, _ := marshal(asset, "") // Any string can be encoded.
		keys[i] = key + ":"
	}
	return keys
}

// byAsset is a field whose value is an object with a number for each asset.
// Unlike a Go map, it keeps the order of the input.
type byAsset struct {
	name   string
	values []float64
	// optional leaves the field out if it has no values. Otherwise it is then null.
	optional bool
	// sparse leaves out the assets whose value is NaN.
	sparse bool
}

// object returns the values by asset, or nil if there are none.
func (keys assetKeys) object(values []float64) json.RawMessage {
	if values == nil {
		return nil
	}
	return keys.appendObject(nil, byAsset{values: values})
}

// appendObject appends a field's value. JSON has no NaN or infinity, so they become null.
func (keys assetKeys) appendObject(b []byte, field byAsset) []byte {
	if field.values == nil {
		return append(b, "null"...)
	}
	b = append(b, '{')
	opened := len(b)
	for i, v := range field.values {
		if field.sparse && math.IsNaN(v) {
			continue
		}
		if len(b) > opened {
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

// appendOpenObject appends a struct and then some fields by asset, one to a line,
// as an indented object without its closing brace. Values by asset are nearly all
// of a large result, and encoding/json takes many times as long on them.
func appendOpenObject[Head any](b []byte, head Head, keys assetKeys, fields []byAsset, indent string) ([]byte, error) {
	text, err := marshal(head, indent)
	if err != nil {
		return nil, err
	}
	b = append(b, strings.TrimSuffix(text, "\n"+indent+"}")...)
	absent := func(field byAsset) bool { return field.optional && field.values == nil }
	for _, field := range slices.DeleteFunc(fields, absent) {
		b = append(b, ",\n"+indent+`  "`+field.name+`": `...)
		b = keys.appendObject(b, field)
	}
	return b, nil
}
