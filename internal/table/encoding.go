package table

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/robustport/robustport/internal/lexicon"
)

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
	}
	switch name := encodingOfKnownWords(raw); {
	case name != "":
		return name, false
	case looksJapanese(raw):
		return japanName, false
	case looksWestern(raw):
		return westernName, false
	}
	return "", false
}

// encodingOfKnownWords returns the code page in which the start of raw has the
// most words that head the columns of market data, such as 종가 or 收盘. Wrong
// code pages do not spell them by chance.
func encodingOfKnownWords(raw []byte) (best string) {
	most := 0
	candidates := []string{
		japanName, "gb18030", "euc-kr", "big5",
		"windows-1251", westernName, "windows-1250", "windows-1254", "windows-1256", "windows-874",
	}
	separates := func(r rune) bool { return !IsWordPart(r) }
	for _, name := range candidates {
		enc, _, _ := lookUpEncoding(name)
		text, _ := enc.NewDecoder().Bytes(raw[:min(len(raw), 2048)])
		known := 0
		for word := range strings.FieldsFuncSeq(strings.ToLower(string(text)), separates) {
			if !IsASCII(word) && utf8.RuneCountInString(word) > 1 && lexicon.Has(word) {
				known++
			}
		}
		if known > most {
			best, most = name, known
		}
	}
	return best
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
		run++
		if b < utf8.RuneSelf || b == 0xa0 {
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
