package table

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	utf8Name    = "utf-8"
	westernName = "windows-1252"
	japanName   = "shift-jis"
)

// byteOrderMarks has the longer of two marks that start alike first.
var byteOrderMarks = []struct{ mark, name string }{
	{"\xef\xbb\xbf", utf8Name},
	{"\xff\xfe\x00\x00", "utf-32le"},
	{"\x00\x00\xfe\xff", "utf-32be"},
	{"\xff\xfe", "utf-16le"},
	{"\xfe\xff", "utf-16be"},
}

// CheckEncoding reports an error if name is not a known encoding.
func CheckEncoding(name string) error {
	_, _, err := lookUpEncoding(name)
	return err
}

func lookUpEncoding(name string) (encoding.Encoding, string, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	switch strings.NewReplacer("-", "", "_", "").Replace(name) {
	case "utf8", "utf8sig", "utf8bom":
		name = utf8Name
	case "utf16":
		name = "utf-16"
	case "cp932", "shiftjis":
		name = japanName
	case "latin1":
		name = westernName
	case "utf32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), name, nil
	case "utf32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), name, nil
	}
	if e, err := htmlindex.Get(name); err == nil {
		return e, name, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, name, nil
	}
	return nil, "", fmt.Errorf("--encoding %q is unknown; try utf-8, utf-16, windows-1252 or shift-jis", name)
}

// decode sets the table's text. It takes ownership of raw.
func (t *Table) decode(raw []byte, opts Options) error {
	name, sure := chooseEncoding(raw, opts)
	if name == "" {
		return errors.New("is not UTF-8, and its code page is unclear; " +
			"set --encoding, such as windows-1251, gbk, euc-kr or shift-jis")
	}
	enc, name, err := lookUpEncoding(name)
	if err != nil {
		return err
	}
	if name != utf8Name {
		raw, err = enc.NewDecoder().Bytes(raw)
		if err != nil {
			return fmt.Errorf("is not %s text: %w", name, err)
		}
	}
	if len(raw) > MaxBytes {
		return errTooLarge
	}
	// Nothing writes to raw again, and a copy would double the memory.
	text := unsafe.String(unsafe.SliceData(raw), len(raw))
	t.text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x00\x1a")
	t.Encoding, t.EncodingGuessed = name, !sure
	return t.checkText()
}

func (t *Table) checkText() error {
	start := strings.ToLower(strings.TrimSpace(t.text[:min(len(t.text), 64)]))
	for _, markup := range []string{"<!doctype", "<html", "<?xml", "{\"", "[{", "{\n", "[\n"} {
		if strings.HasPrefix(start, markup) {
			return errors.New("is a web page, XML or JSON, not a table; download or save it as CSV")
		}
	}
	if strings.IndexByte(t.text[:min(len(t.text), 4096)], 0) >= 0 {
		return errors.New("is not text, an .xlsx workbook or Parquet; if it is text, set --encoding")
	}
	if t.Encoding == utf8Name && utf8.ValidString(t.text) {
		return nil
	}
	if at := strings.IndexRune(t.text, utf8.RuneError); at >= 0 {
		return fmt.Errorf("line %d is not valid %s; set --encoding", 1+strings.Count(t.text[:at], "\n"), t.Encoding)
	}
	return nil
}

func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }

func isDigit(b byte) bool { return b-'0' <= 9 }
