package settings

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/rtolab/rtolab/internal/input/suggest"
)

// Decode fills the struct that dst points to. A field takes the key in its
// toml tag, and keeps its value if the key is absent; untagged embedded structs
// are flattened. A key without a field gives an [*UnknownKeyError].
//
// A field may be a string, bool, int, uint64, float64 or struct; a pointer to,
// or a slice or array of, any field type; or a *Table or Value, left undecoded.
// A single value serves for a slice of one. An untagged [Place] receives the
// table's place. These tags bound each value that is present:
//
//	min:"1" max:"1e7"   inclusive bounds
//	positive:"true"     greater than zero
//	oneof:"a b c"       one of these words
//	inf:"ok"            may be infinite; nan is always refused
func (t *Table) Decode(dst any) error {
	_, err := t.decodePointer(dst, true)
	return err
}

// DecodeKnown is Decode, except that it returns the table's own keys that dst
// has no field for. Decoding those later suggests keys from both structs.
func (t *Table) DecodeKnown(dst any) (rest *Table, err error) {
	return t.decodePointer(dst, false)
}

// KeysOf returns the keys that Decode accepts for a struct or a pointer to one.
func KeysOf(dst any) []string {
	fields, _ := fieldsOf(reflect.New(reflect.Indirect(reflect.ValueOf(dst)).Type()).Elem(), nil, nil)
	return appendKeys(nil, fields)
}

func (t *Table) decodePointer(dst any, strict bool) (*Table, error) {
	pointer := reflect.ValueOf(dst)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Struct {
		return nil, fmt.Errorf("settings: cannot decode into %T, which does not point to a struct", dst)
	}
	return t.orEmpty().decodeStruct(pointer.Elem(), strict)
}

// A field is a struct field that takes a key.
type field struct {
	key string
	tag reflect.StructTag
	dst reflect.Value
}

// fieldsOf appends the fields of dst that take a key, and those that take its place.
func fieldsOf(dst reflect.Value, fields []field, places []reflect.Value) ([]field, []reflect.Value) {
	for i := range dst.NumField() {
		f := dst.Type().Field(i)
		switch key := f.Tag.Get("toml"); {
		case f.Type == reflect.TypeFor[Place]() && f.IsExported():
			places = append(places, dst.Field(i))
		case key == "" && f.Anonymous && f.Type.Kind() == reflect.Struct:
			fields, places = fieldsOf(dst.Field(i), fields, places)
		case key != "" && key != "-" && f.IsExported():
			fields = append(fields, field{key, f.Tag, dst.Field(i)})
		}
	}
	return fields, places
}

func appendKeys(keys []string, fields []field) []string {
	keys = slices.Grow(slices.Clip(keys), len(fields))
	for _, f := range fields {
		if !slices.Contains(keys, f.key) {
			keys = append(keys, f.key)
		}
	}
	return keys
}

func (t *Table) decodeStruct(dst reflect.Value, strict bool) (*Table, error) {
	fields, places := fieldsOf(dst, make([]field, 0, 16), nil)
	whole := t
	if t.whole != nil {
		whole = t.whole
	}
	for _, place := range places {
		place.Set(reflect.ValueOf(Place{whole}))
	}

	var rest entries
	for _, e := range t.entries {
		i := slices.IndexFunc(fields, func(f field) bool { return f.key == e.Key })
		switch {
		case i >= 0:
			e.Value.key = join(t.path, e.Key)
			if err := e.Value.decode(fields[i].dst, fields[i].tag); err != nil {
				return nil, err
			}
		case strict:
			valid := appendKeys(t.known, fields)
			nearest, _ := suggest.Nearest(e.Key, valid)
			return nil, &UnknownKeyError{Key: e.Key, Table: t.path, Valid: valid, Nearest: nearest, at: e.Value.at}
		default:
			rest = append(rest, e)
		}
	}

	// The struct of an absent table still learns which file it would be in.
	for _, f := range fields {
		if f.dst.Kind() == reflect.Struct && f.dst.Type() != reflect.TypeFor[Value]() && t.entries.index(f.key) < 0 {
			absent := Table{at: t.at, path: join(t.path, f.key)}
			if _, err := absent.decodeStruct(f.dst, true); err != nil {
				return nil, err
			}
		}
	}
	if strict {
		return nil, nil
	}
	return &Table{entries: rest, at: t.at, path: t.path, whole: whole, known: appendKeys(t.known, fields)}, nil
}

// decode stores v in dst. It never writes through a pointer or slice that dst
// holds, since defaults may share them.
func (v Value) decode(dst reflect.Value, tag reflect.StructTag) error {
	switch {
	case dst.Type() == reflect.TypeFor[Value]():
		dst.Set(reflect.ValueOf(v))
		return nil
	case dst.Type() == reflect.TypeFor[*Table](), dst.Kind() == reflect.Struct:
		table, ok := v.Table()
		if !ok {
			return v.mismatch("a table, such as [" + v.key + "] with its keys below")
		}
		if dst.Kind() == reflect.Struct {
			_, err := table.decodeStruct(dst, true)
			return err
		}
		dst.Set(reflect.ValueOf(table))
		return nil
	case dst.Kind() == reflect.Pointer:
		fresh := reflect.New(dst.Type().Elem())
		if !dst.IsNil() {
			fresh.Elem().Set(dst.Elem())
		}
		dst.Set(fresh)
		return v.decode(fresh.Elem(), tag)
	case dst.Kind() == reflect.Slice, dst.Kind() == reflect.Array:
		return v.decodeList(dst, tag)
	}
	return v.decodeScalar(dst, tag)
}

func (v Value) decodeList(dst reflect.Value, tag reflect.StructTag) error {
	list := v.elements()
	if dst.Kind() == reflect.Slice {
		// One pair [x, y] serves for a list of pairs.
		if dst.Type().Elem().Kind() == reflect.Array && len(list) > 0 && !slices.ContainsFunc(list, Value.isList) {
			list = []Value{v}
		}
		dst.Set(reflect.MakeSlice(dst.Type(), len(list), len(list)))
	}
	if len(list) != dst.Len() {
		return v.Errorf("must be a list of %d values, not %s", dst.Len(), v.describe())
	}
	for i, element := range list {
		if err := element.decode(dst.Index(i), tag); err != nil {
			return err
		}
	}
	return nil
}

func (v Value) isList() bool {
	_, ok := v.data.([]Value)
	return ok
}
