package table

import (
	"archive/zip"
	"encoding/binary"
	"hash/crc32"
	"testing"
)

func TestNamesOfMembers(t *testing.T) {
	stated := binary.LittleEndian.AppendUint32([]byte("\x75\x70\x0b\x00\x01"), crc32.ChecksumIEEE([]byte("\xb0\xa1")))
	stated = append(stated, "삼성"...)
	for _, c := range []struct {
		name, encoding, want string
		extra                []byte
	}{
		{name: "Soci\x82t\x82.csv", want: "Société.csv"},
		{name: "Soci\x82t\x82.csv", encoding: "windows-1252", want: "Société.csv"},
		{name: "data\\\x83\x5c\x83\x6a\x81\x5b.csv", want: "data/ソニー.csv"},
		{name: "\x91\xa1\xa5\xe0.csv", encoding: "windows-1251", want: "Сбер.csv"},
		{name: "\xc3\xa9\xcc\xa8\xb9\xc9.csv", encoding: "gbk", want: "茅台股.csv"},
		{name: "\xb0\xa1", extra: stated, want: "삼성"},
		{name: "renamed", extra: stated, want: "renamed"},
	} {
		file := &zip.File{FileHeader: zip.FileHeader{Name: c.name, Extra: c.extra}}
		if got := memberNames([]*zip.File{file}, c.encoding)[0]; got != c.want {
			t.Errorf("%q is read as %s, want %s", c.name, got, c.want)
		}
	}
	archive := zipped(t, zip.Store, map[string]string{`d\`: "", `d\A.csv`: "a,1", `d\README.txt`: "x"})
	wantContents(t, "backslashes", archive, `A 1["a" "1"]`)
}
