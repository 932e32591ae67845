package result

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A Setting is a key with its value as text.
type Setting struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

// Number returns the value if it is a number.
func (s Setting) Number() (float64, bool) {
	x, err := strconv.ParseFloat(s.Value, 64)
	return x, err == nil && !math.IsNaN(x)
}

// Is reports whether the value equals another, as a number if both are.
func (s Setting) Is(value string) bool {
	x, ok := s.Number()
	y, ok2 := Setting{Value: value}.Number()
	return s.Value == value || ok && ok2 && x == y
}

// A Label tells a point from the others of its sweep.
type Label struct {
	Index   int       `json:"index"`
	Sampler string    `json:"sampler"`
	Swept   []Setting `json:"swept"`
}

// Get returns a swept setting. Its value is empty if the point has none.
func (l Label) Get(key string) Setting {
	for _, s := range l.Swept {
		if s.Key == key {
			return s
		}
	}
	return Setting{Key: key}
}

// Describe lists the given settings, leaving out those that the point lacks.
func (l Label) Describe(keys []string) string {
	var parts []string
	for _, key := range keys {
		if value := l.Get(key).Value; value != "" {
			parts = append(parts, key+" = "+value)
		}
	}
	return strings.Join(parts, ", ")
}

// Keys returns the swept keys.
func (l Label) Keys() []string {
	keys := make([]string, len(l.Swept))
	for i, s := range l.Swept {
		keys[i] = s.Key
	}
	return keys
}

// String names the point in a message.
func (l Label) String() string {
	name := "point " + strconv.Itoa(l.Index)
	if len(l.Swept) > 0 {
		name += " (" + l.Describe(l.Keys()) + ")"
	}
	return name
}

// IsSeed reports whether points that differ only in this key are replicates.
func IsSeed(key string) bool { return key == "seed" || key == "data.seed" }

// Varying returns the keys, other than seeds, that differ among the points.
func Varying(points []*Point) []string {
	var keys []string
	for _, s := range points[0].Swept {
		differs := func(p *Point) bool { return p.Get(s.Key) != s }
		if !IsSeed(s.Key) && slices.ContainsFunc(points, differs) {
			keys = append(keys, s.Key)
		}
	}
	return keys
}

// Distinguishing adds to keys until they, with the key given, tell apart all
// points that are not replicates.
func Distinguishing(points []*Point, keys []string, given string) []string {
	for _, part := range Split(points, append([]string{given}, keys...)...) {
		if open := Varying(part); len(open) > 0 {
			return Distinguishing(points, append(keys, open[0]), given)
		}
	}
	return keys
}

// Split gathers the points that agree in the given keys, in order of first
// appearance.
func Split(points []*Point, keys ...string) [][]*Point {
	var parts [][]*Point
	place := map[string]int{}
	for _, p := range points {
		id := p.Describe(keys)
		if _, ok := place[id]; !ok {
			place[id] = len(parts)
			parts = append(parts, nil)
		}
		parts[place[id]] = append(parts[place[id]], p)
	}
	return parts
}

// Replicates is one or more points that differ only in their seeds.
type Replicates []*Point

// Group gathers replicates.
func Group(points []*Point) []Replicates {
	var groups []Replicates
	for _, part := range Split(points, Varying(points)...) {
		groups = append(groups, part)
	}
	return groups
}

// Measure returns the mean of a quantity. Its error is the standard error over
// the replicates, or the one point's own.
func (r Replicates) Measure(q Quantity) Measure {
	values := make([]float64, len(r))
	for i, p := range r {
		m := p.Measure(q)
		if len(r) == 1 || math.IsNaN(m.Value) {
			return m
		}
		values[i] = m.Value
	}
	k := float64(len(r))
	mean, squares := vec.Sum(values)/k, 0.0
	for _, x := range values {
		squares += (x - mean) * (x - mean)
	}
	return Measure{Quantity: q, Value: mean, Error: math.Sqrt(squares / (k - 1) / k)}
}

// Converged reports whether every replicate did.
func (r Replicates) Converged() bool {
	return !slices.ContainsFunc(r, func(p *Point) bool { return !p.Converged() })
}
