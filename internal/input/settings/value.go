package settings

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Value is any TOML value, with its origin. A date or time is kept as the
// text that was written. The zero Value stands for an absent one.
type Value struct {
	data any // string, bool, int64, float64, []Value or entries
	at   origin
	key  string // full dotted key; filled in as the value is handed out

	// typed is the argument's text for an unquoted value from the command line,
	// so that --set version=1.10 can still be the text "1.10".
	typed string
	// designed says that a sweep's design chose this number.
	designed bool
}

// Number returns the value if it is an integer or a float.
func (v Value) Number() (float64, bool) {
	if n, ok := v.data.(int64); ok {
		return float64(n), true
	}
	x, ok := v.data.(float64)
	return x, ok
}

// Text returns the value if it is a string.
func (v Value) Text() (string, bool) {
	text, ok := v.data.(string)
	return text, ok
}

// List returns the elements of the value if it is a list.
func (v Value) List() ([]Value, bool) {
	list, ok := v.data.([]Value)
	list = slices.Clone(list)
	for i := range list {
		list[i].key = v.key
	}
	return list, ok
}

// Table returns the value if it is a table.
func (v Value) Table() (*Table, bool) {
	table, ok := v.data.(entries)
	if !ok {
		return nil, false
	}
	return &Table{entries: table, at: v.at, path: v.key}, true
}

// elements returns the elements of a list, and any other value as a list of one.
func (v Value) elements() []Value {
	if list, ok := v.List(); ok {
		return list
	}
	return []Value{v}
}

// IsZero reports whether the value is absent.
func (v Value) IsZero() bool { return v.data == nil }

// FromCommandLine reports whether the value was given by [Table.Set].
func (v Value) FromCommandLine() bool { return v.at.commandLine }

// String returns the value as plain text: strings without quotes, numbers in
// the shortest form that reads back exactly, lists as [a, b].
func (v Value) String() string {
	var parts []string
	switch data := v.data.(type) {
	case string:
		return data
	case bool:
		return strconv.FormatBool(data)
	case int64:
		return strconv.FormatInt(data, 10)
	case float64:
		return formatNumber(data)
	case []Value:
		for _, element := range data {
			parts = append(parts, element.String())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case entries:
		for _, e := range data {
			parts = append(parts, e.Key+" = "+e.Value.String())
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return ""
}

// formatNumber writes 5e6 and 5000000 alike, as they mean the same.
func formatNumber(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// JSON returns the value as canonical JSON: keys sorted, no spaces, integers
// without a point and floats with one. It refuses inf and nan, which JSON lacks.
func (v Value) JSON() ([]byte, error) {
	tree, err := v.plain(func(v Value, x float64) (any, error) {
		if math.IsInf(x, 0) || math.IsNaN(x) {
			return nil, v.Errorf("%v cannot be written as JSON; give a finite number", x)
		}
		text := formatNumber(x)
		if !strings.Contains(text, ".") {
			end := strings.IndexByte(text+"e", 'e')
			text = text[:end] + ".0" + text[end:]
		}
		return json.Number(text), nil
	})
	if err != nil {
		return nil, err
	}
	return json.Marshal(tree)
}

// plain converts the value to Go's maps and slices, and its floats as told.
func (v Value) plain(float func(Value, float64) (any, error)) (any, error) {
	var err error
	switch data := v.data.(type) {
	case float64:
		return float(v, data)
	case []Value:
		list := make([]any, len(data))
		for i, element := range v.elements() {
			if list[i], err = element.plain(float); err != nil {
				return nil, err
			}
		}
		return list, nil
	case entries:
		table := make(map[string]any, len(data))
		for _, e := range data {
			e.Value.key = join(v.key, e.Key)
			if table[e.Key], err = e.Value.plain(float); err != nil {
				return nil, err
			}
		}
		return table, nil
	}
	return v.data, nil
}

// identity is equal for values that mean the same, such as 1 and 1.0.
func (v Value) identity() string {
	var parts []string
	switch data := v.data.(type) {
	case string:
		return strconv.Quote(data)
	case []Value:
		for _, element := range data {
			parts = append(parts, element.identity())
		}
		return "[" + strings.Join(parts, ",") + "]"
	case entries:
		for _, e := range data {
			parts = append(parts, strconv.Quote(e.Key)+e.Value.identity())
		}
		slices.Sort(parts)
		return "{" + strings.Join(parts, ",") + "}"
	}
	return v.String()
}

// describe names the value for an error message.
func (v Value) describe() string {
	switch data := v.data.(type) {
	case string:
		return "the text " + quote(data)
	case []Value:
		return "a list of " + strconv.Itoa(len(data))
	case entries:
		return "a table"
	}
	return v.String()
}
