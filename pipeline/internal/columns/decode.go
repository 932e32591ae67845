package columns

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
)

// ErrMalformed marks bytes that are not the Arrow data they should be, as
// opposed to sound data that do not fit the row type.
var ErrMalformed = errors.New("malformed Arrow data")

// Append parses a chunk, given the head of its file, and appends its rows.
// Columns are matched by name. The rows do not refer to head or chunk.
func Append[T any](rows []T, head, chunk []byte) (_ []T, err error) {
	layout, err := layoutOf(reflect.TypeFor[T]())
	if err != nil {
		return nil, err
	}
	// Offsets in the file are checked as the bounds of slices.
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", ErrMalformed, p)
		}
	}()
	stored, err := storedColumns(head)
	if err != nil {
		return nil, err
	}
	b := parseBatch(chunk)
	if b.rows > 8*len(chunk) {
		return nil, fmt.Errorf("%w: more rows than bits", ErrMalformed)
	}

	first := len(rows)
	rows = append(rows, make([]T, b.rows)...)
	for _, c := range layout.columns {
		cells := c.cells(reflect.ValueOf(rows[first:]))
		switch s, ok := stored[c.Name]; {
		case !ok && c.absent == "":
			return nil, fmt.Errorf("there is no column %q", c.Name)
		case !ok && c.absent == nanIfAbsent:
			for i := range b.rows {
				*(*float64)(cells.at(i)) = math.NaN()
			}
		case !ok:
		case s.dataType.Fingerprint() != c.Type.Fingerprint():
			return nil, fmt.Errorf("column %q holds %v, not %v", c.Name, s.dataType, c.Type)
		case b.rows > 0:
			c.decode(cells, b, s.buffer)
		}
	}
	return rows, nil
}

// decode fills cells from the buffers of b that begin with the given one.
func (c column) decode(cells cells, b batch, first int) {
	offsets := b.buffer(first + offsetsBuffer)
	switch c.Type.ID() {
	case arrow.BOOL:
		bits := b.buffer(first + valuesBuffer)
		for i := range cells.n {
			*(*bool)(cells.at(i)) = bitutil.BitIsSet(bits, i)
		}
	case arrow.STRING:
		text := string(b.buffer(first + bytesBuffer))
		for i := range cells.n {
			from, to := bounds(offsets, i)
			*(*string)(cells.at(i)) = text[from:to]
		}
	case arrow.BINARY:
		setSlices(cells, offsets, slices.Clone(b.buffer(first+bytesBuffer)))
	case arrow.LIST:
		setSlices(cells, offsets, slices.Clone(arrow.GetData[int64](b.buffer(first+itemsBuffer))))
	default:
		values := arrow.GetData[uint64](b.buffer(first + valuesBuffer))
		for i, bits := range values[:cells.n] {
			cells.setBits(i, bits)
		}
	}
}

func bounds(offsets []byte, i int) (from, to uint32) {
	return binary.NativeEndian.Uint32(offsets[4*i:]), binary.NativeEndian.Uint32(offsets[4*i+4:])
}

// setSlices points cells, which are slices of E or of a type as wide, at parts of
// items. The rows of a chunk thus share one allocation, but none has the capacity
// to reach another.
func setSlices[E byte | int64](cells cells, offsets []byte, items []E) {
	narrow := cells.field.Elem().Size() != unsafe.Sizeof(E(0)) // a 32-bit int
	for i := range cells.n {
		from, to := bounds(offsets, i)
		switch part := items[from:to:to]; {
		case len(part) == 0:
		case narrow:
			cell := cells.value(i)
			cell.Set(reflect.MakeSlice(cells.field, len(part), len(part)))
			for j, item := range part {
				cell.Index(j).SetInt(int64(item))
			}
		default:
			*(*[]E)(cells.at(i)) = part
		}
	}
}
