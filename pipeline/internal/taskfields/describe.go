// Package taskfields turns a struct of settings into the labelled lines that a
// cache key hashes, and into the bytes that carry it to a remote worker.
package taskfields

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// A Describer remembers the types and JSON documents that it has met, since
// thousands of stages have them in common. Its zero value is ready for use.
type Describer struct {
	types     map[reflect.Type]structType
	documents map[document][]string

	labels   map[[2]string]string // by prefix and name
	previous []string             // the lines of the last call, unsorted

	lines []string // of the current call
	line  []byte
	err   error
}

type structType struct {
	fields       []field
	text, opaque bool
}

type document struct{ class, label, json string }

// Describe returns one line for each setting of the struct v, sorted by label:
//
//	set noise.sigma = 1e-05
//	file data = "9f86d081…"
//
// Values of one type have equal lines only if they are equal, except that a nil
// slice or map equals an empty one and all NaNs are alike.
func (d *Describer) Describe(v any) ([]string, error) {
	root := reflect.Indirect(reflect.ValueOf(v))
	if root.Kind() != reflect.Struct {
		return nil, fmt.Errorf("a task must be a struct or a pointer to one, not %T", v)
	}
	if d.types == nil {
		d.types, d.documents = map[reflect.Type]structType{}, map[document][]string{}
		d.labels = map[[2]string]string{}
	}
	d.previous, d.lines, d.err = d.lines, d.previous[:0], nil
	d.fields("set", "", root, 0)
	sorted := append(make([]string, 0, len(d.lines)+2), d.lines...)
	slices.Sort(sorted)
	return sorted, d.err
}

// maxDepth turns a cycle of pointers into an error.
const maxDepth = 200

func (d *Describer) structType(t reflect.Type) structType {
	known, ok := d.types[t]
	if !ok {
		known = structType{fieldsOf(t), isText(t), isOpaque(t)}
		d.types[t] = known
	}
	return known
}

// add reuses the line of the last call if it can, since stages in a row differ in few settings.
func (d *Describer) add(class, label, value string) {
	d.line = d.line[:0]
	for _, part := range [...]string{class, " ", label, " = ", value} {
		d.line = append(d.line, part...)
	}
	if i := len(d.lines); i < len(d.previous) && d.previous[i] == string(d.line) {
		d.lines = append(d.lines, d.previous[i])
	} else {
		d.lines = append(d.lines, string(d.line))
	}
}

func (d *Describer) label(prefix, name string) string {
	label, ok := d.labels[[2]string{prefix, name}]
	if !ok {
		label = join(prefix, name)
		d.labels[[2]string{prefix, name}] = label
	}
	return label
}

func (d *Describer) fail(label string, err error) {
	d.err = cmp.Or(d.err, fmt.Errorf("setting %s: %w", label, err))
}

func (d *Describer) fields(class, prefix string, v reflect.Value, depth int) {
	for _, f := range d.structType(v.Type()).fields {
		if f.key == "-" {
			continue
		}
		label, class := d.label(prefix, f.name), class
		if f.inline {
			label = prefix
		}
		if f.key == "input" {
			class = "file"
		}
		d.value(class, label, v.Field(f.index), depth+1)
	}
}

func (d *Describer) value(class, label string, v reflect.Value, depth int) {
	if depth > maxDepth {
		d.fail(label, fmt.Errorf("nested more than %d deep", maxDepth))
	}
	if d.err != nil {
		return
	}
	switch t := v.Type(); {
	case isScalar(t):
		d.add(class, label, scalar(v))
	case t == reflect.TypeFor[json.RawMessage]():
		d.rawJSON(class, label, v.Bytes())
	case t.Kind() == reflect.Struct && d.structType(t).text:
		text, err := v.Interface().(encoding.TextMarshaler).MarshalText()
		if err != nil {
			d.fail(label, err)
		}
		d.add(class, label, strconv.Quote(string(text)))
	case t.Kind() == reflect.Pointer && v.IsNil():
		d.add(class, label, "none")
	case t.Kind() == reflect.Pointer:
		d.value(class, label, v.Elem(), depth+1)
	case t.Kind() == reflect.Struct && !d.structType(t).opaque:
		before := len(d.lines)
		if d.fields(class, label, v, depth); len(d.lines) == before {
			d.add(class, label, "{}") // so that its presence in a slice or pointer counts
		}
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		d.list(class, label, v, depth)
	case t.Kind() == reflect.Map && t.Key().Kind() == reflect.String:
		if v.Len() == 0 {
			d.add(class, label, "{}")
		}
		for key, item := range v.Seq2() {
			d.value(class, join(label, key.String()), item, depth+1)
		}
	default:
		d.fail(label, unsupported(t))
	}
}

func (d *Describer) list(class, label string, v reflect.Value, depth int) {
	if v.Len() > 0 && !isScalar(v.Type().Elem()) {
		for i := range v.Len() {
			d.value(class, fmt.Sprintf("%s[%d]", label, i), v.Index(i), depth+1)
		}
		return
	}
	items := make([]string, v.Len())
	for i := range items {
		items[i] = scalar(v.Index(i))
	}
	d.add(class, label, "["+strings.Join(items, ", ")+"]")
}

// rawJSON describes what a document says, whatever its spacing and key order.
func (d *Describer) rawJSON(class, label string, raw []byte) {
	doc, first := document{class, label, string(raw)}, len(d.lines)
	if lines, ok := d.documents[doc]; ok {
		d.lines = append(d.lines, lines...)
		return
	}
	var tree any
	if len(raw) > 0 {
		decoder := json.NewDecoder(bytes.NewReader(raw))
		decoder.UseNumber()
		if err := decoder.Decode(&tree); err != nil {
			d.fail(label, err)
			return
		}
	}
	d.tree(class, label, tree)
	d.documents[doc] = slices.Clone(d.lines[first:])
}

func (d *Describer) tree(class, label string, node any) {
	if object, ok := node.(map[string]any); ok && len(object) > 0 {
		for key, item := range object {
			d.tree(class, join(label, key), item)
		}
		return
	}
	d.add(class, label, inline(node))
}
