package inflate

import (
	"math/bits"
	"slices"
	"sync"
)

const (
	longestCode = 15
	// tableBits is the length up to which a code is found by one look-up. Both
	// tables of a block fit the L1 cache.
	tableBits = 10
	tableSize = 1 << tableBits
)

// entry is what a code word means. From the lowest byte up, it holds the number
// of bits in the word and its extra bits, those in the word alone, and in two bytes
// the value that the extra bits add to. The top two bits of the first two bytes
// are for its kind. Zero is no word.
type entry uint32

const (
	literal    entry = 1 << 6
	match      entry = 1 << 7 // a match's length or its distance
	endOfBlock entry = 1 << 14
)

func (e entry) size() uint { return uint(e & 63) }

func (e entry) base() int { return int(e >> 16) }

// value adds the extra bits to the base, given the input from the word on.
func (e entry) value(input uint64) int {
	return e.base() + int(input&(1<<e.size()-1)>>(e>>8&63))
}

func literalEntry(symbol int) entry { return literal | entry(symbol)<<16 }

func matchEntry(base, extra int) entry { return match | entry(base)<<16 | entry(extra) }

// symbolEntry and distanceEntry are the tables of the RFC's section 3.2.5, in
// which every fourth and every second symbol adds an extra bit.
func symbolEntry(symbol int) entry {
	switch k := symbol - 257; {
	case symbol < 256:
		return literalEntry(symbol)
	case symbol == 256:
		return endOfBlock
	case k < 4:
		return matchEntry(3+k, 0)
	case k < 28:
		return matchEntry(3+(4+k%4)<<(k/4-1), k/4-1)
	case k == 28:
		return matchEntry(258, 0)
	}
	return 0
}

func distanceEntry(k int) entry {
	switch {
	case k < 2:
		return matchEntry(1+k, 0)
	case k < 30:
		return matchEntry(1+(2+k%2)<<(k/2-1), k/2-1)
	}
	return 0
}

// code is a canonical Huffman code.
type code struct {
	// table is indexed by the next bits of input. It is zero for longer words.
	table [tableSize]entry
	// entries are in the order of their words. Of each length there are count
	// words, from first on, whose entries begin at start.
	entries             [288]entry
	count, first, start [longestCode + 1]int
}

// build makes the code in which each symbol has the given length, or is unused if
// that is 0. It reports whether the lengths fill the code exactly, or else give it
// at most one word, of one bit.
func (c *code) build(lengths []uint8, meaning func(symbol int) entry) bool {
	*c = code{}
	for _, length := range lengths {
		c.count[length]++
	}
	word, used := 0, 0
	for length := 1; length <= longestCode; length++ {
		c.first[length], c.start[length] = 2*word, used
		word, used = 2*word+c.count[length], used+c.count[length]
	}
	if word != 1<<longestCode && (used > 1 || used != c.count[1]) {
		return false
	}
	var placed [longestCode + 1]int
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		e, k := meaning(symbol)+entry(length)<<8+entry(length), placed[length]
		placed[length]++
		c.entries[c.start[length]+k] = e
		// Words are packed from their highest bit, and all else from the lowest.
		reversed := int(bits.Reverse16(uint16(c.first[length]+k)) >> (16 - length))
		for i := reversed; length <= tableBits && i < tableSize; i += 1 << length {
			c.table[i] = e
		}
	}
	return true
}

// search finds a word that is too long for the table.
func (c *code) search(input uint64) entry {
	for length := tableBits + 1; length <= longestCode; length++ {
		if k := int(bits.Reverse16(uint16(input))>>(16-length)) - c.first[length]; 0 <= k && k < c.count[length] {
			return c.entries[c.start[length]+k]
		}
	}
	return 0
}

// fixedCodes are those of the RFC's section 3.2.6.
var fixedCodes = sync.OnceValues(func() (symbols, distances *code) {
	run := func(length uint8, count int) []uint8 { return slices.Repeat([]uint8{length}, count) }
	symbols, distances = new(code), new(code)
	symbols.build(slices.Concat(run(8, 144), run(9, 112), run(7, 24), run(8, 8)), symbolEntry)
	distances.build(run(5, 32), distanceEntry)
	return symbols, distances
})
