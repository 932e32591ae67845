package settings

import (
	"slices"
	"strings"
)

// A Point is the settings at one point of a sweep.
type Point struct {
	Table *Table
}

// Expand returns the swept keys, in order of first appearance, and the points
// of root's sweep: root without its "sweep" key, with the point's values laid
// over it. Without a sweep there is one point.
//
// Each key of [sweep] is a dotted setting with a list of values, one value, or
// a range { from, to, points or step, scale = "linear" or "log" }. Several keys
// give their product, the first slowest; zip = ["a", "b"], or a list of such
// lists, makes keys move together. So does a design { kind, points, seed }, for
// all ranges that have neither points nor step. Several [[sweep]] tables give
// their union. A point that repeats an earlier one is dropped.
//
// More than limit points, repeats included, are refused before any is built.
func Expand(root *Table, limit int) (keys []string, points []Point, err error) {
	sweeps, err := sweepsOf(root)
	if err != nil {
		return nil, nil, err
	}
	grids := make([]grid, len(sweeps))
	total := 0.0 // A float cannot wrap around.
	for i, s := range sweeps {
		if grids[i], err = gridOf(s); err != nil {
			return nil, nil, err
		}
		if total += grids[i].size(); total > float64(limit) {
			return nil, nil, s.at.errorf(sweepKey, "%s points are more than the limit of %d; sweep fewer values, or split the experiment",
				formatNumber(total), limit)
		}
		for _, a := range s.axes {
			if !slices.Contains(keys, a.name()) {
				keys = append(keys, a.name())
			}
		}
		if len(keys) > maxAxes {
			return nil, nil, s.at.errorf(sweepKey, "at most %d keys may be swept", maxAxes)
		}
	}

	base := root.Without(sweepKey).orEmpty()
	seen := make(map[string]bool, int(total))
	for _, g := range grids {
		tables, err := g.layOver(base.entries)
		if err != nil {
			return nil, nil, err
		}
		for _, table := range tables {
			if id := table.identity(keys); !seen[id] {
				seen[id] = true
				points = append(points, Point{base.withEntries(table)})
			}
		}
	}
	return keys, points, nil
}

// A grid is the product of a sweep's groups of axes.
type grid []dimension

// A dimension is axes that move together, each with its values.
type dimension struct {
	axes   []axis
	series []series
}

func gridOf(s sweep) (grid, error) {
	groups, err := s.groups()
	if err != nil {
		return nil, err
	}
	g := make(grid, len(groups))
	for j, group := range groups {
		if g[j].series, err = s.series(group); err != nil {
			return nil, err
		}
		for _, i := range group {
			g[j].axes = append(g[j].axes, s.axes[i])
		}
	}
	return g, nil
}

func (g grid) size() float64 {
	size := 1.0
	for _, d := range g {
		size *= float64(d.series[0].count)
	}
	return size
}

// layOver returns base with each point of the grid laid over it.
func (g grid) layOver(base entries) ([]entries, error) {
	tables := []entries{base}
	for _, d := range g {
		values := make([][]Value, len(d.axes))
		for j := range values {
			values[j] = d.series[j].values()
		}
		product := make([]entries, 0, len(tables)*len(values[0]))
		for _, outer := range tables {
			for i := range values[0] {
				table := outer
				for j, a := range d.axes {
					if err := table.reach(a.key, values[j][i]); err != nil {
						return nil, err
					}
					table = table.overlay(a.key, values[j][i])
				}
				product = append(product, table)
			}
		}
		tables = product
	}
	return tables, nil
}

// identity is equal for tables that agree on the given keys.
func (table entries) identity(keys []string) string {
	var id strings.Builder
	for _, key := range keys {
		v, _ := table.find(key)
		id.WriteString(v.identity())
		id.WriteByte(';')
	}
	return id.String()
}
