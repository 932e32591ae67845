// Package columns stores slices of structs as Arrow IPC files whose record
// batches can be checksummed and read one at a time.
package columns

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// A column is a struct field and its place in a table.
type column struct {
	arrow.Field
	index  []int  // for reflect.Value.FieldByIndex
	absent string // what a table without the column reads as: one of the options below, or "" for an error
}

// The options of an arrow tag.
const (
	zeroIfAbsent = "optional"
	nanIfAbsent  = "nan"
)

// layoutOf returns a column for each exported field of the struct type row,
// promoted ones included, that is not tagged `arrow:"-"`.
func layoutOf(row reflect.Type) ([]column, error) {
	if row.Kind() != reflect.Struct {
		return nil, fmt.Errorf("a row must be a struct, not %v", row)
	}
	var layout []column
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
		if absent == nanIfAbsent && f.Type.Kind() != reflect.Float64 {
			return nil, fmt.Errorf("field %s of %v: a %v cannot be NaN; tag it %q", f.Name, row, f.Type, zeroIfAbsent)
		}
		if names[name] {
			return nil, fmt.Errorf("%v has two columns named %q", row, name)
		}
		names[name] = true
		layout = append(layout, column{arrow.Field{Name: name, Type: dataType}, f.Index, absent})
	}
	if len(layout) == 0 {
		return nil, fmt.Errorf("%v has no exported field", row)
	}
	return layout, nil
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

func schemaOf(layout []column) *arrow.Schema {
	fields := make([]arrow.Field, len(layout))
	for i, c := range layout {
		fields[i] = c.Field
	}
	return arrow.NewSchema(fields, nil)
}
