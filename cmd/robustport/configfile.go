package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/robustport/robustport/internal/suggest"
)

// configFile is a parsed config file. It keeps values as the text that was
// written, so that a portfolio named 007 or a sheet named 1.10 stays so.
type configFile struct {
	// path is empty if there is no file.
	path       string
	settings   map[string]setting
	portfolios []entry
}

// entry is one item of the config file's portfolios.
type entry struct {
	name string
	// data holds paths, already resolved against the config file.
	data     []string
	settings map[string]setting
}

// parse reads YAML whose keys must be among known, the names of the flags.
func (f *configFile) parse(text []byte, known []string) error {
	var document, extra yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	if err := decoder.Decode(&extra); !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: the file must hold one YAML document, but more follows a --- line", f.path)
	}
	if isNull(document.Content[0]) {
		return nil
	}
	keys, err := f.mapping(document.Content[0], slices.Concat(known, []string{"portfolios"}))
	if err != nil {
		return err
	}
	if list, ok := keys["portfolios"]; ok {
		delete(keys, "portfolios")
		if err := f.parseEntries(list, known); err != nil {
			return err
		}
	}
	f.settings, err = f.parseSettings(keys, fromFile)
	return err
}

func (f *configFile) parseEntries(list *yaml.Node, known []string) error {
	if list.Kind != yaml.SequenceNode {
		return fmt.Errorf(`%s: portfolios must be a list, each entry starting with "- name: ..."`, f.at(list))
	}
	known = slices.Concat(known, []string{"name", "data"})
	seen := map[string]bool{}
	for _, node := range list.Content {
		e, err := f.parseEntry(node, known)
		if err != nil {
			return err
		}
		if seen[e.name] {
			return fmt.Errorf("%s: a second portfolio is named %q", f.at(node), e.name)
		}
		seen[e.name] = true
		f.portfolios = append(f.portfolios, e)
	}
	return nil
}

func (f *configFile) parseEntry(node *yaml.Node, known []string) (entry, error) {
	keys, err := f.mapping(node, known)
	if err != nil {
		return entry{}, err
	}
	name, data := keys["name"], keys["data"]
	if name == nil || strings.TrimSpace(name.Value) == "" {
		return entry{}, fmt.Errorf("%s: a portfolio needs a name", f.at(node))
	}
	paths, ok := scalars(data)
	if !ok || len(paths) == 0 {
		return entry{}, fmt.Errorf("%s: portfolio %q needs data, a list of paths", f.at(node), name.Value)
	}
	e := entry{name: name.Value}
	for _, path := range paths {
		e.data = append(e.data, f.resolve(path))
	}
	delete(keys, "name")
	delete(keys, "data")
	e.settings, err = f.parseSettings(keys, fromEntry)
	return e, err
}

// mapping returns the keys of node that have a value, in lower case.
func (f *configFile) mapping(node *yaml.Node, known []string) (map[string]*yaml.Node, error) {
	if follow(node).Kind != yaml.MappingNode {
		return nil, fmt.Errorf(`%s: expected lines of "key: value"`, f.at(node))
	}
	var raw map[string]yaml.Node
	if err := node.Decode(&raw); err != nil {
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	keys := map[string]*yaml.Node{}
	for _, written := range slices.Sorted(maps.Keys(raw)) {
		key, value := strings.ToLower(written), raw[written]
		switch {
		case !slices.Contains(known, key):
			return nil, fmt.Errorf("%s: unknown key %q%s", f.at(&value), written, suggest.Hint(key, known))
		case keys[key] != nil:
			return nil, fmt.Errorf("%s: key %q appears twice", f.at(&value), key)
		case !isNull(&value):
			keys[key] = follow(&value)
		}
	}
	return keys, nil
}

func (f *configFile) parseSettings(keys map[string]*yaml.Node, from source) (map[string]setting, error) {
	settings := map[string]setting{}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		origin := f.at(keys[key]) + ": " + key
		texts, ok := scalars(keys[key])
		switch takesList := key == "theta" || key == "confidence"; {
		case key == "config":
			return nil, fmt.Errorf("%s: one config file cannot name another", origin)
		case !ok || len(texts) != 1 && !takesList:
			return nil, fmt.Errorf("%s: expected a single value", origin)
		}
		settings[key] = setting{strings.Join(texts, ","), from, origin}
	}
	return settings, nil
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

func (f *configFile) at(node *yaml.Node) string { return fmt.Sprintf("%s:%d", f.path, node.Line) }
