package columns

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// encode gathers column c of rows. The values go to *scratch, which the next chunk reuses.
func (c column) encode(rows reflect.Value, scratch *[]byte) (arrow.ArrayData, error) {
	cells, values := c.cells(rows), (*scratch)[:0]
	defer func() { *scratch = values }()
	switch c.Type.ID() {
	case arrow.INT64, arrow.UINT64, arrow.FLOAT64:
		values = slices.Grow(values, 8*cells.n)[:8*cells.n]
		for i := range cells.n {
			binary.NativeEndian.PutUint64(values[8*i:], cells.bits(i))
		}
		return newData(c.Type, cells.n, nil, values), nil
	case arrow.BOOL:
		bits := make([]byte, bitutil.BytesForBits(int64(cells.n)))
		for i := range cells.n {
			bitutil.SetBitTo(bits, i, *(*bool)(cells.at(i)))
		}
		return newData(c.Type, cells.n, nil, bits), nil
	}

	list, isList := c.Type.(*arrow.ListType)
	size, storedSize := 1, 1 // of an element
	if isList {
		size, storedSize = int(c.field.Elem().Size()), 8
	}
	offsets, total := make([]int32, cells.n+1), 0
	for i := range cells.n {
		_, length := cells.bytes(i, size)
		total += length
		if total > math.MaxInt32 {
			return nil, fmt.Errorf("column %q has over 2³¹ values in one chunk; write fewer rows at a time", c.Name)
		}
		offsets[i+1] = int32(total)
	}
	values = slices.Grow(values, total*storedSize)
	for i := range cells.n {
		data, length := cells.bytes(i, size)
		if size == storedSize {
			values = append(values, data...)
			continue
		}
		for j := range length { // a 32-bit int
			values = binary.NativeEndian.AppendUint64(values, uint64(cells.value(i).Index(j).Int()))
		}
	}
	if isList {
		items := []arrow.ArrayData{newData(list.Elem(), total, nil, values)}
		return newData(c.Type, cells.n, items, arrow.GetBytes(offsets)), nil
	}
	return newData(c.Type, cells.n, nil, arrow.GetBytes(offsets), values), nil
}

// newData wraps Go's memory, so there is nothing to release. No value is null.
func newData(t arrow.DataType, n int, children []arrow.ArrayData, buffers ...[]byte) *array.Data {
	wrapped := []*memory.Buffer{nil}
	for _, b := range buffers {
		wrapped = append(wrapped, memory.NewBufferBytes(b))
	}
	return array.NewData(t, n, wrapped, children, 0, 0)
}
