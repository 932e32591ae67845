// Package columns stores slices of structs as Arrow IPC files whose record
// batches can be checksummed and read one at a time.
package columns

import (
	"bytes"
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
)

// A column is a struct field and its place in a table.
type column struct {
	arrow.Field
	field  reflect.Type
	offset uintptr // of the field in a row
	absent string  // what a table without the column reads as: one of the options below, or "" for an error
}

// The options of an arrow tag.
const (
	zeroIfAbsent = "optional"
	nanIfAbsent  = "nan"
)

// A layout is how the rows of one type are stored.
type layout struct {
	columns  []column
	schema   *arrow.Schema
	headSize int64 // of a file: its magic and schema
}

var layouts sync.Map // reflect.Type → *layout

func layoutOf(row reflect.Type) (*layout, error) {
	if known, ok := layouts.Load(row); ok {
		return known.(*layout), nil
	}
	columns, err := columnsOf(row)
	if err != nil {
		return nil, err
	}
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = c.Field
	}
	l := &layout{columns: columns, schema: arrow.NewSchema(fields, nil)}
	// Arrow writes the head together with the first chunk. An empty stream
	// tells how long it will be.
	var empty bytes.Buffer
	if err := ipc.NewWriter(&empty, ipc.WithSchema(l.schema)).Close(); err != nil {
		return nil, err
	}
	l.headSize = int64(magicSize + empty.Len() - len(endOfStream))
	layouts.Store(row, l)
	return l, nil
}

// columnsOf returns a column for each exported field of the struct type row,
// promoted ones included, that is not tagged `arrow:"-"`.
func columnsOf(row reflect.Type) ([]column, error) {
	if row.Kind() != reflect.Struct {
		return nil, fmt.Errorf("a row must be a struct, not %v", row)
	}
	var columns []column
	names := map[string]bool{}
	for _, f := range reflect.VisibleFields(row) {
		name, absent := parseTag(f)
		if name == "-" || f.Anonymous && f.Type.Kind() == reflect.Struct || !f.Anonymous && !f.IsExported() {
			continue
		}
		dataType := arrowType(f.Type)
		if dataType == nil || !f.IsExported() {
			return nil, fmt.Errorf("field %s of %v: a column cannot hold a %v", f.Name, row, f.Type)
		}
		offset, ok := offsetOf(row, f.Index)
		if !ok {
			return nil, fmt.Errorf("field %s of %v: a column cannot be reached through a pointer", f.Name, row)
		}
		if absent == nanIfAbsent && f.Type.Kind() != reflect.Float64 {
			return nil, fmt.Errorf("field %s of %v: a %v cannot be NaN; tag it %q", f.Name, row, f.Type, zeroIfAbsent)
		}
		if names[name] {
			return nil, fmt.Errorf("%v has two columns named %q", row, name)
		}
		names[name] = true
		columns = append(columns, column{arrow.Field{Name: name, Type: dataType}, f.Type, offset, absent})
	}
	if len(columns) == 0 {
		return nil, fmt.Errorf("%v has no exported field", row)
	}
	return columns, nil
}

// parseTag splits off a known option only, since a column's name may hold a comma.
func parseTag(f reflect.StructField) (name, option string) {
	tag := f.Tag.Get("arrow")
	for _, option := range []string{zeroIfAbsent, nanIfAbsent} {
		if name, ok := strings.CutSuffix(tag, ","+option); ok {
			return cmp.Or(name, f.Name), option
		}
	}
	return cmp.Or(tag, f.Name), ""
}

func arrowType(t reflect.Type) arrow.DataType {
	switch t.Kind() {
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return arrow.PrimitiveTypes.Int64
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		return arrow.PrimitiveTypes.Uint64
	case reflect.Float64:
		return arrow.PrimitiveTypes.Float64
	case reflect.Bool:
		return arrow.FixedWidthTypes.Boolean
	case reflect.String:
		return arrow.BinaryTypes.String
	case reflect.Slice:
		switch t.Elem().Kind() {
		case reflect.Uint8:
			return arrow.BinaryTypes.Binary
		case reflect.Float64, reflect.Int, reflect.Int64:
			return arrow.ListOf(arrowType(t.Elem()))
		}
	}
	return nil
}

// offsetOf returns the offset of a nested field, or false if a pointer leads to it.
func offsetOf(row reflect.Type, index []int) (offset uintptr, ok bool) {
	for _, i := range index {
		if row.Kind() != reflect.Struct {
			return 0, false
		}
		f := row.Field(i)
		offset, row = offset+f.Offset, f.Type
	}
	return offset, true
}
