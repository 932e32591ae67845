package compare

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/stages/internal/summary"
)

// setting returns the value of a key, and whether the files tell it.
func (p *Point) setting(key string) (string, bool) {
	if i := slices.IndexFunc(p.Swept, func(s summary.Setting) bool { return s.Key == key }); i >= 0 {
		return p.Swept[i].Value, true
	}
	value, ok := p.Resolved[key]
	return value, ok
}

// identity spells out the point's values of some keys, with each number in one form.
func (p *Point) identity(keys []string) string {
	values := make([]string, len(keys))
	for i, key := range keys {
		values[i], _ = p.setting(key)
		_, err := strconv.ParseUint(values[i], 10, 64) // a seed may have more digits than a float64
		if x, ok := (summary.Setting{Value: values[i]}).Number(); ok && (err != nil || x < 1<<53) {
			values[i] = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	return strings.Join(values, "\x00")
}

// match finds, for each point of before, those of after that have its settings. Only
// the keys count that either side sweeps and that both can tell. A point has several
// matches only if they differ in another key.
func match(before, after *Experiment) (matches [][]*Point, unmatched []*Point) {
	all := slices.Concat(before.Points, after.Points)
	keys := slices.DeleteFunc(slices.Concat(before.Points[0].Keys(), after.Points[0].Keys()), func(key string) bool {
		return slices.ContainsFunc(all, func(p *Point) bool {
			_, known := p.setting(key)
			return !known
		})
	})
	free, taken := map[string][]*Point{}, map[*Point]bool{}
	for _, p := range after.Points {
		free[p.identity(keys)] = append(free[p.identity(keys)], p)
	}
	for _, p := range before.Points {
		found := free[p.identity(keys)]
		differs := func(q *Point) bool { return !slices.Equal(q.Swept, found[0].Swept) }
		if len(found) > 0 && !slices.ContainsFunc(found, differs) {
			found, free[p.identity(keys)] = found[:1], found[1:]
		}
		for _, q := range found {
			taken[q] = true
		}
		matches = append(matches, found)
	}
	return matches, slices.DeleteFunc(slices.Clone(after.Points), func(p *Point) bool { return taken[p] })
}
