package columns

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/zeebo/xxh3"
)

// An Index cuts a file into segments: the head (magic and schema), each chunk,
// and the footer. For each it holds the offset of its end (8 bytes, big-endian)
// and its XXH3-128 checksum (16 bytes), so it stands for the whole content.
type Index []byte

const indexStride = 8 + 16

// ErrChecksum reports a segment that is not as it was written.
var ErrChecksum = errors.New("checksum mismatch")

func (x Index) segments() int { return len(x) / indexStride }

// end returns the offset at which a segment ends, and 0 for segment −1.
func (x Index) end(segment int) int64 {
	if segment < 0 {
		return 0
	}
	return int64(binary.BigEndian.Uint64(x[segment*indexStride:]))
}

func (x Index) add(end int64, sum xxh3.Uint128) Index {
	digest := sum.Bytes()
	return append(binary.BigEndian.AppendUint64(x, uint64(end)), digest[:]...)
}

// Valid reports whether the other methods may be called.
func (x Index) Valid() bool {
	for i := range x.segments() {
		if x.end(i) <= x.end(i-1) {
			return false
		}
	}
	return len(x)%indexStride == 0 && x.segments() > 2
}

// Chunks returns the number of record batches.
func (x Index) Chunks() int { return x.segments() - 2 }

// Size returns the length of the file.
func (x Index) Size() int64 { return x.end(x.segments() - 1) }

// Head reads and checks the start of the file, reusing buf if it is large enough.
func (x Index) Head(file io.ReaderAt, buf []byte) ([]byte, error) { return x.read(file, 0, buf) }

// Chunk reads and checks chunk i, reusing buf if it is large enough.
func (x Index) Chunk(file io.ReaderAt, i int, buf []byte) ([]byte, error) {
	return x.read(file, 1+i, buf)
}

// Verify checks every segment.
func (x Index) Verify(file io.ReaderAt) (err error) {
	var buf []byte
	for i := 0; i < x.segments() && err == nil; i++ {
		buf, err = x.read(file, i, buf)
	}
	return err
}

func (x Index) read(file io.ReaderAt, segment int, buf []byte) ([]byte, error) {
	from, to := x.end(segment-1), x.end(segment)
	buf = slices.Grow(buf[:0], int(to-from))[:to-from]
	if _, err := file.ReadAt(buf, from); err != nil {
		return nil, err
	}
	if xxh3.Hash128(buf).Bytes() != [16]byte(x[segment*indexStride+8:]) {
		return nil, fmt.Errorf("%w in bytes %d to %d", ErrChecksum, from, to)
	}
	return buf, nil
}
