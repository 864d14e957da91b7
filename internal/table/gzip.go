package table

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/flate"
)

// gunzip decompresses into a buffer of the right size. The size that ends a
// gzip file wraps at 4 GiB and covers only its last member, so when it is large
// or proves wrong, the true size is counted first, without keeping the bytes.
func gunzip(ctx context.Context, packed []byte, budget *Budget) ([]byte, error) {
	const trusted = 256 << 20
	budget.refund(int64(len(packed)))
	var stated int64
	if len(packed) >= 4 {
		stated = int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	}
	if stated > min(trusted, budget.room()) {
		stated = 0
	}
	out := make([]byte, stated)
	size, err := gunzipInto(ctx, packed, out, budget.room())
	if err != nil {
		return nil, err
	}
	if err := budget.take(size); err != nil {
		return nil, err
	}
	if size > stated {
		out = make([]byte, size)
		_, err = gunzipInto(ctx, packed, out, size)
	}
	return out[:size], err
}

// gunzipInto fills out, and returns the whole decompressed size, which it stops
// counting beyond limit.
func gunzipInto(ctx context.Context, packed, out []byte, limit int64) (int64, error) {
	sink := &overflowingBuffer{room: out}
	// Zeros after a member are padding to a whole block, which gzip itself ignores.
	for len(packed) > 0 && sink.size <= limit {
		rest, err := gunzipMember(ctx, packed, sink, limit-sink.size)
		if err != nil {
			return 0, fmt.Errorf("the gzip data are damaged or cut off: %w", err)
		}
		packed = bytes.TrimLeft(rest, "\x00")
	}
	return sink.size, nil
}

// gunzipMember decompresses the first member of packed (RFC 1952), and returns
// what follows it. It gives up without an error once it has written more than limit.
func gunzipMember(ctx context.Context, packed []byte, sink io.Writer, limit int64) ([]byte, error) {
	body, err := skipGzipHeader(packed)
	if err != nil {
		return nil, err
	}
	source := bytes.NewReader(body)
	checksum := crc32.NewIEEE()
	inflated := cancellable{ctx, flate.NewReader(source)}
	size, err := io.Copy(io.MultiWriter(sink, checksum), io.LimitReader(inflated, limit+1))
	if err != nil || size > limit {
		return nil, err
	}
	var trailer struct{ Checksum, Size uint32 }
	if binary.Read(source, binary.LittleEndian, &trailer) != nil {
		return nil, io.ErrUnexpectedEOF
	}
	if trailer.Checksum != checksum.Sum32() || trailer.Size != uint32(size) {
		return nil, errors.New("the checksum is wrong")
	}
	return body[len(body)-source.Len():], nil
}

// skipGzipHeader returns the compressed data of a member. The gzip package is
// not used for this, because it refuses a name or a comment of 512 bytes or more.
func skipGzipHeader(member []byte) ([]byte, error) {
	const fixedSize, deflateMethod = 10, "\x08"
	const hasChecksum, hasExtra, hasName, hasComment = 1 << 1, 1 << 2, 1 << 3, 1 << 4
	if len(member) < fixedSize || !bytes.HasPrefix(member, []byte(gzipMagic+deflateMethod)) {
		return nil, errors.New("a header is missing")
	}
	flags, rest := member[3], member[fixedSize:]
	// A header that is cut off leaves no data, which the decompressor then reports.
	skip := func(n int) { rest = rest[min(n, len(rest)):] }
	if flags&hasExtra != 0 && len(rest) >= 2 {
		skip(2 + int(binary.LittleEndian.Uint16(rest)))
	}
	for _, hasText := range []byte{hasName, hasComment} {
		if flags&hasText != 0 {
			_, rest, _ = bytes.Cut(rest, []byte{0})
		}
	}
	if flags&hasChecksum != 0 {
		skip(2)
	}
	return rest, nil
}

// overflowingBuffer keeps as many bytes as it has room for, and counts them all.
type overflowingBuffer struct {
	room []byte
	size int64
}

func (b *overflowingBuffer) Write(p []byte) (int, error) {
	b.room = b.room[copy(b.room, p):]
	b.size += int64(len(p))
	return len(p), nil
}
