// Package inflate decompresses a whole DEFLATE stream (RFC 1951) from memory into
// memory. Streaming decoders read by the byte and copy through a window; with both
// ends in view neither is needed, which makes this over twice as quick.
//
// It only says whether it succeeded. Callers verify a checksum, and leave anything
// that fails to a library, which explains what is wrong.
package inflate

import "encoding/binary"

// Padding is the number of bytes that must follow the stream, so that it can be
// read a word at a time. A gzip trailer is just that long.
const Padding = 8

// decoder is a position in the input and the output, and the current block's codes.
type decoder struct {
	in, out []byte
	// bit counts the bits read, and written the bytes written.
	bit     uint
	written int

	symbols, distances code
}

// Exactly reports whether in is one stream and its [Padding], and that stream
// fills out. After each block it tells proceed how many bytes of out are final, and
// gives up if that returns false.
func Exactly(out, in []byte, proceed func(written int) bool) bool {
	d := &decoder{in: in, out: out}
	for last := false; !last; {
		last = d.take(1) == 1
		ok := false // as it stays for the reserved kind of block
		switch d.take(2) {
		case 0:
			ok = d.stored()
		case 1:
			ok = d.expand(fixedCodes())
		case 2:
			ok = d.readCodes() && d.expand(&d.symbols, &d.distances)
		}
		if !ok || !proceed(d.written) {
			return false
		}
	}
	return d.written == len(out) && int((d.bit+7)/8)+Padding == len(in)
}

// peek returns at least the next 57 bits, or zeros past the end. Those spell a
// stored block that is not valid, so a stream that is cut off fails.
func (d *decoder) peek() uint64 {
	if at := int(d.bit / 8); at+8 <= len(d.in) {
		return binary.LittleEndian.Uint64(d.in[at:]) >> (d.bit % 8)
	}
	return 0
}

func (d *decoder) take(count uint) int {
	v := d.peek() & (1<<count - 1)
	d.bit += count
	return int(v)
}

// stored copies a block that is not compressed.
func (d *decoder) stored() bool {
	d.bit = (d.bit + 7) &^ 7
	size, complement := d.take(16), d.take(16)
	at := int(d.bit / 8)
	if size != complement^0xffff || size > len(d.in)-at || size > len(d.out)-d.written {
		return false
	}
	d.written += copy(d.out[d.written:], d.in[at:at+size])
	d.bit += 8 * uint(size)
	return true
}

// readCodes reads the code lengths that start a dynamic block, which have a code of their own.
func (d *decoder) readCodes() bool {
	symbols, distances, given := 257+d.take(5), 1+d.take(5), 4+d.take(4)
	order := [...]int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
	var ownLengths [len(order)]uint8
	for _, symbol := range order[:given] {
		ownLengths[symbol] = uint8(d.take(3))
	}
	own := &d.distances // free until the lengths are read
	if symbols > 286 || distances > 30 || !own.build(ownLengths[:], literalEntry) {
		return false
	}
	lengths := make([]uint8, 0, 512)
	for len(lengths) < symbols+distances {
		e := own.table[d.peek()%tableSize]
		d.bit += e.size()
		length, repeats := uint8(0), 1
		switch symbol := e.base(); {
		case e&literal == 0, symbol == 16 && len(lengths) == 0:
			return false
		case symbol < 16:
			length = uint8(symbol)
		case symbol == 16:
			length, repeats = lengths[len(lengths)-1], 3+d.take(2)
		case symbol == 17:
			repeats = 3 + d.take(3)
		default:
			repeats = 11 + d.take(7)
		}
		for range repeats {
			lengths = append(lengths, length)
		}
	}
	return len(lengths) == symbols+distances &&
		d.symbols.build(lengths[:symbols], symbolEntry) && d.distances.build(lengths[symbols:], distanceEntry)
}

// expand decodes literals and matches up to the end of the block.
func (d *decoder) expand(symbols, distances *code) bool {
	for {
		d.expandCommon(symbols, distances)
		if int(d.bit/8)+8 > len(d.in) {
			return false
		}
		e, length := d.next(symbols)
		switch {
		case e&endOfBlock != 0:
			return true
		case e&literal != 0 && d.written < len(d.out):
			d.out[d.written] = byte(length)
			d.written++
			continue
		case e&match == 0:
			return false
		}
		e, distance := d.next(distances)
		if e&match == 0 || distance > d.written || length > len(d.out)-d.written {
			return false
		}
		// A match may overlap itself, so each copy can be twice the last.
		for from, end := d.written-distance, d.written+length; d.written < end; {
			d.written += copy(d.out[d.written:end], d.out[from:d.written])
		}
	}
}

// next reads a symbol and its extra bits.
func (d *decoder) next(c *code) (entry, int) {
	bits := d.peek()
	e := c.table[bits%tableSize]
	if e == 0 {
		e = c.search(bits)
	}
	d.bit += e.size()
	return e, e.value(bits)
}

// expandCommon is the inner loop of expand. It stops before whatever is rare: a
// long code, a near match, a fault, or the end of the block or of either buffer.
// It calls nothing, so its state stays in registers.
func (d *decoder) expandCommon(symbols, distances *code) {
	const chunk, longestMatch = 16, 258
	in, out, bit, written := d.in, d.out, d.bit, d.written
	for bit/8+8 <= uint(len(in)) && written+longestMatch+chunk <= len(out) {
		bits := binary.LittleEndian.Uint64(in[bit/8:bit/8+8]) >> (bit % 8)
		e := symbols.table[bits%tableSize]
		if e&literal != 0 {
			out[written] = byte(e.base())
			bit, written = bit+e.size(), written+1
			continue
		}
		rest := bits >> e.size()
		far := distances.table[rest%tableSize]
		length, distance := e.value(bits), far.value(rest)
		if e&far&match == 0 || distance > written || distance < chunk && distance < length {
			break
		}
		// Whole chunks run past the match, into bytes that are yet to be written.
		from, to := written-distance, written
		bit, written = bit+e.size()+far.size(), written+length
		for ; to < written; from, to = from+chunk, to+chunk {
			v := [chunk]byte(out[from : from+chunk : from+chunk])
			*(*[chunk]byte)(out[to : to+chunk : to+chunk]) = v
		}
	}
	d.bit, d.written = bit, written
}
