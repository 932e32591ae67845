package taskfields

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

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
