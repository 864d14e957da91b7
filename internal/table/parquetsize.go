package table

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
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

// checkPages charges the budget for every page, at its unpacked size or a byte
// for each value, and returns the sum. Pages must be as large as they declare.
func checkPages(ctx context.Context, raw []byte, file *format.FileMetaData, budget *Budget) (paid int64, _ error) {
	for _, group := range file.RowGroups {
		for _, column := range group.Columns {
			chunk := column.MetaData
			start := chunk.DataPageOffset
			if chunk.DictionaryPageOffset != 0 {
				start = chunk.DictionaryPageOffset
			}
			if start < 0 || start > int64(len(raw)) || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > int64(len(raw))-start {
				return 0, errors.New("a column lies outside it")
			}
			values := int64(0)
			for rest := raw[start:][:chunk.TotalCompressedSize]; len(rest) > 0; {
				var page format.PageHeader
				n, err := decodeThrift(rest, &page)
				if err != nil || page.CompressedPageSize < 0 || int(page.CompressedPageSize) > len(rest)-n {
					return 0, errors.New("a page is unreadable")
				}
				count := int64(max(page.DataPageHeader.V.NumValues, page.DataPageHeaderV2.V.NumValues))
				size := max(int64(page.UncompressedPageSize), count, int64(page.DictionaryPageHeader.V.NumValues))
				if err := budget.take(size); err != nil {
					return 0, err
				}
				if err := checkPage(ctx, &page, rest[n:][:page.CompressedPageSize], chunk.Codec); err != nil {
					return 0, err
				}
				rest, values, paid = rest[n+int(page.CompressedPageSize):], values+count, paid+size
			}
			if values != chunk.NumValues || values < group.NumRows {
				return 0, fmt.Errorf("a column has %d of its %d values", values, max(chunk.NumValues, group.NumRows))
			}
		}
	}
	return paid, nil
}

func checkPage(ctx context.Context, page *format.PageHeader, packed []byte, codec format.CompressionCodec) (err error) {
	want := int64(page.UncompressedPageSize)
	if v2 := page.DataPageHeaderV2; v2.Valid { // its levels are never packed
		levels := int64(v2.V.RepetitionLevelsByteLength) + int64(v2.V.DefinitionLevelsByteLength)
		if levels < 0 || levels > int64(len(packed)) {
			return errors.New("a page is unreadable")
		}
		packed, want = packed[levels:], want-levels
		if v2.V.IsCompressed.Valid && !v2.V.IsCompressed.V || len(packed) == 0 {
			codec = format.Uncompressed
		}
	}
	size := int64(len(packed))
	switch codec {
	case format.Uncompressed:
	case format.Snappy:
		var n int
		n, err = snappy.DecodedLen(packed)
		size = int64(n)
	case format.Gzip:
		size, err = gunzipInto(ctx, packed, nil, want)
	case format.Zstd:
		var z *zstd.Decoder
		if z, err = zstd.NewReader(bytes.NewReader(packed), zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true)); err == nil {
			defer z.Close()
			size, err = io.Copy(io.Discard, io.LimitReader(z, want+1))
		}
	default:
		return fmt.Errorf("%w: Parquet compressed with %s; save it with Snappy, gzip or Zstandard", errors.ErrUnsupported, codec)
	}
	if err == nil && size != want {
		return errors.New("a page is not of the size that it declares")
	}
	return err
}
