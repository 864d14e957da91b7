package main

import (
	"bytes"
	"cmp"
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

// maxConfigBytes leaves room for some hundred thousand portfolios.
const maxConfigBytes = 32 << 20

// entry is one item of the config file's portfolios.
type entry struct {
	name string
	// data holds paths, already resolved against the config file.
	data []string
	// settings holds a givenValue under each key, for viper to merge.
	settings map[string]any
}

// Decoder replaces viper's own, which drops line numbers, reads a portfolio named 007 as 7,
// and takes time that grows with the square of a mapping's size.
func (c *config) Decoder(string) (viper.Decoder, error) { return c, nil }

// Decode puts a value in top for each key of the file, and keeps its data and portfolios.
func (c *config) Decode(text []byte, top map[string]any) error {
	if len(text) > maxConfigBytes {
		return fmt.Errorf("%s: the file is larger than the limit of %d MiB", c.path, maxConfigBytes>>20)
	}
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
	file := configFile{config: c, mappings: map[*yaml.Node]mapping{}, values: map[valueKey][]string{}}
	return file.decodeTop(document.Content[0], top)
}

// configFile reads the document into a config. It reads each node once, however many aliases repeat it.
type configFile struct {
	*config
	mappings map[*yaml.Node]mapping
	values   map[valueKey][]string
	tables   jsonWriter
}

// mapping has values by their keys in lower case.
type mapping map[string]*yaml.Node

type valueKey struct {
	key  string
	node *yaml.Node
}

func (f *configFile) at(node *yaml.Node) string { return fmt.Sprintf("%s:%d", f.path, node.Line) }

func (f *configFile) decodeTop(node *yaml.Node, top map[string]any) error {
	keys, err := f.decodeKeys(node, top, fromFile, "portfolios", "data")
	if err != nil {
		return err
	}
	if keys["data"] != nil {
		f.data = f.dataPaths(keys["data"])
		if f.data == nil {
			return fmt.Errorf("%s: data must be a list of paths", f.at(keys["data"]))
		}
	}
	list := keys["portfolios"]
	if list == nil {
		return nil
	}
	if list.Kind != yaml.SequenceNode {
		return fmt.Errorf(`%s: portfolios must be a list, each entry starting with "- name: ..."`, f.at(list))
	}
	named := map[string]bool{}
	for _, node := range list.Content {
		e, err := f.decodeEntry(node)
		if err != nil {
			return err
		}
		if named[e.name] {
			return fmt.Errorf("%s: a second portfolio is named %q", f.at(node), e.name)
		}
		f.portfolios, named[e.name] = append(f.portfolios, e), true
	}
	return nil
}

func (f *configFile) decodeEntry(node *yaml.Node) (entry, error) {
	e := entry{data: f.data, settings: map[string]any{}}
	keys, err := f.decodeKeys(node, e.settings, fromEntry, "name", "data")
	if err != nil {
		return e, err
	}
	if keys["name"] != nil {
		e.name = keys["name"].Value
	}
	if keys["data"] != nil {
		e.data = f.dataPaths(keys["data"])
	}
	switch {
	case strings.TrimSpace(e.name) == "":
		return e, fmt.Errorf("%s: a portfolio needs a name", f.at(node))
	case e.data == nil:
		const format = "%s: portfolio %q needs data, a list of paths, here or at the top of the file"
		return e, fmt.Errorf(format, f.at(node), e.name)
	}
	return e, nil
}

// dataPaths returns a path or a list of them, relative to the file, or else nil.
func (f *configFile) dataPaths(node *yaml.Node) []string {
	if paths, seen := f.values[valueKey{"data", node}]; seen {
		return paths
	}
	paths, _ := scalars(node)
	for i, path := range paths {
		paths[i] = option.Join(filepath.Dir(f.path), path)
	}
	f.values[valueKey{"data", node}] = paths
	return paths
}

// decodeKeys returns the keys of node that have a value, and puts those that are flags in
// settings. Any other key must be among others.
func (f *configFile) decodeKeys(
	node *yaml.Node, settings map[string]any, from source, others ...string,
) (mapping, error) {
	all, err := f.readMapping(follow(node), others)
	if err != nil {
		return nil, err
	}
	keys := mapping{}
	for _, key := range slices.Sorted(maps.Keys(all)) {
		value := all[key]
		if isNull(value) {
			continue
		}
		keys[key] = value
		if slices.Contains(others, key) { // the caller reads it
			continue
		}
		origin := f.at(value) + ": " + key
		texts, err := f.valueTexts(key, value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", origin, err)
		}
		settings[key] = givenValue{texts, from, origin}
	}
	return keys, nil
}

// readMapping returns a mapping's own keys, over those that it merges.
func (f *configFile) readMapping(node *yaml.Node, others []string) (mapping, error) {
	if node.Kind != yaml.MappingNode {
		return nil, fmt.Errorf(`%s: expected lines of "key: value"`, f.at(node))
	}
	if keys, seen := f.mappings[node]; seen {
		return keys, nil
	}
	own, merged := splitMerges(node)
	keys, err := f.knownKeys(own, others)
	if err != nil {
		return nil, err
	}
	f.mappings[node] = keys // before its merges, of which it may be one
	for _, other := range merged {
		inherited, err := f.readMapping(follow(other), others)
		if err != nil {
			return nil, err
		}
		for key, value := range inherited {
			keys[key] = cmp.Or(keys[key], value)
		}
	}
	return keys, nil
}

// knownKeys refuses a key that is repeated, or is neither a flag nor among others.
func (f *configFile) knownKeys(pairs [][]*yaml.Node, others []string) (mapping, error) {
	keys := mapping{}
	for _, pair := range pairs {
		written := follow(pair[0]).Value
		key := strings.ToLower(written)
		if !slices.Contains(f.known, key) && !slices.Contains(others, key) {
			hint := suggest.Hint(key, slices.Concat(f.known, others))
			return nil, fmt.Errorf("%s: unknown key %q%s", f.at(pair[0]), written, hint)
		}
		if earlier := keys[key]; earlier != nil {
			const format = "%s: key %q appears twice; it is already defined on line %d"
			return nil, fmt.Errorf(format, f.at(pair[0]), key, earlier.Line)
		}
		keys[key] = follow(pair[1])
	}
	return keys, nil
}

// valueTexts returns what a key's flag is set with: a value, the items of a list, or an inline table.
func (f *configFile) valueTexts(key string, node *yaml.Node) ([]string, error) {
	row, isSetting := setting.Find(key)
	if texts, seen := f.values[valueKey{key, node}]; seen {
		return texts, nil
	}
	switch texts, flat := scalars(node); {
	case key == "config":
		return nil, errors.New("one config file cannot name another")
	case flat && (len(texts) == 1 || key == weightsFlag):
		return texts, nil
	case !isSetting:
		return nil, errors.New("expected a single value")
	}
	const deepest = 3 // a list of tables, each of rows, each of cells
	value, err := f.tables.write(node, deepest)
	if err != nil {
		return nil, err
	}
	texts, err := row.Decode(json.RawMessage(value))
	f.values[valueKey{key, node}] = texts
	return texts, err
}
