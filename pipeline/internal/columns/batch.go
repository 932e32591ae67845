package columns

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/zeebo/xxh3"
)

// Arrow's reader parses the schema anew for each file and copies every column,
// wanted or not, which is two thirds of the cost of a read. So it parses each
// schema once, and a chunk's buffers are found here.

// A storedColumn is a column of a file, and the number of its first buffer in a chunk.
type storedColumn struct {
	dataType arrow.DataType
	buffer   int
}

var schemas sync.Map // the checksum of a head → map[string]storedColumn

// storedColumns returns the columns that the head of a file declares, by name.
func storedColumns(head []byte) (map[string]storedColumn, error) {
	sum := xxh3.Hash128(head)
	if known, ok := schemas.Load(sum); ok {
		return known.(map[string]storedColumn), nil
	}
	reader, err := ipc.NewReader(bytes.NewReader(head[magicSize:]))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	stored, buffer := map[string]storedColumn{}, 0
	for _, f := range reader.Schema().Fields() {
		stored[f.Name] = storedColumn{f.Type, buffer}
		buffer += len(f.Type.Layout().Buffers)
		if list, ok := f.Type.(*arrow.ListType); ok {
			buffer += len(list.Elem().Layout().Buffers)
		}
	}
	schemas.Store(sum, stored)
	return stored, nil
}

// A column's buffers, from its first. That one marks nulls, and there are none.
const (
	valuesBuffer  = 1 // of numbers and booleans
	offsetsBuffer = 1 // of strings, binaries and lists
	bytesBuffer   = 2 // of strings and binaries
	itemsBuffer   = 3 // of lists
)

// A batch is a parsed chunk, to which it refers.
type batch struct {
	rows   int
	places []byte // for each buffer, its offset in the body and its length: 8 bytes each
	body   []byte
}

// parseBatch panics if the chunk points outside itself.
func parseBatch(chunk []byte) batch {
	// The places of fields in the virtual tables of Arrow's Message.fbs.
	const messageHeader, batchLength, batchBuffers = 8, 4, 8
	// A chunk is 0xFFFFFFFF, the length of the metadata, the metadata and the body.
	chunk = chunk[:len(chunk):len(chunk)]
	end := 8 + int(binary.LittleEndian.Uint32(chunk[4:]))
	metadata := chunk[8:end:end]
	message := flatbuffers.Table{Bytes: metadata, Pos: flatbuffers.GetUOffsetT(metadata)}
	var header flatbuffers.Table
	message.Union(&header, flatbuffers.UOffsetT(message.Offset(messageHeader)))
	buffers := flatbuffers.UOffsetT(header.Offset(batchBuffers))
	places := metadata[header.Vector(buffers):][:16*header.VectorLen(buffers)]
	return batch{int(header.GetInt64Slot(batchLength, 0)), places, chunk[end:]}
}

func (b batch) buffer(i int) []byte {
	from := binary.LittleEndian.Uint64(b.places[16*i:])
	to := from + binary.LittleEndian.Uint64(b.places[16*i+8:])
	return b.body[from:to:to]
}
