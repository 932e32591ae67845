package taskfields

import (
	"encoding"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
)

// The wire format is a value's parts in declaration order, without names, since
// both ends are one build. JSON would refuse ±Inf and mend strings that are not
// UTF-8; gob would turn a pointer to zero into nil.

// Encode serializes every setting of the struct v, those outside its key too.
func Encode(v any) ([]byte, error) {
	var e encoder
	e.fields(reflect.Indirect(reflect.ValueOf(v)), 0)
	return e.data, e.err
}

// Decode fills the struct that v points to from the result of [Encode]. Fields
// that are not settings keep their values.
func Decode(data []byte, v any) error {
	root := reflect.ValueOf(v)
	if root.Kind() != reflect.Pointer || root.Elem().Kind() != reflect.Struct {
		return fmt.Errorf("settings need a pointer to a struct to go into, not a %T", v)
	}
	d := decoder{data: data}
	d.fields(root.Elem())
	if d.err == nil && len(d.data) > 0 {
		return errMismatch
	}
	return d.err
}

var errMismatch = errors.New("the settings do not fit the task's type")

type encoder struct {
	data []byte
	err  error
}

func (e *encoder) word(x uint64) { e.data = binary.LittleEndian.AppendUint64(e.data, x) }

func (e *encoder) flag(set bool) bool {
	if set {
		e.word(1)
	} else {
		e.word(0)
	}
	return set
}

func (e *encoder) bytes(b []byte) {
	e.word(uint64(len(b)))
	e.data = append(e.data, b...)
}

func (e *encoder) fields(v reflect.Value, depth int) {
	for _, f := range fieldsOf(v.Type()) {
		e.value(v.Field(f.index), depth+1)
	}
}

func (e *encoder) value(v reflect.Value, depth int) {
	t := v.Type()
	switch kind := t.Kind(); {
	case e.err != nil:
	case depth > maxDepth:
		e.err = fmt.Errorf("a %v is nested more than %d deep", t, maxDepth)
	case v.CanInt():
		e.word(uint64(v.Int()))
	case v.CanUint():
		e.word(v.Uint())
	case v.CanFloat():
		e.word(math.Float64bits(v.Float()))
	case kind == reflect.Bool:
		e.flag(v.Bool())
	case kind == reflect.String:
		e.bytes([]byte(v.String()))
	case isText(t):
		var text []byte
		text, e.err = v.Interface().(encoding.TextMarshaler).MarshalText()
		e.bytes(text)
	case kind == reflect.Struct && !isOpaque(t):
		e.word(0) // even an empty item takes room, so that lengths can be checked
		e.fields(v, depth)
	case kind == reflect.Array:
		e.items(v, depth)
	case kind != reflect.Pointer && kind != reflect.Slice && (kind != reflect.Map || t.Key().Kind() != reflect.String):
		e.err = unsupported(t)
	case !e.flag(!v.IsNil()):
	case kind == reflect.Pointer:
		e.value(v.Elem(), depth+1)
	case kind == reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		e.word(uint64(len(keys)))
		for _, key := range keys {
			e.value(key, depth+1)
			e.value(v.MapIndex(key), depth+1)
		}
	case t.Elem().Kind() == reflect.Uint8:
		e.bytes(v.Bytes())
	default:
		e.word(uint64(v.Len()))
		e.items(v, depth)
	}
}

func (e *encoder) items(v reflect.Value, depth int) {
	for i := range v.Len() {
		e.value(v.Index(i), depth+1)
	}
}

type decoder struct {
	data []byte
	err  error
}

func (d *decoder) word() uint64 {
	if len(d.data) < 8 {
		d.err = errMismatch
		return 0
	}
	x := binary.LittleEndian.Uint64(d.data)
	d.data = d.data[8:]
	return x
}

func (d *decoder) length() int {
	n := d.word()
	if n > uint64(len(d.data)) {
		d.err = errMismatch
		return 0
	}
	return int(n)
}

func (d *decoder) bytes() []byte {
	b := make([]byte, d.length())
	d.data = d.data[copy(b, d.data):]
	return b
}

func (d *decoder) fields(v reflect.Value) {
	for _, f := range fieldsOf(v.Type()) {
		d.value(v.Field(f.index))
	}
}

func (d *decoder) value(v reflect.Value) {
	t := v.Type()
	switch kind := t.Kind(); {
	case d.err != nil:
	case v.CanInt():
		v.SetInt(int64(d.word()))
	case v.CanUint():
		v.SetUint(d.word())
	case v.CanFloat():
		v.SetFloat(math.Float64frombits(d.word()))
	case kind == reflect.Bool:
		v.SetBool(d.word() != 0)
	case kind == reflect.String:
		v.SetString(string(d.bytes()))
	case isText(t):
		d.err = v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText(d.bytes())
	case kind == reflect.Struct:
		d.word()
		d.fields(v)
	case kind == reflect.Array:
		d.items(v)
	case kind != reflect.Pointer && kind != reflect.Slice && kind != reflect.Map:
		d.err = unsupported(t)
	case d.word() == 0:
		v.SetZero()
	case kind == reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(t.Elem()))
		}
		d.value(v.Elem())
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(t))
		for range d.length() {
			key, item := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
			d.value(key)
			d.value(item)
			v.SetMapIndex(key, item)
		}
	case t.Elem().Kind() == reflect.Uint8:
		v.SetBytes(d.bytes())
	default:
		n := d.length()
		v.Set(reflect.MakeSlice(t, n, n))
		d.items(v)
	}
}

func (d *decoder) items(v reflect.Value) {
	for i := range v.Len() {
		d.value(v.Index(i))
	}
}
