package columns

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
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
	// Arrow's parser trusts the offsets that it reads.
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", ErrMalformed, p)
		}
	}()
	reader, err := ipc.NewReaderFromMessageReader(&messages{head[magicSize:], chunk}, ipc.WithAllocator(memory.NewGoAllocator()))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	batch, err := reader.Read()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if batch.NumRows() > 8*int64(len(chunk)) {
		return nil, fmt.Errorf("%w: more rows than bits", ErrMalformed)
	}

	first := len(rows)
	rows = append(rows, make([]T, batch.NumRows())...)
	for _, c := range layout {
		i := slices.IndexFunc(batch.Schema().Fields(), func(f arrow.Field) bool { return f.Name == c.Name })
		if i < 0 {
			if err := c.fillAbsent(reflect.ValueOf(rows[first:])); err != nil {
				return nil, err
			}
			continue
		}
		if stored := batch.Column(i).DataType(); !arrow.TypeEqual(stored, c.Type) {
			return nil, fmt.Errorf("column %q holds %v, not %v", c.Name, stored, c.Type)
		}
		c.decode(reflect.ValueOf(rows[first:]), batch.Column(i))
	}
	return rows, nil
}

// fillAbsent gives zeroed rows their values in a column that the table lacks.
func (c column) fillAbsent(rows reflect.Value) error {
	switch c.absent {
	case "":
		return fmt.Errorf("there is no column %q", c.Name)
	case nanIfAbsent:
		for i := range rows.Len() {
			rows.Index(i).FieldByIndex(c.index).SetFloat(math.NaN())
		}
	}
	return nil
}

func (c column) decode(rows reflect.Value, values arrow.Array) {
	for i := range rows.Len() {
		cell := rows.Index(i).FieldByIndex(c.index)
		switch values := values.(type) {
		case *array.Int64:
			cell.SetInt(values.Value(i))
		case *array.Uint64:
			cell.SetUint(values.Value(i))
		case *array.Float64:
			cell.SetFloat(values.Value(i))
		case *array.Boolean:
			cell.SetBool(values.Value(i))
		case *array.String:
			cell.SetString(values.Value(i))
		case *array.Binary:
			setSlice(cell, values.Value(i))
		case *array.List:
			from, to := values.ValueOffsets(i)
			switch items := values.ListValues().(type) {
			case *array.Float64:
				setSlice(cell, items.Float64Values()[from:to])
			case *array.Int64:
				setSlice(cell, items.Int64Values()[from:to])
			}
		}
	}
}

// setSlice points cell, a slice of E or of a type like it, at items. The rows of
// a chunk thus share one allocation, but none has the capacity to reach another.
func setSlice[E byte | int64 | float64](cell reflect.Value, items []E) {
	switch {
	case len(items) == 0:
	case cell.Type().Elem().Size() == unsafe.Sizeof(items[0]):
		*(*[]E)(cell.Addr().UnsafePointer()) = slices.Clip(items)
	default: // a 32-bit int
		cell.Set(reflect.MakeSlice(cell.Type(), len(items), len(items)))
		for i, item := range items {
			cell.Index(i).SetInt(int64(item))
		}
	}
}

// messages hands framed messages to Arrow's reader without copying them.
type messages [][]byte

func (m *messages) Message() (*ipc.Message, error) {
	if len(*m) == 0 {
		return nil, io.EOF
	}
	// A frame is 0xFFFFFFFF, the length of the metadata, the metadata and the body.
	frame := slices.Clip((*m)[0])
	*m = (*m)[1:]
	body := 8 + int(binary.LittleEndian.Uint32(frame[4:]))
	return ipc.NewMessage(memory.NewBufferBytes(frame[8:body]), memory.NewBufferBytes(frame[body:])), nil
}

func (*messages) Retain()  {}
func (*messages) Release() {}
