package columns

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// encode gathers column c of rows. The values of a list, string or binary
// column go to *scratch, which the next chunk reuses.
func (c column) encode(rows reflect.Value, scratch *[]byte) (arrow.Array, error) {
	n := rows.Len()
	cell := func(i int) reflect.Value { return rows.Index(i).FieldByIndex(c.index) }
	switch c.Type.ID() {
	case arrow.INT64:
		return primitives(c.Type, n, cell, reflect.Value.Int), nil
	case arrow.UINT64:
		return primitives(c.Type, n, cell, reflect.Value.Uint), nil
	case arrow.FLOAT64:
		return primitives(c.Type, n, cell, reflect.Value.Float), nil
	case arrow.BOOL:
		bits := make([]byte, bitutil.BytesForBits(int64(n)))
		for i := range n {
			bitutil.SetBitTo(bits, i, cell(i).Bool())
		}
		return array.MakeFromData(newData(c.Type, n, nil, bits)), nil
	}

	offsets, total := make([]int32, n+1), 0
	for i := range n {
		if total += cell(i).Len(); total > math.MaxInt32 {
			return nil, fmt.Errorf("column %q has over 2³¹ values in one chunk; write fewer rows at a time", c.Name)
		}
		offsets[i+1] = int32(total)
	}
	list, isList := c.Type.(*arrow.ListType)
	width := 1
	if isList {
		width = 8
	}
	values := slices.Grow((*scratch)[:0], total*width)
	for i := range n {
		values = appendCell(values, cell(i), width)
	}
	*scratch = values
	if isList {
		items := []arrow.ArrayData{newData(list.Elem(), total, nil, values)}
		return array.MakeFromData(newData(c.Type, n, items, arrow.GetBytes(offsets))), nil
	}
	return array.MakeFromData(newData(c.Type, n, nil, arrow.GetBytes(offsets), values)), nil
}

// appendCell appends the elements of a slice or string, each width bytes wide.
func appendCell(dst []byte, cell reflect.Value, width int) []byte {
	if cell.Kind() == reflect.Slice && int(cell.Type().Elem().Size()) != width { // a 32-bit int
		for i := range cell.Len() {
			dst = append(dst, arrow.GetBytes([]int64{cell.Index(i).Int()})...)
		}
		return dst
	}
	return append(dst, unsafe.Slice((*byte)(cell.UnsafePointer()), cell.Len()*width)...)
}

func primitives[T int64 | uint64 | float64](t arrow.DataType, n int, cell func(int) reflect.Value, get func(reflect.Value) T) arrow.Array {
	values := make([]T, n)
	for i := range values {
		values[i] = get(cell(i))
	}
	return array.MakeFromData(newData(t, n, nil, arrow.GetBytes(values)))
}

// newData wraps Go's memory, so there is nothing to release. No value is null.
func newData(t arrow.DataType, n int, children []arrow.ArrayData, buffers ...[]byte) *array.Data {
	wrapped := []*memory.Buffer{nil}
	for _, b := range buffers {
		wrapped = append(wrapped, memory.NewBufferBytes(b))
	}
	return array.NewData(t, n, wrapped, children, 0, 0)
}
