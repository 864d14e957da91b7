package inflate

import (
	"bytes"
	"compress/flate"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

// returns is text such as a file of returns holds.
func returns(cells int) []byte {
	source := rand.New(rand.NewPCG(1, 2))
	var text []byte
	for range cells {
		text = fmt.Appendf(text, "%.3e,", 0.02*source.NormFloat64())
	}
	return text
}

// varied has rare bytes, which get long codes, and repeats of every length and distance.
func varied(size int) []byte {
	source := rand.New(rand.NewPCG(3, 4))
	text := []byte{0}
	for len(text) < size {
		for range source.IntN(40) {
			text = append(text, byte(8*source.ExpFloat64()))
		}
		distance := 1 + source.IntN(min(len(text), 1<<source.IntN(16)))
		for range source.IntN(1 << source.IntN(10)) {
			text = append(text, text[len(text)-distance])
		}
	}
	return text
}

// deflate compresses text in two flushed parts, and pads it.
func deflate(tb testing.TB, text []byte, level int) []byte {
	var packed bytes.Buffer
	w, err := flate.NewWriter(&packed, level)
	if err != nil {
		tb.Fatal(err)
	}
	// Writing to a buffer cannot fail.
	_, _ = w.Write(text[:len(text)/3])
	_ = w.Flush()
	_, _ = w.Write(text[len(text)/3:])
	_ = w.Close()
	return append(packed.Bytes(), make([]byte, Padding)...)
}

func exactly(out, in []byte) bool { return Exactly(out, in, func(int) bool { return true }) }

var levels = []int{flate.HuffmanOnly, flate.NoCompression, flate.BestSpeed, flate.DefaultCompression}

func TestRestoresWhatTheStandardLibraryPacked(t *testing.T) {
	for i, text := range [][]byte{nil, []byte("a"), []byte("date,a,a,a,a,a\n"), make([]byte, 70_000), returns(20_000), varied(400_000)} {
		for _, level := range levels {
			packed, out := deflate(t, text, level), make([]byte, len(text)+1)
			if !exactly(out[:len(text)], packed) || !bytes.Equal(out[:len(text)], text) {
				t.Errorf("text %d at level %d is not restored", i, level)
			}
			if exactly(out, packed) || len(text) > 0 && exactly(out[:len(text)-1], packed) {
				t.Errorf("text %d at level %d passes for another size", i, level)
			}
			if exactly(out[:len(text)], append(packed, 0)) {
				t.Errorf("text %d at level %d passes with a byte after it", i, level)
			}
		}
	}
}

// checkAgainstLibrary requires the standard library's verdict on a stream, and its
// bytes. A stream that it refuses is tried at the given size, and where it broke off.
func checkAgainstLibrary(t *testing.T, packed []byte, size int) {
	stream := bytes.NewReader(packed[:max(0, len(packed)-Padding)])
	want, err := io.ReadAll(flate.NewReader(stream))
	sound := err == nil && stream.Len() == 0
	for _, size := range []int{size, len(want)} {
		out := make([]byte, size)
		if got := exactly(out, packed); got != (sound && size == len(want)) || got && !bytes.Equal(out, want) {
			t.Fatalf("%x as %d bytes: accepted is %v, but the library reads %d bytes (error %v)", packed, size, got, len(want), err)
		}
	}
}

func TestDamageIsRefusedOrReadAsTheLibraryReadsIt(t *testing.T) {
	for _, text := range [][]byte{[]byte("date,a,a,a,a,a\n"), returns(60), varied(900)} {
		for _, level := range levels {
			packed := deflate(t, text, level)
			for i := range packed {
				if exactly(make([]byte, len(text)), packed[:i]) {
					t.Fatalf("accepted %d of %d bytes", i, len(packed))
				}
				for bit := range 8 {
					damaged := slices.Clone(packed)
					damaged[i] ^= 1 << bit
					checkAgainstLibrary(t, damaged, len(text))
				}
			}
		}
	}
}

func TestReportsWhatIsFinalAndGivesUpWhenTold(t *testing.T) {
	text := returns(20_000)
	packed, out, reports := deflate(t, text, flate.BestSpeed), make([]byte, len(text)), 0
	finished := Exactly(out, packed, func(written int) bool {
		if written == 0 || !bytes.Equal(out[:written], text[:written]) {
			t.Errorf("the first %d bytes are not the text's", written)
		}
		reports++
		return reports < 3
	})
	if finished || reports != 3 {
		t.Errorf("finished is %v after %d reports", finished, reports)
	}
}

func FuzzExactly(f *testing.F) {
	for _, level := range levels {
		for _, text := range [][]byte{[]byte("a,a,a,a,a"), returns(50), varied(900)} {
			f.Add(deflate(f, text, level), uint16(len(text)))
		}
	}
	f.Fuzz(func(t *testing.T, packed []byte, size uint16) { checkAgainstLibrary(t, packed, int(size)) })
}

func BenchmarkExactly(b *testing.B) {
	text := returns(1_000_000)
	packed := deflate(b, text, flate.DefaultCompression)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		exactly(text, packed)
	}
}
