package setting

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// Member is one key of a JSON object, with its value.
type Member struct {
	Key   string
	Value json.RawMessage
}

// Members lists the keys of a JSON object in their order. A key that is repeated is an error.
func Members(object []byte) ([]Member, error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if start, _ := decoder.Token(); start != json.Delim('{') || !json.Valid(object) {
		return nil, errors.New(`expected a JSON object, such as {"name": "value"}`)
	}
	var members []Member
	seen := map[string]bool{}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		member := Member{Key: fmt.Sprint(key)}
		if err := decoder.Decode(&member.Value); err != nil {
			return nil, err
		}
		if seen[member.Key] {
			return nil, fmt.Errorf("key %q appears twice", member.Key)
		}
		members, seen[member.Key] = append(members, member), true
	}
	return members, nil
}

// Decode returns the texts that [Row.Set] takes for a JSON value: one for a single value or
// an inline table, one for each item of a list, and none for null or an empty list.
func (r Row) Decode(value json.RawMessage) ([]string, error) {
	items := []json.RawMessage{value}
	if isList(value) && !isTable(value) {
		items = nil // or its first item would be written over the caller's value
		if err := json.Unmarshal(value, &items); err != nil {
			return nil, err
		}
	}
	if string(value) == "null" {
		return nil, nil
	}
	isNull := func(item json.RawMessage) bool { return string(item) == "null" }
	if len(items) > 1 && !r.IsList() || slices.ContainsFunc(items, isNull) {
		return nil, errNotScalar
	}
	texts := make([]string, len(items))
	for i, item := range items {
		var err error
		if texts[i], err = r.decodeItem(item); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

func (r Row) decodeItem(item json.RawMessage) (string, error) {
	if r.Path == NoPath || !isTable(item) {
		return scalar(item)
	}
	var compact bytes.Buffer
	err := json.Compact(&compact, item)
	return compact.String(), err
}

// isTable tells a list of rows from a list of values or of tables, by its first item.
func isTable(value json.RawMessage) bool {
	if !isList(value) {
		return false
	}
	first := bytes.TrimSpace(value[1:])
	if !isList(first) {
		return isObject(first)
	}
	cell := bytes.TrimSpace(first[1:])
	return !isList(cell) && !isObject(cell)
}

var errNotScalar = errors.New("expected a single value")

// scalar returns a JSON string without its quotes, null as nothing, and any other single value as written.
func scalar(value json.RawMessage) (string, error) {
	switch {
	case isList(value) || isObject(value):
		return "", errNotScalar
	case value[0] == '"' || string(value) == "null":
		var text string
		err := json.Unmarshal(value, &text)
		return text, err
	}
	return string(value), nil
}
