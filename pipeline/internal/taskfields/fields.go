package taskfields

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"strings"
)

// A field is a struct field that holds a setting.
type field struct {
	index  int
	name   string
	key    string // its key tag
	inline bool   // an embedded struct, whose fields count as the parent's
}

func fieldsOf(t reflect.Type) []field {
	fields := make([]field, 0, t.NumField())
	for i := range t.NumField() {
		f := t.Field(i)
		tag := f.Tag.Get("json")
		embedded := f.Anonymous && f.Type.Kind() == reflect.Struct
		if tag == "-" || !f.IsExported() && !embedded {
			continue
		}
		name, _, _ := strings.Cut(tag, ",")
		fields = append(fields, field{i, cmp.Or(name, f.Name), f.Tag.Get("key"), embedded && name == ""})
	}
	return fields
}

func isScalar(t reflect.Type) bool {
	k := t.Kind()
	return reflect.Bool <= k && k <= reflect.Float64 || k == reflect.String
}

// isText reports whether t is a struct, like time.Time, that has a text form.
func isText(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.Implements(reflect.TypeFor[encoding.TextMarshaler]()) &&
		reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// isOpaque reports whether the struct t hides all that it holds. Leaving such a
// value out of a key in silence would serve stale results.
func isOpaque(t reflect.Type) bool {
	for i := range t.NumField() {
		if f := t.Field(i); f.IsExported() || f.Anonymous {
			return false
		}
	}
	return t.NumField() > 0
}

func unsupported(t reflect.Type) error {
	return fmt.Errorf("a %v cannot be a setting; use plain data, or tag the field `json:\"-\"` if results do not depend on it", t)
}
