package experiment

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// resolve lists a point's settings, defaults included, for the manifest and for
// selecting points.
func resolve(p *Point, t *settings.Table, given pointTables, samplers []draw.Sampler) []summary.Setting {
	all := flat{{Key: "seed", Value: fmt.Sprint(p.Seed)}, {Key: "model.kind", Value: p.Problem.ModelKind}}
	all.add("model", reflect.ValueOf(problem.Keys(p.Model)))
	if sigma, _ := t.Get("noise.sigma"); given.sigma != nil {
		all.addRaw("noise.sigma", sigma)
	}
	all.add("noise", reflect.ValueOf(given.Noise))
	all.add("data", reflect.ValueOf(given.Data))
	if _, own := p.Model.(model.Parameterized); !own && !t.Has("parameters") {
		all.add("prior", reflect.ValueOf(given.Prior))
	}
	all.addRaw("prior.scale", given.ownScale)
	for _, table := range []string{"parameters", "derived"} {
		v, _ := t.Get(table)
		all.addRaw(table, v)
	}
	all.add("map", reflect.ValueOf(p.Search))
	keys := p.Sampler.samplerKeys
	keys.BatchKey = p.Sampler.Batch
	all.add("sampler", reflect.ValueOf(keys))
	for _, s := range samplers {
		all.add("sampler", reflect.ValueOf(s))
	}
	seen := map[string]bool{} // kinds of sampler share keys
	return slices.DeleteFunc(all, func(s summary.Setting) bool {
		repeated := seen[s.Key]
		seen[s.Key] = true
		return repeated
	})
}

type flat []summary.Setting

func (f *flat) add(key string, v reflect.Value) {
	if v = reflect.Indirect(v); !v.IsValid() || v.Kind() == reflect.Slice && v.Len() == 0 {
		return
	}
	if raw, ok := reflect.TypeAssert[settings.Value](v); ok {
		f.addRaw(key, raw)
		return
	}
	if v.Kind() != reflect.Struct {
		*f = append(*f, summary.Setting{Key: key, Value: text(v)})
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
		*f = append(*f, summary.Setting{Key: key, Value: v.String()})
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
func (p *Point) Get(key string) (summary.Setting, bool) {
	for _, settings := range [][]summary.Setting{p.Resolved, p.Label.Swept} {
		for _, s := range settings {
			if s.Key == key && s.Value != "" {
				return s, true
			}
		}
	}
	return summary.Setting{Key: key}, false
}

// swept returns the value of a swept key. It is a default if another of the
// file's sweeps names the key, and a table as written if the sweep lists tables.
func (l *loader) swept(p *Point, t *settings.Table, key string) summary.Setting {
	s, ok := p.Get(key)
	if v, given := t.Get(key); !ok && given {
		s.Value = v.String()
	}
	if kind, ok := draw.Find(l.Samplers, s.Value); ok && key == "sampler.kind" {
		s.Words = kind.Label
	}
	if key == "sampler.adapt" {
		s.Words = map[string]string{"true": "adapted", "false": "plain"}[s.Value]
	}
	return s
}
