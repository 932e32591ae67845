package figure

import (
	"cmp"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/chart"
	"github.com/rtolab/rtolab/stages/internal/names"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// curves shows quantities against the swept setting X, with standard errors
// where there are replicates. CPU times share a panel; every other quantity has
// its own.
func curves(d *drawing) chart.Figure {
	axis, position := d.sweepAxis()
	keys := d.seriesKeys()
	series := result.Split(d.points, keys...)
	f := chart.Figure{SharedLegend: len(series) > 1}
	times := chart.Panel{X: axis, Y: chart.Axis{Label: "CPU time (s)", Log: true}}
	timeCurves := 0
	for _, q := range d.Quantities {
		panel := chart.Panel{X: axis, Y: chart.Axis{Label: chart.Escape(names.Quantity(q))}}
		var drawn [][]float64
		for i, points := range series {
			c := measureCurve(result.Split(points, d.X), q, position)
			label := describe(points[0], keys)
			switch {
			case !q.Timed():
				panel.Layers, drawn = append(panel.Layers, c.layers(label, i)...), append(drawn, c.y)
			case q == result.CPUPerForward && i > 0 && slices.Equal(keys, []string{"sampler.kind"}):
				// Samplers share the forward model.
			case q == result.CPUPerForward && slices.Equal(keys, []string{"sampler.kind"}), label == "":
				times.Layers, timeCurves = append(times.Layers, c.layers(timeLabel(q), timeCurves)...), timeCurves+1
			case q != result.CPUPerESS || i == 0 || c.trusted:
				times.Layers, timeCurves = append(times.Layers, c.layers(timeLabel(q)+", "+label, timeCurves)...), timeCurves+1
			}
		}
		if panel.Y.Log = spansDecades(drawn...); !q.Timed() {
			f.Panels = append(f.Panels, panel)
		}
	}
	if timeCurves > 0 {
		f.SharedLegend = f.SharedLegend && len(f.Panels) > 0
		f.Panels = append(f.Panels, times)
	}
	return f
}

func timeLabel(q result.Quantity) string {
	switch q {
	case result.CPUPerForward:
		return "one forward solve"
	case result.CPUPerDraw:
		return "one draw"
	case result.CPUPerESS:
		return "one effective draw"
	default:
		return "set-up"
	}
}

// seriesKeys returns Series, and any other setting that X and it leave open.
func (d *drawing) seriesKeys() (keys []string) {
	if d.Series != "" {
		keys = []string{d.Series}
	}
	return result.Distinguishing(d.points, keys, d.X)
}

// sweepAxis returns the axis of X, and a point's place on it. Values that are
// not all numbers become categories.
func (d *drawing) sweepAxis() (chart.Axis, func(*result.Point) float64) {
	heading, _ := names.Key(d.X)
	axis := chart.Axis{Label: chart.Escape(heading)}
	var values []string
	var numbers []float64
	for _, part := range result.Split(d.points, d.X) {
		values = append(values, part[0].Get(d.X).Value)
		axis.Categories = append(axis.Categories, chart.Escape(names.Value(part[0].Get(d.X))))
		if x, ok := part[0].Get(d.X).Number(); ok {
			numbers = append(numbers, x)
		}
	}
	if len(numbers) == len(values) {
		axis.Categories, axis.Log = nil, spansDecades(numbers)
	} else {
		numbers = counting(len(values), 0, 1)
	}
	return axis, func(p *result.Point) float64 { return numbers[slices.Index(values, p.Get(d.X).Value)] }
}

type curve struct {
	x, y, low, high []float64
	trusted         bool // whether any of its chains converged
}

func measureCurve(groups [][]*result.Point, q result.Quantity, position func(*result.Point) float64) (c curve) {
	slices.SortStableFunc(groups, func(a, b []*result.Point) int { return cmp.Compare(position(a[0]), position(b[0])) })
	for _, points := range groups {
		group := result.Replicates(points)
		m := group.Measure(q)
		if len(group) == 1 {
			m.Error = math.NaN()
		}
		c.x, c.y = append(c.x, position(group[0])), append(c.y, m.Value)
		c.low, c.high = append(c.low, m.Value-m.Error), append(c.high, m.Value+m.Error)
		c.trusted = c.trusted || group.Converged()
	}
	return c
}

// layers draws the i-th curve, told from the others by marker as well as colour.
func (c curve) layers(label string, i int) []chart.Layer {
	markers := []chart.Marker{chart.Circle, chart.Ring, chart.Triangle, chart.Square, chart.Diamond, chart.Cross}
	return []chart.Layer{
		chart.ErrorBars{Color: chart.Series(i), X: c.x, Low: c.low, High: c.high},
		chart.Line{Label: label, Color: chart.Series(i), Marker: markers[i%len(markers)], X: c.x, Y: c.y},
	}
}
