package table

import (
	"archive/zip"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
)

// memberNames returns the path of each member of an archive in UTF-8, with slashes.
// The encoding is the one that the user has named for the files' text, if any.
func memberNames(files []*zip.File, textEncoding string) []string {
	var legacy []byte
	for _, f := range files {
		if !utf8.ValidString(f.Name) {
			legacy = append(append(legacy, f.Name...), '\n')
		}
	}
	decoder := legacyNameEncoding(legacy, textEncoding).NewDecoder()
	names := make([]string, len(files))
	for i, f := range files {
		name := f.Name
		if stated, ok := unicodePath(f); ok {
			name = stated
		} else if !utf8.ValidString(name) {
			name, _ = decoder.String(name)
		}
		// This comes second, as a backslash may be half of a Japanese character.
		names[i] = strings.ReplaceAll(name, `\`, "/")
	}
	return names
}

// legacyNameEncoding returns the code page of names that are not UTF-8. The
// specification says code page 437, but Windows writes that of its DOS prompt.
func legacyNameEncoding(names []byte, textEncoding string) encoding.Encoding {
	named, name, err := lookUpEncoding(textEncoding)
	switch {
	case name == "windows-1251":
		return charmap.CodePage866
	case name == "windows-1250":
		return charmap.CodePage852
	case err == nil && name != westernName && !strings.HasPrefix(name, "utf"):
		return named
	case looksJapanese(names):
		return japanese.ShiftJIS
	}
	return charmap.CodePage437
}

// unicodePath returns the name in Info-ZIP's extra field, if there is one that
// was made from the member's present name.
func unicodePath(f *zip.File) (string, bool) {
	const tag, headerSize, nameStart = 0x7075, 4, 5
	for extra := f.Extra; len(extra) >= headerSize; {
		kind, size := binary.LittleEndian.Uint16(extra), int(binary.LittleEndian.Uint16(extra[2:]))
		field := extra[headerSize:min(headerSize+size, len(extra))]
		if kind == tag && len(field) > nameStart {
			current := binary.LittleEndian.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(f.Name))
			return string(field[nameStart:]), current && utf8.Valid(field[nameStart:])
		}
		extra = extra[headerSize+len(field):]
	}
	return "", false
}
