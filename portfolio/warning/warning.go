// Package warning describes what a user should check about a result that is
// given all the same.
//
// A program decides by a warning's [Code] and assets, which keep their meaning
// from release to release. Its text is for people, and may be reworded.
package warning

import (
	"fmt"
	"slices"
)

// Code names a kind of warning, in lower-case words joined by hyphens.
type Code string

// Other is the code of a warning that is known only by its text, as are those
// stored by a release without codes.
const Other Code = "other"

// Warning is one thing to check.
type Warning struct {
	Code Code `json:"code"`
	// Assets names all the assets concerned, even where the text lists only a few.
	Assets []string `json:"assets,omitempty"`
	Text   string   `json:"text"`
}

// New returns a warning whose text is formatted as by [fmt.Sprintf].
func New(code Code, format string, args ...any) Warning {
	return Warning{Code: code, Text: fmt.Sprintf(format, args...)}
}

// About returns the warning with the assets that it concerns.
func (w Warning) About(assets ...string) Warning {
	w.Assets = slices.Clone(assets)
	return w
}

// List holds warnings in the order in which they are shown.
type List []Warning

// Texts returns the text of each warning, or nil if there are none.
func (l List) Texts() []string {
	var texts []string
	for _, w := range l {
		texts = append(texts, w.Text)
	}
	return texts
}

// Find returns the first warning with a code.
func (l List) Find(code Code) (Warning, bool) {
	i := slices.IndexFunc(l, func(w Warning) bool { return w.Code == code })
	if i < 0 {
		return Warning{}, false
	}
	return l[i], true
}

// Match returns a warning for each text: the one of known that has that text, or
// else one with the code [Other].
//
// Results carry their warnings both as texts and as details. Older programs and
// stored runs fill in only the texts, so the texts say which warnings there are.
func Match(texts []string, known List) List {
	byText := make(map[string]Warning, len(known))
	for _, w := range known {
		byText[w.Text] = w
	}
	var matched List
	for _, text := range texts {
		w, ok := byText[text]
		if !ok {
			w = Warning{Code: Other, Text: text}
		}
		matched = append(matched, w)
	}
	return matched
}
