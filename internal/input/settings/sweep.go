package settings

import (
	"slices"
	"strings"
)

const (
	sweepKey  = "sweep"
	zipKey    = "zip"
	designKey = "design"
	maxAxes   = 100 // swept keys in one sweep
)

// A sweep is one [sweep] table, with its keys in dotted form.
type sweep struct {
	at     origin
	axes   []axis
	zip    Value
	design Value
}

// An axis is a swept key with its list, range or single value.
type axis struct {
	key  []string
	spec Value
}

func (a axis) name() string { return strings.Join(a.key, ".") }

// sweepsOf reads the [sweep] table, or each [[sweep]] table, of root. No sweep
// is the same as an empty one.
func sweepsOf(root *Table) ([]sweep, error) {
	v, ok := root.Get(sweepKey)
	if !ok {
		return []sweep{{at: root.orEmpty().at}}, nil
	}
	var sweeps []sweep
	for _, element := range v.elements() {
		table, ok := element.data.(entries)
		if !ok {
			return nil, element.mismatch("a table, such as [sweep] with its keys below")
		}
		s := sweep{at: element.at}
		if err := s.addAxes(nil, table); err != nil {
			return nil, err
		}
		sweeps = append(sweeps, s)
	}
	if len(sweeps) == 0 {
		return nil, v.Errorf("the list is empty; remove it")
	}
	// Bare dotted keys are grouped by their first part; the file's order is that of the lines.
	for _, s := range sweeps {
		if !slices.ContainsFunc(s.axes, func(a axis) bool { return a.spec.at.commandLine }) {
			slices.SortStableFunc(s.axes, func(a, b axis) int { return a.spec.at.line - b.spec.at.line })
		}
	}
	return sweeps, nil
}

func (s *sweep) addAxes(prefix []string, table entries) error {
	for _, e := range table {
		a := axis{key: append(slices.Clip(prefix), splitKey(e.Key)...), spec: e.Value}
		a.spec.key = join(sweepKey, a.name())
		inner, isTable := e.Value.data.(entries)
		switch {
		case a.name() == zipKey:
			s.zip = a.spec
		case a.key[0] == designKey:
			s.setDesign(a.key[1:], a.spec)
		case len(a.key) > maxDepth || slices.Contains(a.key, ""):
			return a.spec.Errorf(`this is not the name of a setting, such as "noise.sigma"`)
		case isTable && len(inner) > 0 && !isRange(inner):
			if err := s.addAxes(a.key, inner); err != nil {
				return err
			}
		case s.index(a.name()) >= 0:
			return a.spec.Errorf("is swept twice in one sweep; keep one of the two")
		case len(s.axes) == maxAxes:
			return a.spec.Errorf("a sweep may have at most %d keys", maxAxes)
		default:
			s.axes = append(s.axes, a)
		}
	}
	return nil
}

// splitKey splits the quoted key "noise.sigma" as TOML splits the bare one.
func splitKey(key string) []string {
	s := scanner{text: key}
	if parts, ok := s.key(); ok && s.pos == len(key) {
		return parts
	}
	return strings.Split(key, ".")
}

func (s *sweep) index(name string) int {
	return slices.IndexFunc(s.axes, func(a axis) bool { return a.name() == name })
}

// value writes the sweep as a table that sweepsOf reads back.
func (s *sweep) value() Value {
	var table entries
	for _, a := range s.axes {
		parts := make([]string, len(a.key))
		for i, part := range a.key {
			parts[i] = quoteKey(part)
		}
		table = append(table, Setting{strings.Join(parts, "."), a.spec})
	}
	if !s.zip.IsZero() {
		table = append(table, Setting{zipKey, s.zip})
	}
	if !s.design.IsZero() {
		table = append(table, Setting{designKey, s.design})
	}
	return Value{data: table, at: s.at}
}
