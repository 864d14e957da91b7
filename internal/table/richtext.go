package table

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// richText gathers a workbook's string from its <t> elements, without the
// readings (<rPh>) that Japanese text carries.
type richText struct {
	text              []byte
	inText, inReading bool
}

func (r *richText) open(name string) {
	r.inText = name == "t"
	r.inReading = r.inReading || name == "rPh"
}

func (r *richText) characters(text []byte) error {
	if !r.inText || r.inReading {
		return nil
	}
	return appendToCell(&r.text, text)
}

func (r *richText) close(name string) {
	r.inText = false
	r.inReading = r.inReading && name != "rPh"
}

// take returns the string so far, and starts another.
func (r *richText) take() string {
	text := unescape(string(r.text))
	r.text = r.text[:0]
	return text
}

func appendToCell(cell *[]byte, text []byte) error {
	if len(*cell)+len(text) > maxCellBytes {
		return errLongCell
	}
	*cell = append(*cell, text...)
	return nil
}

var escaped = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`) })

// unescape restores the characters that a workbook writes as _x000D_.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escaped().ReplaceAllStringFunc(s, func(code string) string {
		r, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(r))
	})
}

// sharedStrings reads the strings that a workbook's cells refer to by number.
type sharedStrings struct {
	richText
	all []string
}

func (s *sharedStrings) start(e xml.StartElement) error {
	s.open(e.Name.Local)
	return nil
}

func (s *sharedStrings) end(name string) error {
	s.close(name)
	if name == "si" {
		s.all = append(s.all, s.take())
	}
	return nil
}
