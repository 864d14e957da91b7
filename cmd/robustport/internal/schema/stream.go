package schema

import (
	"io"

	"github.com/robustport/robustport/portfolio"
)

// stream writes a large document an object at a time. After an error it writes nothing more.
type stream struct {
	out    io.Writer
	keys   assetKeys
	buffer []byte
	err    error
}

// openObject writes a struct and some fields by asset, and leaves the object open for lists.
func openObject[Head any](s *stream, indent string, head Head, fields ...byAsset) {
	if s.err == nil {
		s.buffer, s.err = appendOpenObject(s.buffer, head, s.keys, fields, indent)
	}
}

// list adds a field to the object that is open at an indent: n objects, each of which item opens.
func (s *stream) list(indent, name string, n int, item func(indent string, k int)) {
	inner := indent + "    "
	s.text(",\n" + indent + `  "` + name + `": [`)
	for k := 0; k < n && s.err == nil; k++ {
		if k > 0 {
			s.text(",")
		}
		s.text("\n" + inner)
		item(inner, k)
		s.text("\n" + inner + "}")
		s.flush()
	}
	s.text("\n" + indent + "  ]")
}

// levels adds a run's allocations to the outermost object.
func (s *stream) levels(name string, run *portfolio.Run) {
	s.list("", name, len(run.Allocations), func(indent string, k int) {
		a := run.Allocations[k]
		openObject(s, indent, newLevel(a), levelValues(run, a)...)
	})
}

func (s *stream) text(text string) { s.buffer = append(s.buffer, text...) }

func (s *stream) flush() {
	if s.err == nil {
		_, s.err = s.out.Write(s.buffer)
	}
	s.buffer = s.buffer[:0]
}

// end closes the outermost object.
func (s *stream) end() error {
	s.text("\n}\n")
	s.flush()
	return s.err
}
