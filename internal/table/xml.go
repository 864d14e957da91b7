package table

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The XML decoder keeps every open element, and the whole of a token, in memory.
const (
	maxDepth      = 64
	maxTokenBytes = 4 << 20

	errTooDeep   limitError = "its XML is nested deeper than the limit of 64 elements"
	errLongToken limitError = "its XML has a tag or a text larger than the limit of 4 MiB"
)

// xmlVisitor is told of each element of a document.
type xmlVisitor interface {
	start(xml.StartElement) error
	// characters is given text, which is only valid during the call.
	characters([]byte) error
	end(name string) error
}

// onStart is a visitor that needs only the opening tags.
type onStart func(xml.StartElement)

func (f onStart) start(e xml.StartElement) error {
	f(e)
	return nil
}

func (onStart) characters([]byte) error { return nil }
func (onStart) end(string) error        { return nil }

// attribute returns the value of an element's attribute, in any namespace, or "".
func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func isTrue(value string) bool { return value == "1" || value == "true" }

// walkXML visits a whole, well-formed document.
func walkXML(r io.Reader, visitor xmlVisitor) error {
	source := &meteredReader{r: transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder()))}
	decoder := xml.NewDecoder(bufio.NewReader(source))
	decoder.CharsetReader = declaredCharset
	depth, hasRoot := 0, false
	for {
		source.sinceToken = 0
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && hasRoot {
			return nil
		}
		switch e := token.(type) {
		case xml.StartElement:
			depth, hasRoot = depth+1, true
			err = visitor.start(e)
		case xml.CharData:
			err = visitor.characters(e)
		case xml.EndElement:
			depth--
			err = visitor.end(e.Name.Local)
		}
		if err != nil {
			return err
		}
		if depth > maxDepth {
			return errTooDeep
		}
	}
}

// declaredCharset decodes the rest of a document that names its encoding.
func declaredCharset(charset string, r io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(charset), "utf-16") {
		return r, nil // Its byte-order mark has had it decoded already.
	}
	enc, _, err := lookUpEncoding(charset)
	if err != nil {
		return nil, err
	}
	return transform.NewReader(r, enc.NewDecoder()), nil
}

// meteredReader fails once too much has been read for one token.
type meteredReader struct {
	r          io.Reader
	sinceToken int
}

func (m *meteredReader) Read(p []byte) (int, error) {
	if m.sinceToken > maxTokenBytes {
		return 0, errLongToken
	}
	n, err := m.r.Read(p)
	m.sinceToken += n
	return n, err
}
