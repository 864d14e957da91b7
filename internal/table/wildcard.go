package table

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// ExpandWildcards replaces each path with * or ? by the files that it matches, as a Unix
// shell would have done and those of Windows do not. A path stays as it is if it names a
// file or matches none, so that whoever reads it can say so.
func ExpandWildcards(paths []string) []string {
	var expanded []string
	for _, path := range paths {
		var matches []string
		if _, err := os.Lstat(path); err != nil && strings.ContainsAny(path, "*?") {
			matches, _ = filepath.Glob(globPattern(path))
		}
		matches = slices.DeleteFunc(matches, isHidden)
		if len(matches) == 0 {
			matches = []string{path}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}

// globPattern takes a bracket for itself, and the letters of the file's name in either case.
func globPattern(path string) string {
	folder, name := filepath.Split(strings.ReplaceAll(path, "[", "[[]"))
	var pattern strings.Builder
	pattern.WriteString(folder)
	for _, r := range name {
		if lower, upper := unicode.ToLower(r), unicode.ToUpper(r); lower != upper {
			pattern.WriteString(string([]rune{'[', lower, upper, ']'}))
		} else {
			pattern.WriteRune(r)
		}
	}
	return pattern.String()
}

// isHidden reports whether a file is hidden, or is the lock that Excel keeps beside a workbook.
func isHidden(path string) bool {
	name := filepath.Base(path)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
}
