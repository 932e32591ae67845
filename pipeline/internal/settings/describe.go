// Package settings turns a struct of settings into the labelled lines that a
// cache key hashes, and into the bytes that carry it to a remote worker.
package settings

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Describe returns one line for each setting of the struct v, sorted by label:
//
//	set noise.sigma = 1e-05
//	file data = "9f86d081…"
//
// Values of one type have equal lines only if they are equal, except that a nil
// slice or map equals an empty one and all NaNs are alike.
func Describe(v any) ([]string, error) {
	root := reflect.Indirect(reflect.ValueOf(v))
	if root.Kind() != reflect.Struct {
		return nil, fmt.Errorf("a task must be a struct or a pointer to one, not %T", v)
	}
	var d describer
	d.fields("set", "", root, 0)
	slices.Sort(d.lines)
	return d.lines, d.err
}

// maxDepth turns a cycle of pointers into an error.
const maxDepth = 200

type describer struct {
	lines []string
	err   error
}

func (d *describer) add(class, label, value string) {
	d.lines = append(d.lines, class+" "+label+" = "+value)
}

func (d *describer) fail(label string, err error) {
	d.err = cmp.Or(d.err, fmt.Errorf("setting %s: %w", label, err))
}

func (d *describer) fields(class, prefix string, v reflect.Value, depth int) {
	for _, f := range fieldsOf(v.Type()) {
		if f.key == "-" {
			continue
		}
		label, class := join(prefix, f.name), class
		if f.inline {
			label = prefix
		}
		if f.key == "input" {
			class = "file"
		}
		d.value(class, label, v.Field(f.index), depth+1)
	}
}

func (d *describer) value(class, label string, v reflect.Value, depth int) {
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
	case isText(t):
		text, err := v.Interface().(encoding.TextMarshaler).MarshalText()
		if err != nil {
			d.fail(label, err)
		}
		d.add(class, label, strconv.Quote(string(text)))
	case t.Kind() == reflect.Pointer && v.IsNil():
		d.add(class, label, "none")
	case t.Kind() == reflect.Pointer:
		d.value(class, label, v.Elem(), depth+1)
	case t.Kind() == reflect.Struct && !isOpaque(t):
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

func (d *describer) list(class, label string, v reflect.Value, depth int) {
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
func (d *describer) rawJSON(class, label string, raw []byte) {
	var tree any
	if len(raw) > 0 {
		decoder := json.NewDecoder(bytes.NewReader(raw))
		decoder.UseNumber()
		if err := decoder.Decode(&tree); err != nil {
			d.fail(label, err)
		}
	}
	d.tree(class, label, tree)
}

func (d *describer) tree(class, label string, node any) {
	if object, ok := node.(map[string]any); ok && len(object) > 0 {
		for key, item := range object {
			d.tree(class, join(label, key), item)
		}
		return
	}
	d.add(class, label, inline(node))
}

// inline writes a JSON value on one line.
func inline(node any) string {
	var items []string
	switch node := node.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(node)) {
			items = append(items, Word(key)+": "+inline(node[key]))
		}
		return "{" + strings.Join(items, ", ") + "}"
	case []any:
		for _, item := range node {
			items = append(items, inline(item))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case json.Number:
		// An integer keeps its digits, of which a float64 may hold too few.
		if x, err := node.Float64(); err == nil && strings.ContainsAny(string(node), ".eE") {
			return float(x)
		}
		return string(node)
	case nil:
		return "none"
	default:
		return scalar(reflect.ValueOf(node))
	}
}

func scalar(v reflect.Value) string {
	switch {
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return float(v.Float())
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	default:
		return strconv.Quote(v.String())
	}
}

// float gives the shortest digits that identify x.
func float(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func join(prefix, name string) string {
	if prefix == "" {
		return Word(name)
	}
	return prefix + "." + Word(name)
}

// Word returns name in a form that is safe in a label: as it is if plain, and
// otherwise quoted. The result holds no line break and no equals sign.
func Word(name string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-/", r)
	}
	if name != "" && !strings.ContainsFunc(name, special) {
		return name
	}
	return strings.ReplaceAll(strconv.Quote(name), "=", `\x3d`)
}
