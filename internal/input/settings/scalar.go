package settings

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/input/suggest"
)

func (v Value) decodeScalar(dst reflect.Value, tag reflect.StructTag) error {
	switch dst.Kind() {
	case reflect.String:
		text, err := v.word(tag)
		if err == nil {
			dst.SetString(text)
		}
		return err
	case reflect.Bool:
		truth, ok := v.data.(bool)
		if !ok {
			return v.mismatch("true or false")
		}
		dst.SetBool(truth)
		return nil
	case reflect.Float64:
		x, err := v.bounded("a number", tag)
		if err == nil {
			dst.SetFloat(x)
		}
		return err
	case reflect.Int, reflect.Int64, reflect.Uint64:
		return v.decodeInteger(dst, tag)
	}
	return fmt.Errorf("settings: cannot decode %s into a field of type %s", v.key, dst.Type())
}

func (v Value) word(tag reflect.StructTag) (string, error) {
	text, ok := v.Text()
	if !ok {
		if text = v.typed; text == "" {
			return "", v.mismatch("text in quotes")
		}
	}
	words := strings.Fields(tag.Get("oneof"))
	if len(words) == 0 || slices.Contains(words, text) {
		return text, nil
	}
	hint := ""
	if nearest, ok := suggest.Nearest(text, words); ok {
		hint = fmt.Sprintf("; did you mean %q?", nearest)
	}
	return "", v.Errorf("must be one of %s, not %s%s", strings.Join(words, ", "), quote(text), hint)
}

func (v Value) decodeInteger(dst reflect.Value, tag reflect.StructTag) error {
	x, err := v.bounded("a whole number", tag)
	if err != nil {
		return err
	}
	n, exact := v.data.(int64)
	if !exact {
		n = int64(x)
	}
	switch {
	case x != math.Trunc(x) && v.designed:
		return v.Errorf("must be a whole number; add whole = true to its range")
	case x != math.Trunc(x):
		return v.mismatch("a whole number")
	case dst.CanUint() && x < 0:
		return v.Errorf("must be at least 0, not %s", v)
	case !exact && math.Abs(x) > 1<<53, dst.CanInt() && dst.OverflowInt(n):
		// Past 2⁵³ a float may not be the integer that was written.
		return v.Errorf("%s is too large; give a smaller whole number", v)
	case dst.CanUint():
		dst.SetUint(uint64(n))
	default:
		dst.SetInt(n)
	}
	return nil
}

// bounded returns v as a number within the bounds of tag.
func (v Value) bounded(want string, tag reflect.StructTag) (float64, error) {
	x, ok := v.Number()
	switch {
	case !ok, math.IsNaN(x):
		return 0, v.mismatch(want)
	case math.IsInf(x, 0) && tag.Get("inf") != "ok":
		return 0, v.Errorf("must be finite, not %s", v)
	case x <= 0 && tag.Get("positive") == "true":
		return 0, v.Errorf("must be greater than 0, not %s", v)
	}
	for _, side := range []struct {
		tag, words string
		sign       float64
	}{{"min", "at least", -1}, {"max", "at most", 1}} {
		text, ok := tag.Lookup(side.tag)
		if !ok {
			continue
		}
		bound, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, fmt.Errorf("settings: the %s tag for %s: %w", side.tag, v.key, err)
		}
		if side.sign*x > side.sign*bound {
			return 0, v.Errorf("must be %s %s, not %s", side.words, formatNumber(bound), v)
		}
	}
	return x, nil
}

// mismatch reports a value of the wrong type, with a remedy for the usual slips.
func (v Value) mismatch(want string) error {
	hint := ""
	switch data := v.data.(type) {
	case string:
		_, notNumber := strconv.ParseFloat(strings.TrimSpace(strings.Replace(data, ",", ".", 1)), 64)
		switch {
		case strings.HasSuffix(want, "number") && notNumber == nil && strings.Contains(data, ","):
			hint = "; " + commaRemedy
		case strings.HasSuffix(want, "number") && notNumber == nil, want == "true or false" && strings.Contains(want, data):
			hint = "; remove the quotes"
		}
	case []Value:
		if len(data) > 0 && strings.HasPrefix(want, "a table") {
			if _, ok := data[0].Table(); ok {
				return v.Errorf("must be a single table; write [%s] once, in single brackets", v.key)
			}
		}
	}
	return v.Errorf("must be %s, not %s%s", want, v.describe(), hint)
}
