package figure

import (
	"cmp"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// curves shows quantities against the swept setting X, with their standard
// errors. CPU times share a panel; every other quantity has
// its own.
func curves(d *drawing) chart.Figure {
	axis, position := d.sweepAxis()
	keys := d.seriesKeys()
	series := summary.Split(d.points, keys...)
	f := chart.Figure{SharedLegend: len(series) > 1}
	times := chart.Panel{X: axis, Y: chart.Axis{Label: "CPU time (s)", Log: true}}
	for k, q := range d.Quantities {
		panel := chart.Panel{X: axis, Y: chart.Axis{Label: chart.Escape(q.Label())}}
		var drawn [][]float64
		for i, points := range series {
			c := measureCurve(summary.Split(points, d.X), q, position)
			c.Label, c.Color, c.Marker = describe(points[0], keys), chart.Series(i), marker(i)
			if !q.Timed() {
				panel.Layers, drawn = append(panel.Layers, c.layers()...), append(drawn, c.Y, c.errors.High)
				continue
			}
			// Samplers share the forward model, so one curve stands for them all.
			shared := q == summary.CPUPerForward && slices.Equal(keys, []string{"sampler.kind"})
			switch {
			case shared && i > 0:
				continue
			case shared:
				c.Label, c.Color = timeLabel(q), chart.Black
			case len(series) == 1:
				c.Label, c.Color = timeLabel(q), chart.Series(k)
			default:
				c.Label += ", " + timeLabel(q)
			}
			if c.Marker = marker(k); q == summary.CPUPerESS {
				c.Marker, c.Dash = chart.Ring, chart.Dashed
			}
			times.Layers = append(times.Layers, c.layers()...)
		}
		if panel.Y.Log = spansDecades(drawn...); !q.Timed() {
			// From zero, so that a change within the noise does not look like a trend.
			if low, high := extent(drawn...); !panel.Y.Log && low >= 0 && q != summary.RHat {
				panel.Y.Max = 1.1 * high
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	if len(times.Layers) > 0 {
		f.Panels = append(f.Panels, times)
	}
	return f
}

// marker tells the i-th curve from the others where colour cannot.
func marker(i int) chart.Marker {
	markers := []chart.Marker{chart.Circle, chart.Triangle, chart.Square, chart.Diamond}
	return markers[i%len(markers)]
}

func timeLabel(q summary.Quantity) string {
	switch q {
	case summary.CPUPerForward:
		return "one forward solve"
	case summary.CPUPerDraw:
		return "one draw"
	case summary.CPUPerESS:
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
	return summary.Distinguishing(d.points, keys, d.X)
}

// sweepAxis returns the axis of X, and a point's place on it. Values that are
// not all numbers become categories.
func (d *drawing) sweepAxis() (chart.Axis, func(*summary.Point) float64) {
	heading, _ := summary.Heading(d.X)
	axis := chart.Axis{Label: chart.Escape(heading)}
	var values []string
	var numbers []float64
	for _, part := range summary.Split(d.points, d.X) {
		values = append(values, part[0].Get(d.X).Value)
		axis.Categories = append(axis.Categories, chart.Escape(part[0].Get(d.X).Text()))
		if x, ok := part[0].Get(d.X).Number(); ok {
			numbers = append(numbers, x)
		}
	}
	if len(numbers) == len(values) {
		axis.Categories, axis.Log = nil, spansDecades(numbers)
	} else {
		numbers = counting(len(values), 0, 1)
	}
	return axis, func(p *summary.Point) float64 { return numbers[slices.Index(values, p.Get(d.X).Value)] }
}

type curve struct {
	chart.Line
	errors  chart.ErrorBars
	doubted chart.Points
}

func measureCurve(groups [][]*summary.Point, q summary.Quantity, position func(*summary.Point) float64) (c curve) {
	slices.SortStableFunc(groups, func(a, b []*summary.Point) int { return cmp.Compare(position(a[0]), position(b[0])) })
	for _, points := range groups {
		group := summary.Replicates(points)
		x, m := position(group[0]), group.Measure(q)
		c.X, c.Y = append(c.X, x), append(c.Y, m.Value)
		if m.Error > 0 {
			c.errors.X, c.errors.Low, c.errors.High = append(c.errors.X, x), append(c.errors.Low, m.Value-m.Error), append(c.errors.High, m.Value+m.Error)
		}
		if q.RestsOnESS() && !group.Converged() {
			c.doubted.X, c.doubted.Y = append(c.doubted.X, x), append(c.doubted.Y, m.Value)
		}
	}
	return c
}

func (c curve) layers() []chart.Layer {
	c.errors.Color = c.Color
	layers := []chart.Layer{c.errors, c.Line}
	if len(c.doubted.X) > 0 {
		c.doubted.Label, c.doubted.Color, c.doubted.Marker = "not converged", chart.Black, chart.Cross
		layers = append(layers, c.doubted)
	}
	return layers
}
