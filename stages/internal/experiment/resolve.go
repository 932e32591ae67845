package experiment

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// resolve lists a point's settings, defaults included, for the manifest and for
// selecting points.
func resolve(kind string, p *Point, given pointTables) []result.Setting {
	all := flat{{Key: "seed", Value: fmt.Sprint(p.Seed)}, {Key: "model.kind", Value: kind}}
	all.add("model", reflect.ValueOf(model.Keys(p.Model)))
	all.add("noise", reflect.ValueOf(given.Noise))
	all.add("data", reflect.ValueOf(given.Data))
	if p.Problem.Prior != nil {
		all.add("prior", reflect.ValueOf(given.Prior))
	}
	all.add("map", reflect.ValueOf(p.Search))
	all.add("sampler", reflect.ValueOf(p.Sampler))
	return all
}

type flat []result.Setting

func (f *flat) add(key string, v reflect.Value) {
	if v = reflect.Indirect(v); !v.IsValid() || v.Kind() == reflect.Slice && v.Len() == 0 {
		return
	}
	if raw, ok := reflect.TypeAssert[settings.Value](v); ok {
		f.addRaw(key, raw)
		return
	}
	if v.Kind() != reflect.Struct {
		*f = append(*f, result.Setting{Key: key, Value: text(v)})
		return
	}
	for field, value := range v.Fields() {
		if name := field.Tag.Get("toml"); name == "" && field.Anonymous {
			f.add(key, value)
		} else if name != "" && name != "-" && field.IsExported() {
			f.add(key+"."+name, value)
		}
	}
}

func (f *flat) addRaw(key string, v settings.Value) {
	if table, ok := v.Table(); ok {
		for _, leaf := range table.Leaves() {
			f.addRaw(key+"."+leaf.Key, leaf.Value)
		}
	} else if !v.IsZero() {
		*f = append(*f, result.Setting{Key: key, Value: v.String()})
	}
}

// text writes a value as settings.Value does. A list of one is its element.
func text(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Float64:
		return strconv.FormatFloat(v.Float(), 'g', -1, 64)
	case reflect.Slice, reflect.Array:
		elements := make([]string, v.Len())
		for i := range elements {
			elements[i] = text(v.Index(i))
		}
		if len(elements) == 1 {
			return elements[0]
		}
		return "[" + strings.Join(elements, ", ") + "]"
	default:
		return fmt.Sprint(v)
	}
}

// Get returns a resolved setting, and whether the point has it.
func (p *Point) Get(key string) (result.Setting, bool) {
	for _, settings := range [][]result.Setting{p.Resolved, p.Label.Swept} {
		for _, s := range settings {
			if s.Key == key && s.Value != "" {
				return s, true
			}
		}
	}
	return result.Setting{Key: key}, false
}

// swept returns the value of a swept key. It is a default if another of the
// file's sweeps names the key, and a table as written if the sweep lists tables.
func (p *Point) swept(t *settings.Table, key string) result.Setting {
	s, ok := p.Get(key)
	if v, given := t.Get(key); !ok && given {
		s.Value = v.String()
	}
	return s
}
