// Package lexicon holds the words that vendors and brokers put in their files.
// They are data, in words.txt: a new language or vendor needs no code.
package lexicon

import (
	_ "embed" // for the words
	"strings"
	"sync"
)

//go:embed words.txt
var text string

// sections has the words under each heading of words.txt.
var sections = func() map[string][]string {
	all, name := map[string][]string{}, ""
	for line := range strings.Lines(text) {
		switch {
		case strings.HasPrefix(line, "# "):
		case strings.HasPrefix(line, "["):
			name = strings.Trim(line, "[]\r\n")
		default:
			all[name] = append(all[name], strings.Fields(line)...)
		}
	}
	return all
}()

// Words returns the words under a heading, in their order. The heading must exist.
func Words(heading string) []string {
	if sections[heading] == nil {
		panic("lexicon: no words under " + heading)
	}
	return sections[heading]
}

// Ranked returns the words under the headings as one list.
func Ranked(headings ...string) Vocabulary {
	list := make(Vocabulary, len(Words(headings[0])))
	for _, heading := range headings {
		for _, word := range Words(heading) {
			if list[word] == 0 {
				list[word] = len(list) + 1
			}
		}
	}
	return list
}

var everyWord = sync.OnceValue(func() map[string]bool {
	all := map[string]bool{}
	for _, words := range sections {
		for _, word := range words {
			all[word] = true
		}
	}
	return all
})

// Has reports whether a word is under any heading.
func Has(word string) bool { return everyWord()[word] }
