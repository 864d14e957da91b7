package table

import (
	"bytes"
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
		return errors.New("is not UTF-8, and its code page is unclear; set --encoding, such as windows-1251, gbk, euc-kr or shift-jis")
	}
	enc, name, err := lookUpEncoding(name)
	if err != nil {
		return err
	}
	if name != utf8Name {
		if raw, err = enc.NewDecoder().Bytes(raw); err != nil {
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
		return errors.New("is not text or an .xlsx workbook; if it is text, set --encoding")
	}
	if t.Encoding == utf8Name && utf8.ValidString(t.text) {
		return nil
	}
	if at := strings.IndexRune(t.text, utf8.RuneError); at >= 0 {
		return fmt.Errorf("line %d is not valid %s; set --encoding", 1+strings.Count(t.text[:at], "\n"), t.Encoding)
	}
	return nil
}

// chooseEncoding names the encoding of raw, and says whether that is more than a
// guess. The name is empty if there is no good guess.
func chooseEncoding(raw []byte, opts Options) (name string, sure bool) {
	for _, m := range byteOrderMarks {
		if bytes.HasPrefix(raw, []byte(m.mark)) {
			return m.name, true
		}
	}
	if name := unmarkedUTF16(raw); name != "" {
		return name, true
	}
	switch {
	case opts.Encoding != "" && !opts.PreferUTF8:
		return opts.Encoding, true
	case utf8.Valid(raw):
		return utf8Name, true
	case opts.Encoding != "":
		return opts.Encoding, true
	case damagedUTF8(raw):
		return utf8Name, true
	case looksJapanese(raw):
		return japanName, false
	case looksWestern(raw):
		return westernName, false
	}
	return "", false
}

// damagedUTF8 reports whether raw is UTF-8 but for a stray byte or a few. Other
// encodings seldom form its longer sequences by chance.
func damagedUTF8(raw []byte) bool {
	balance := 0
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		raw = raw[size:]
	}
	return balance >= 0
}

// looksWestern reports whether the bytes beyond ASCII come a few at a time, as
// accents do, and not as the whole words of another script.
func looksWestern(raw []byte) bool {
	run := 0
	for _, b := range raw {
		if run++; b < utf8.RuneSelf || b == 0xa0 {
			run = 0
		} else if run == 4 {
			return false
		}
	}
	return true
}

// unmarkedUTF16 recognises UTF-16 by the zero half of each digit and delimiter.
func unmarkedUTF16(raw []byte) string {
	var zeros [2]int
	sample := raw[:min(len(raw), 4096)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch enough := len(sample) / 8; {
	case zeros[1] > enough && zeros[0] < zeros[1]/4:
		return "utf-16le"
	case zeros[0] > enough && zeros[1] < zeros[0]/4:
		return "utf-16be"
	}
	return ""
}

// looksJapanese reports whether raw is well-formed Shift-JIS that holds a
// Japanese word. Western text is often well-formed too, but there the would-be
// characters are rare kanji, or stand alone among Latin letters.
func looksJapanese(raw []byte) bool {
	found := false
	for i := 0; i < len(raw); {
		if raw[i] < utf8.RuneSelf {
			i++
			continue
		}
		end, common := japaneseRun(raw, i)
		if end == i {
			return false
		}
		apart := (i == 0 || !isLetter(raw[i-1])) && (end == len(raw) || !isLetter(raw[end]))
		found = found || common >= 2 || common == 1 && apart
		i = end
	}
	return found
}

// japaneseRun finds the end of the Shift-JIS characters from start, and counts
// the kana and common kanji among them. Half-width kana do not count, as the
// letters of most other code pages look like them.
func japaneseRun(raw []byte, start int) (end, common int) {
	for end = start; end < len(raw); {
		lead := raw[end]
		if 0xa1 <= lead && lead <= 0xdf {
			end++
			continue
		}
		isLead := 0x81 <= lead && lead <= 0x9f || 0xe0 <= lead && lead <= 0xee || 0xfa <= lead && lead <= 0xfc
		if !isLead || end+1 == len(raw) || raw[end+1] < 0x40 || raw[end+1] == 0x7f || raw[end+1] > 0xfc {
			break
		}
		if lead <= 0x98 {
			common++
		}
		end += 2
	}
	return end, common
}

func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }

func isDigit(b byte) bool { return b-'0' <= 9 }
