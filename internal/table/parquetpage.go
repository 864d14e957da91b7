package table

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// The Parquet library allocates whatever a file declares, so one wrong byte
// could ask for more memory than there is. These checks run before it does.

// checkFooter walks the footer without keeping any of it, which fails if a list
// is shorter than it claims.
func checkFooter(raw []byte) error {
	end := len(raw) - 8
	if end < 4 || string(raw[end+4:]) != "PAR1" || int(binary.LittleEndian.Uint32(raw[end:])) > end {
		return errors.New("it has no footer")
	}
	_, err := decodeThrift(raw[end-int(binary.LittleEndian.Uint32(raw[end:])):end], &struct{}{})
	return err
}

// decodeThrift decodes the start of raw, and returns how many bytes that took.
func decodeThrift[T any](raw []byte, into *T) (int, error) {
	r := new(thrift.CompactProtocol).NewReaderFromBytes(raw)
	err := thrift.NewDecoder(r).Decode(into)
	return r.BytesRead(), err
}

// pageChecker verifies the pages of a file, and charges the budget for each: at its
// unpacked size, or a byte for each value if that is more.
type pageChecker struct {
	raw    []byte
	budget *Budget
	paid   int64
}

func (c *pageChecker) checkFile(ctx context.Context, file *parquet.File) error {
	columns := file.Root().Columns()
	for _, group := range file.Metadata().RowGroups {
		if group.NumRows == 0 {
			continue
		}
		for i := range group.Columns {
			chunk := &group.Columns[i].MetaData
			nullable := i < len(columns) && columns[i].Optional()
			values, err := c.checkChunk(ctx, chunk, nullable)
			if err != nil {
				return err
			}
			if values != chunk.NumValues || values < group.NumRows {
				return fmt.Errorf("a column has %d of its %d values", values, max(chunk.NumValues, group.NumRows))
			}
		}
	}
	return nil
}

// checkChunk checks the pages of one column in one row group, and counts their values.
func (c *pageChecker) checkChunk(ctx context.Context, chunk *format.ColumnMetaData, nullable bool) (int64, error) {
	start, size := cmp.Or(chunk.DictionaryPageOffset, chunk.DataPageOffset), chunk.TotalCompressedSize
	if start < 0 || start > int64(len(c.raw)) || size < 0 || size > int64(len(c.raw))-start {
		return 0, errors.New("a column lies outside it")
	}
	var values int64
	for rest := c.raw[start:][:size]; len(rest) > 0; {
		p := page{codec: chunk.Codec, nullable: nullable}
		headerSize, err := decodeThrift(rest, &p.PageHeader)
		if err != nil || p.CompressedPageSize < 0 || int(p.CompressedPageSize) > len(rest)-headerSize {
			return 0, errUnreadablePage
		}
		p.packed = rest[headerSize:][:p.CompressedPageSize]
		if err := c.checkPage(ctx, &p); err != nil {
			return 0, err
		}
		values += p.valueCount()
		rest = rest[headerSize+len(p.packed):]
	}
	return values, nil
}

func (c *pageChecker) checkPage(ctx context.Context, p *page) error {
	// The library verifies this too, but not for a dictionary.
	if p.CRC != 0 && uint32(p.CRC) != crc32.ChecksumIEEE(p.packed) {
		return errors.New("the checksum of a page is wrong")
	}
	entries := int64(p.DictionaryPageHeader.V.NumValues)
	if err := c.charge(max(int64(p.UncompressedPageSize), p.valueCount(), entries)); err != nil {
		return err
	}
	values, err := p.unpack(ctx)
	if err != nil {
		return err
	}
	shared, err := p.sharedPrefixBytes(values)
	if err != nil {
		return err
	}
	return c.charge(shared)
}

func (c *pageChecker) charge(size int64) error {
	c.paid += size
	return c.budget.take(size)
}

var errUnreadablePage = errors.New("a page is unreadable")

// page is a page of a column as it is stored.
type page struct {
	format.PageHeader
	packed   []byte
	codec    format.CompressionCodec
	nullable bool
}

func (p *page) valueCount() int64 {
	return int64(max(p.DataPageHeader.V.NumValues, p.DataPageHeaderV2.V.NumValues))
}

// unpack decompresses the page, which must be as large as it declares. The levels
// that precede the values of a version 2 page are never packed, and are left out.
func (p *page) unpack(ctx context.Context) ([]byte, error) {
	packed, size, codec := p.packed, int64(p.UncompressedPageSize), p.codec
	if v2 := p.DataPageHeaderV2; v2.Valid {
		levels := int64(v2.V.RepetitionLevelsByteLength) + int64(v2.V.DefinitionLevelsByteLength)
		if levels < 0 || levels > int64(len(packed)) {
			return nil, errUnreadablePage
		}
		packed, size = packed[levels:], size-levels
		if v2.V.IsCompressed.Valid && !v2.V.IsCompressed.V || len(packed) == 0 {
			codec = format.Uncompressed
		}
	}
	if size < 0 {
		return nil, errUnreadablePage
	}
	return decompress(ctx, codec, packed, size)
}

// decompress returns exactly size bytes, and never takes the memory for more.
func decompress(ctx context.Context, codec format.CompressionCodec, packed []byte, size int64) ([]byte, error) {
	var out []byte
	var err error
	var actual int64
	switch codec {
	case format.Uncompressed:
		out, actual = packed, int64(len(packed))
	case format.Snappy:
		declared, _ := snappy.DecodedLen(packed)
		actual = int64(declared)
		if actual == size {
			out, err = snappy.Decode(nil, packed)
		}
	case format.Gzip:
		out = make([]byte, size)
		actual, err = gunzipInto(ctx, packed, out, size)
	case format.Zstd:
		out, err = unzstd(packed, size+1)
		actual = int64(len(out))
	default:
		return nil, fmt.Errorf("%w: Parquet compressed with %s; save it with Snappy, gzip or Zstandard",
			errors.ErrUnsupported, codec)
	}
	if err == nil && actual != size {
		err = errors.New("a page is not of the size that it declares")
	}
	return out, err
}

func unzstd(packed []byte, limit int64) ([]byte, error) {
	z, err := zstd.NewReader(bytes.NewReader(packed), zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true))
	if err != nil {
		return nil, err
	}
	defer z.Close()
	return io.ReadAll(io.LimitReader(z, limit))
}

// sharedPrefixBytes returns how much the strings of an unpacked page grow when they are
// decoded. One encoding stores only what each string does not share with the one before.
func (p *page) sharedPrefixBytes(values []byte) (int64, error) {
	v1, v2 := p.DataPageHeader, p.DataPageHeaderV2
	if v1.V.Encoding != format.DeltaByteArray && v2.V.Encoding != format.DeltaByteArray {
		return 0, nil
	}
	if v1.Valid && p.nullable { // Its levels come first, after their length.
		values = values[4+binary.LittleEndian.Uint32(values):]
	}
	lengths, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, values)
	var total int64
	for _, length := range lengths {
		total += int64(max(length, 0))
	}
	return total, err
}
