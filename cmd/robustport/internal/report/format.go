package report

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
)

// minusSign finds the hyphen of a negative number.
var minusSign = regexp.MustCompile(`(^|[\s(])-(\d)`)

// typeset gives a figure a proper minus sign, and an absent one a dash.
func typeset(figure string) string {
	if figure == view.Absent {
		return "–"
	}
	return minusSign.ReplaceAllString(view.WithoutFlags(figure), "$1−$2")
}

// shorten fits a name inside a chart, keeping its end, where share classes
// differ. Tables give it in full.
func shorten(name string) string {
	const head, tail = 13, 6
	runes := []rune(strings.Join(strings.Fields(name), " "))
	if len(runes) > head+1+tail {
		runes = slices.Concat(runes[:head], []rune("…"), runes[len(runes)-tail:])
	}
	// The font that text is measured in lacks wide characters, and allows each
	// about a space too little.
	padding := ""
	for _, r := range runes {
		if width.LookupRune(r).Kind() == width.EastAsianWide {
			padding += " "
		}
	}
	return string(runes) + padding
}
