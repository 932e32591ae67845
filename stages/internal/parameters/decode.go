package parameters

import (
	"math"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/internal/input/suggest"
	"github.com/rtolab/rtolab/solvers/formula"
)

// line is the keys of a parameter, beside its prior's two arguments.
type line struct {
	Shape float64  `toml:"shape" positive:"true"`
	DF    float64  `toml:"df" positive:"true"`
	Lower *float64 `toml:"lower" inf:"ok"`
	Upper *float64 `toml:"upper" inf:"ok"`
	Start *float64 `toml:"start"`
	By    string   `toml:"by"`
	Count int      `toml:"count" min:"1" max:"1e7"`
	Input *bool    `toml:"input"`
	fieldKeys
}

// Decode reads [parameters], which may be nil. Fields read their points with the
// function given.
func Decode(t *settings.Table, points PointReader) (list []Parameter, err error) {
	for _, name := range t.Keys() {
		v, err := entry(t, name)
		if err != nil {
			return nil, err
		}
		p, err := decodeParameter(name, v, points)
		if err != nil {
			return nil, err
		}
		list = append(list, p)
	}
	return list, nil
}

// NewSet joins the parameters with [derived] and with the prior.scale of a model
// that has its own prior; both may be absent. It checks all that depends on
// neither the model nor the data.
func NewSet(list []Parameter, derived *settings.Table, ownScale settings.Value) (*Set, error) {
	s := &Set{Parameters: list, OwnScale: Argument{Value: 1}}
	for _, name := range derived.Keys() {
		v, err := entry(derived, name)
		if err != nil {
			return nil, err
		}
		text, ok := v.Text()
		if !ok {
			return nil, v.Errorf(`give a formula in quotes, as in half_life = "log(2)/k"`)
		}
		if s.find(name) != nil {
			return nil, v.Errorf("a parameter has this name too; rename one of the two")
		}
		if _, err := formula.Parse(text); err != nil {
			return nil, v.Errorf("%v", err)
		}
		s.Derived = append(s.Derived, Derived{name, text})
	}
	if !ownScale.IsZero() {
		var err error
		if s.OwnScale, err = decodeArgument("scale", ownScale); err != nil {
			return nil, err
		}
	}
	return s, s.link()
}

// entry returns the value of one of a table's own keys, which must serve as a name.
func entry(t *settings.Table, name string) (settings.Value, error) {
	v, ok := t.Get(name)
	if !ok || strings.TrimSpace(name) == "" || strings.ContainsAny(name, ".[]`") {
		return v, t.Errorf("", "the name %q is empty, or has a dot, a bracket or a backquote; rename it", name)
	}
	return v, nil
}

func decodeParameter(name string, v settings.Value, points PointReader) (p Parameter, err error) {
	p = Parameter{Name: name, Kind: fixed}
	t, isTable := v.Table()
	if value, ok := v.Number(); ok && math.Abs(value) <= math.MaxFloat64 {
		p.Value = value
		return p, nil
	} else if !isTable {
		return p, v.Errorf(`give a finite number to fix it, or a prior such as { kind = "normal", mean = 0, sd = 1 }; a formula belongs under [derived]`)
	}
	k, err := decodeKind(t)
	if err != nil {
		return p, err
	}
	p.Kind = k.name
	if err := p.decodeArguments(k, t); err != nil {
		return p, err
	}
	given := line{fieldKeys: fieldKeys{Smoothness: 1}}
	if err := t.Without(slices.Concat([]string{"kind"}, k.location, k.scale)...).Decode(&given); err != nil {
		return p, err
	}
	p.Shape, p.Start, p.By, p.Count, p.Input = max(given.Shape, given.DF), given.Start, given.By, given.Count, given.Input
	if valueOr(given.Lower, math.Inf(-1)) > math.Inf(-1) {
		p.Lower = given.Lower
	}
	if valueOr(given.Upper, math.Inf(1)) < math.Inf(1) {
		p.Upper = given.Upper
	}
	switch {
	case k.shape != "" && !t.Has(k.shape):
		return p, k.missing(t, k.shape)
	case t.Has("by") && p.By == "":
		return p, t.Errorf("by", `give the name of a column, as in by = "subject"`)
	case p.By != "" && p.Count > 0:
		return p, t.Errorf("count", "by already gives one parameter for each label; remove one of the two")
	case k.name == fieldKind:
		if p.Field, err = given.field(t, points); err != nil {
			return p, err
		}
		p.Count = p.Field.Count
	}
	return p, nil
}

// decodeKind also refuses the keys that the kind does not have.
func decodeKind(t *settings.Table) (kind, error) {
	var names, allKeys []string
	for _, k := range kinds {
		names, allKeys = append(names, k.name), append(allKeys, k.keys()...)
	}
	name := "normal"
	if v, ok := t.Get("kind"); ok {
		name = v.String()
	}
	k, ok := kindOf(name)
	if nearest, near := suggest.Nearest(name, names); !ok && near {
		return k, t.Errorf("kind", "%q is unknown; did you mean %q?", name, nearest)
	} else if !ok {
		return k, t.Errorf("kind", "%q is unknown; give one of %s", name, strings.Join(names, ", "))
	}
	for _, key := range t.Keys() {
		if slices.Contains(k.keys(), key) {
			continue
		}
		if nearest, near := suggest.Nearest(key, k.keys()); near && !slices.Contains(allKeys, key) {
			return k, t.Errorf(key, "unknown key; did you mean %q?", nearest)
		}
		return k, t.Errorf(key, "the kind %q does not use this key; remove it, or give another kind. Its keys are %s", k.name, strings.Join(k.keys()[1:], ", "))
	}
	return k, nil
}

func (k kind) missing(t *settings.Table, key string) error {
	return t.Errorf(key, "missing; give it, as in { kind = %q, %s }", k.name, k.example)
}

func (p *Parameter) decodeArguments(k kind, t *settings.Table) (err error) {
	if p.Location, err = oneArgument(t, k.location); err != nil {
		return err
	}
	if p.Scale, err = oneArgument(t, k.scale); err != nil {
		return err
	}
	switch {
	case k.bounded && p.Location.Key == "":
		return k.missing(t, k.location[0])
	case p.Scale.Key == "":
		return k.missing(t, k.scale[0])
	}
	return nil
}

// oneArgument decodes the one of the keys that the table has, if any.
func oneArgument(t *settings.Table, keys []string) (a Argument, err error) {
	for _, key := range keys {
		v, ok := t.Get(key)
		if !ok {
			continue
		}
		if a.Key != "" {
			return a, v.Errorf("%s already says this; remove one of the two", a.Key)
		}
		if a, err = decodeArgument(key, v); err != nil {
			return a, err
		}
	}
	return a, nil
}

func decodeArgument(key string, v settings.Value) (Argument, error) {
	if value, ok := v.Number(); ok && math.Abs(value) <= math.MaxFloat64 {
		return Argument{Value: value, Key: key}, nil
	}
	if name, _ := v.Text(); strings.Trim(name, "` ") != "" {
		return Argument{Name: strings.Trim(name, "` "), Key: key}, nil
	}
	return Argument{}, v.Errorf("give a finite number, or the name of a parameter in quotes")
}
