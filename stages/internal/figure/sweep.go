package figure

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// maxSeries is the number of colours, past which lines cannot be told apart.
const maxSeries = 8

// A sweep is the points of a figure, arranged along one swept key.
type sweep struct {
	key      string
	axis     chart.Axis
	position func(*summary.Point) float64
	keys     []string // those that tell the series apart
	series   [][]*summary.Point
	joined   bool // neighbours in a series differ in nothing that a line would hide
}

// sweepOver makes a series for each value of Series and of any other setting that it
// and x leave open. If those are too many, only Series splits the points. Then, and in
// a design, they are not joined.
func (d *drawing) sweepOver(x string, points []*summary.Point) (s sweep) {
	s.key = x
	s.axis, s.position = sweepAxis(points, x)
	var given []string
	if d.Series != "" {
		given = []string{d.Series}
	}
	s.keys = summary.Distinguishing(points, given, x)
	s.series = summary.Split(points, s.keys...)
	asked := summary.Split(points, given...)
	tooMany := len(s.series) > max(maxSeries, len(asked))
	if tooMany {
		s.keys, s.series = given, asked
	}
	s.joined = !tooMany && !isDesign(points, x)
	return s
}

// replicates gathers the points that differ only in seeds, other than a seed on an axis.
func replicates(points []*summary.Point, axes ...string) (groups []summary.Replicates) {
	for _, part := range summary.Split(points, append(summary.Varying(points), axes...)...) {
		groups = append(groups, part)
	}
	return groups
}

// fewSeries keeps, of a grid with too many series along x, five from the first to the last.
func fewSeries(points []*summary.Point, x string) (kept []*summary.Point) {
	const few = 5
	series := summary.Split(points, summary.Distinguishing(points, nil, x)...)
	if len(series) <= maxSeries || isDesign(points, x) {
		return points
	}
	for i := range few {
		kept = append(kept, series[i*(len(series)-1)/(few-1)]...)
	}
	return kept
}

// isDesign reports whether another key takes a new value with each value of x, and rises
// and falls along it, as in a random or Sobol design. Keys that are swept in step do not.
func isDesign(points []*summary.Point, x string) bool {
	const least = 4 // values of x; fewer are soon read off the table
	parts := summary.Split(points, x)
	number := func(p *summary.Point, key string) float64 {
		value, _ := p.Get(key).Number()
		return value
	}
	slices.SortStableFunc(parts, func(a, b []*summary.Point) int { return cmp.Compare(number(a[0], x), number(b[0], x)) })
	if _, numeric := points[0].Get(x).Number(); !numeric || len(parts) < least {
		return false
	}
	return slices.ContainsFunc(summary.Varying(points), func(key string) bool {
		var rises, falls bool
		for i := 1; i < len(parts); i++ {
			change := number(parts[i][0], key) - number(parts[i-1][0], key)
			rises, falls = rises || change > 0, falls || change < 0
		}
		return rises && falls && 2*len(summary.Split(points, key)) > len(parts)
	})
}

// sweepAxis returns the axis of a key, and a point's place on it. Values that are
// not all numbers become categories.
func sweepAxis(points []*summary.Point, key string) (chart.Axis, func(*summary.Point) float64) {
	heading, _ := summary.Heading(key)
	axis := chart.Axis{Label: chart.Escape(heading)}
	parts, places := summary.Split(points, key), map[string]float64{}
	var numbers []float64
	for _, part := range parts {
		axis.Categories = append(axis.Categories, chart.Escape(part[0].Get(key).Text()))
		if x, ok := part[0].Get(key).Number(); ok {
			numbers = append(numbers, x)
		}
	}
	if len(numbers) == len(parts) {
		axis.Categories, axis.Log = nil, suitsLog(numbers)
	} else {
		numbers = counting(len(parts), 0, 1)
	}
	for i, part := range parts {
		places[part[0].Get(key).Value] = numbers[i]
	}
	return axis, func(p *summary.Point) float64 { return places[p.Get(key).Value] }
}

// suitsLog reports whether places span decades and crowd at the low end. Evenly
// spaced ones that merely begin near zero do not.
func suitsLog(places []float64) bool {
	_, high := extent(places)
	crowding := 0
	for _, x := range places {
		if x < high/4 {
			crowding++
		}
	}
	return spansDecades(places) && 2*crowding >= len(places)
}

func statisticOf(statistic, component string) summary.Quantity {
	return summary.Quantity(statistic + "(" + component + ")")
}

// isCentre reports whether q is a posterior mean or median.
func isCentre(q summary.Quantity) bool {
	return strings.HasPrefix(string(q), "mean(") || strings.HasPrefix(string(q), "q50(")
}

type curve struct {
	chart.Line
	errors  chart.ErrorBars
	doubted chart.Points
	joined  bool
}

// curve measures q along the i-th series. The bars are the 90% interval about a
// posterior mean or median, and otherwise one standard error.
func (s sweep) curve(i int, points []*summary.Point, q summary.Quantity) (c curve) {
	const crowded = 40 // markers
	c.Label, c.Color, c.Marker, c.joined = describe(points[0], s.keys), chart.Series(i), marker(i), s.joined
	groups := replicates(points, s.key)
	if len(groups) > crowded {
		c.Marker = chart.Dot
	}
	if len(groups) > crowded && len(s.series) == 1 {
		c.errors.Color = chart.Sky // or the bars would hide the dots
	}
	slices.SortStableFunc(groups, func(a, b summary.Replicates) int { return cmp.Compare(s.position(a[0]), s.position(b[0])) })
	for _, group := range groups {
		x, m := s.position(group[0]), group.Measure(q)
		c.X, c.Y = append(c.X, x), append(c.Y, m.Value)
		low, high := m.Value-m.Error, m.Value+m.Error
		if name, _ := q.Component(); isCentre(q) {
			low, high = group.Measure(statisticOf("q05", name)).Value, group.Measure(statisticOf("q95", name)).Value
			if i == 0 {
				c.errors.Label = "90% posterior interval"
			}
		}
		if low < high {
			c.errors.X, c.errors.Low, c.errors.High = append(c.errors.X, x), append(c.errors.Low, low), append(c.errors.High, high)
		}
		if q.RestsOnESS() && !group.Converged() {
			c.doubted.X, c.doubted.Y = append(c.doubted.X, x), append(c.doubted.Y, m.Value)
		}
	}
	return c
}

func (c curve) layers() []chart.Layer {
	c.errors.Color = cmp.Or(c.errors.Color, c.Color)
	layers := []chart.Layer{c.errors, c.Line}
	if !c.joined {
		layers[1] = chart.Points{Label: c.Label, Color: c.Color, Marker: c.Marker, X: c.X, Y: c.Y}
	}
	if len(c.doubted.X) > 0 {
		layers = append(layers, notConverged(c.doubted))
	}
	return layers
}

func notConverged(places chart.Points) chart.Points {
	places.Label, places.Color, places.Marker = "not converged", chart.Black, chart.Cross
	return places
}
