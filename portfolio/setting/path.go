package setting

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/warning"
)

// Stdin is the path of standard input.
const Stdin = "-"

// IsTable reports whether text stands for a table, in a file or inline, and not for a word
// or a name. It goes by the spelling alone, which [Resolve] has made decisive.
func (r Row) IsTable(text string) bool {
	switch {
	case r.Path == NoPath || text == "":
		return false
	case r.Path == AlwaysPath:
		return !slices.Contains(r.Words, text)
	case r.Path == WordOrPath:
		return !slices.Contains(r.Words, strings.ToLower(text))
	default:
		return option.LooksLikePath(text) || IsInline(text)
	}
}

// IsPath reports whether text names a file, a folder or standard input.
func (r Row) IsPath(text string) bool { return r.IsTable(text) && !IsInline(text) }

// Locate returns text as it is to be understood outside the folder in which it was written;
// an empty folder is the working one. A word or a name that turns out to be a file there
// comes back spelt as a path.
func (r Row) Locate(text, folder string) string {
	if r.Path == NoPath || text == "" || IsInline(text) {
		return text
	}
	path := option.Join(folder, text)
	if r.IsTable(text) && r.IsTable(path) {
		return path
	}
	fileWins := r.Path != AlwaysPath && option.IsFile(path)
	switch {
	case !r.IsTable(text) && !fileWins:
		return text
	case r.IsTable(path):
		return path
	default:
		return "." + string(filepath.Separator) + path
	}
}

// Resolve asks the working folder, once, which words and names are files. From then on
// the spelling of a setting tells. It warns of each file that has won over a word.
func Resolve(s *portfolio.Settings) warning.List {
	var warnings warning.List
	for _, row := range rows() {
		row.rewrite(s, func(text string) string {
			located := row.Locate(text, "")
			if located != text && slices.Contains(row.Words, strings.ToLower(text)) {
				const format = "--%s %s reads the file of that name, which wins over the word"
				warnings = append(warnings, warning.New(warning.FileWinsOverWord, format, row.Name, text))
			}
			return located
		})
	}
	return warnings
}

// Files lists the paths among the settings that a stage depends on.
func Files(s portfolio.Settings, stage Stage) []string {
	var paths []string
	for _, row := range rows() {
		if row.Stage <= stage {
			paths = append(paths, row.Paths(&s)...)
		}
	}
	return paths
}

// Paths lists the files that the setting names.
func (r Row) Paths(s *portfolio.Settings) []string {
	if r.Path == NoPath {
		return nil
	}
	return slices.DeleteFunc(r.Texts(s), func(text string) bool { return !r.IsPath(text) })
}

// MapPaths replaces each path among the settings.
func MapPaths(s *portfolio.Settings, replace func(path string) string) {
	for _, row := range rows() {
		row.rewrite(s, func(text string) string {
			if row.IsPath(text) {
				return replace(text)
			}
			return text
		})
	}
}

// Copy gives the setting the value that it has among other settings.
func (r Row) Copy(to, from *portfolio.Settings) {
	for _, key := range r.fieldKeys() {
		fieldOf(to, key).Set(fieldOf(from, key))
	}
}

// rewrite replaces each text of a setting that may name files.
func (r Row) rewrite(s *portfolio.Settings, replace func(text string) string) {
	if r.Path == NoPath || !r.IsSet(s) {
		return
	}
	texts := r.Texts(s) // a new list, as copies of the settings share the old one
	for i, text := range texts {
		texts[i] = replace(text)
	}
	if r.IsList() {
		r.field(s).Set(reflect.ValueOf(texts))
	} else {
		r.field(s).SetString(texts[0])
	}
}
