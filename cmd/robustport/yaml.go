package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxInlineBytes limits what the tables of a config file unfold into, as aliases can repeat them without end.
const maxInlineBytes = 64 << 20

// follow returns the node that an alias stands for.
func follow(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return follow(node).ShortTag() == "!!null" }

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

// splitMerges parts a mapping into its own keys and values, and the mappings that it merges with "<<".
func splitMerges(mapping *yaml.Node) (own [][]*yaml.Node, merged []*yaml.Node) {
	for pair := range slices.Chunk(mapping.Content, 2) {
		switch value := follow(pair[1]); {
		case pair[0].ShortTag() != "!!merge":
			own = append(own, pair)
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	return own, merged
}

// jsonWriter turns YAML into JSON. Every scalar keeps its spelling, so that an asset named 007 or NO stays that.
type jsonWriter struct {
	// written counts the bytes of all that it has made.
	written int
}

// write returns a value that is nested at most depth deep.
func (w *jsonWriter) write(node *yaml.Node, depth int) (string, error) {
	node = follow(node)
	w.written += len(node.Value) + len(`"",`)
	switch {
	case w.written > maxInlineBytes:
		return "", fmt.Errorf("the file's tables come to more than %d MiB; give them as files", maxInlineBytes>>20)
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
		if items[i], err = w.write(item, depth-1); err != nil {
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
