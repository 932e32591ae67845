package summary

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/vec"
)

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
