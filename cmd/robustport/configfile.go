package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/setting"
)

// entry is one item of the config file's portfolios.
type entry struct {
	name string
	// data holds paths, already resolved against the config file.
	data []string
	// settings holds a setting under each key, for viper to merge.
	settings map[string]any
}

// Decoder replaces viper's own, which drops line numbers and reads a portfolio named 007 as 7.
func (c *config) Decoder(string) (viper.Decoder, error) { return c, nil }

// Decode puts a setting in top for each key of the file, and keeps its portfolios.
func (c *config) Decode(text []byte, top map[string]any) error {
	var document, extra yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	switch err := decoder.Decode(&document); {
	case errors.Is(err, io.EOF):
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", c.path, err)
	case !errors.Is(decoder.Decode(&extra), io.EOF):
		return fmt.Errorf("%s: the file must hold one YAML document, but more follows a --- line", c.path)
	case isNull(document.Content[0]):
		return nil
	}
	keys, err := c.decodeKeys(document.Content[0], top, fromFile, "portfolios")
	list := keys["portfolios"]
	if err != nil || list == nil {
		return err
	}
	if list.Kind != yaml.SequenceNode {
		return fmt.Errorf(`%s: portfolios must be a list, each entry starting with "- name: ..."`, c.at(list))
	}
	for _, node := range list.Content {
		if err := c.decodeEntry(node); err != nil {
			return err
		}
	}
	return nil
}

func (c *config) decodeEntry(node *yaml.Node) error {
	e := entry{settings: map[string]any{}}
	keys, err := c.decodeKeys(node, e.settings, fromEntry, "name", "data")
	if name := keys["name"]; name != nil {
		e.name = name.Value
	}
	paths, _ := scalars(keys["data"])
	switch {
	case err != nil:
		return err
	case strings.TrimSpace(e.name) == "":
		return fmt.Errorf("%s: a portfolio needs a name", c.at(node))
	case len(paths) == 0:
		return fmt.Errorf("%s: portfolio %q needs data, a list of paths", c.at(node), e.name)
	case slices.ContainsFunc(c.portfolios, func(other entry) bool { return other.name == e.name }):
		return fmt.Errorf("%s: a second portfolio is named %q", c.at(node), e.name)
	}
	for _, path := range paths {
		e.data = append(e.data, option.Join(filepath.Dir(c.path), path))
	}
	c.portfolios = append(c.portfolios, e)
	return nil
}

// decodeKeys returns the keys of node that have a value, in lower case, and puts
// those that are flags in settings. Any other key must be among others.
func (c *config) decodeKeys(
	node *yaml.Node, settings map[string]any, from source, others ...string,
) (map[string]*yaml.Node, error) {
	keys, err := c.knownKeys(node, slices.Concat(c.known, others))
	if err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if slices.Contains(others, key) { // the caller reads it
			continue
		}
		origin := c.at(keys[key]) + ": " + key
		texts, err := valueTexts(key, keys[key])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", origin, err)
		}
		settings[key] = givenValue{texts, from, origin}
	}
	return keys, nil
}

// knownKeys returns the values of a mapping that are not null, by their keys in lower case.
func (c *config) knownKeys(node *yaml.Node, known []string) (map[string]*yaml.Node, error) {
	if follow(node).Kind != yaml.MappingNode {
		return nil, fmt.Errorf(`%s: expected lines of "key: value"`, c.at(node))
	}
	var raw map[string]yaml.Node
	if err := node.Decode(&raw); err != nil {
		return nil, fmt.Errorf("%s: %w", c.path, err)
	}
	keys := map[string]*yaml.Node{}
	for _, written := range slices.Sorted(maps.Keys(raw)) {
		key, value := strings.ToLower(written), raw[written]
		switch {
		case !slices.Contains(known, key):
			return nil, fmt.Errorf("%s: unknown key %q%s", c.at(&value), written, suggest.Hint(key, known))
		case keys[key] != nil:
			return nil, fmt.Errorf("%s: key %q appears twice", c.at(&value), key)
		case !isNull(&value):
			keys[key] = follow(&value)
		}
	}
	return keys, nil
}

// valueTexts returns what a key's flag is set with: a value, the items of a list, or an inline table.
func valueTexts(key string, node *yaml.Node) ([]string, error) {
	if key == "config" {
		return nil, errors.New("one config file cannot name another")
	}
	row, isSetting := setting.Find(key)
	if texts, flat := scalars(node); flat && len(texts) == 1 {
		return texts, nil
	}
	if !isSetting {
		return nil, errors.New("expected a single value")
	}
	const deepest = 3 // a list of tables, each of rows, each of cells
	value, err := asJSON(node, deepest)
	if err != nil {
		return nil, err
	}
	return row.Decode(json.RawMessage(value))
}

// asJSON writes a value that is nested at most depth deep. Every scalar keeps its spelling,
// so that an asset named 007 or NO stays that.
func asJSON(node *yaml.Node, depth int) (string, error) {
	node = follow(node)
	switch {
	case isNull(node):
		return "null", nil
	case node.Kind == yaml.ScalarNode:
		text, err := json.Marshal(node.Value)
		return string(text), err
	case depth == 0:
		return "", errors.New("expected a single value in each cell")
	}
	items := make([]string, len(node.Content))
	for i, item := range node.Content {
		var err error
		if items[i], err = asJSON(item, depth-1); err != nil {
			return "", err
		}
	}
	if node.Kind == yaml.SequenceNode {
		return "[" + strings.Join(items, ",") + "]", nil
	}
	var members []string
	for pair := range slices.Chunk(items, 2) {
		members = append(members, pair[0]+":"+pair[1])
	}
	return "{" + strings.Join(members, ",") + "}", nil
}

// scalars returns the text of a value, or of each item of a flat list.
func scalars(node *yaml.Node) (texts []string, ok bool) {
	if node == nil {
		return nil, false
	}
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	for _, item := range items {
		if follow(item).Kind != yaml.ScalarNode || isNull(item) {
			return nil, false
		}
		texts = append(texts, follow(item).Value)
	}
	return texts, true
}

// follow returns the node that an alias stands for.
func follow(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return follow(node).ShortTag() == "!!null" }

func (c *config) at(node *yaml.Node) string { return fmt.Sprintf("%s:%d", c.path, node.Line) }
