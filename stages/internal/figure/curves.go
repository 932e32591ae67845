package figure

import (
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// curves shows quantities against the swept setting X, with their standard
// errors. CPU times share a panel; every other quantity has
// its own.
func curves(d *drawing) chart.Figure {
	s := d.sweepOver(d.X, d.points)
	axis, keys, series := s.axis, s.keys, s.series
	f := chart.Figure{SharedLegend: len(series) > 1 || slices.ContainsFunc(d.Quantities, isCentre)}
	times := chart.Panel{X: axis, Y: chart.Axis{Label: "CPU time (s)", Log: true}}
	for k, q := range d.Quantities {
		if _, ok := q.Component(); ok {
			f.Panels = append(f.Panels, s.estimatePanel(q))
			continue
		}
		panel := chart.Panel{X: axis, Y: chart.Axis{Label: chart.Escape(q.Label())}}
		var drawn [][]float64
		for i, points := range series {
			c := s.curve(i, points, q)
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
			if low, high := extent(drawn...); !panel.Y.Log && low >= 0 && q != summary.RHat && q != summary.LogEvidence {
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

// estimates shows the posterior means against a swept setting, with their 90% intervals.
// Without X it takes the first setting or, in a random design, each of the first few.
func estimates(d *drawing) chart.Figure {
	const maxKeys = 3
	keys := []string{d.X}
	if d.X == "" {
		keys = slices.DeleteFunc(d.points[0].Keys(), summary.IsSeed)
		keys = keys[:min(len(keys), maxKeys)]
		if !isDesign(d.points, keys[0]) {
			keys = keys[:1]
		}
	}
	var sweeps []sweep
	for _, key := range keys {
		points := d.points
		if d.Series == "" {
			points = fewSeries(points, key)
		}
		sweeps = append(sweeps, d.sweepOver(key, points))
	}
	f := chart.Figure{SharedLegend: true, Unlettered: true}
	if len(keys) > 1 {
		f.Columns, f.PanelHeight = len(keys), 1.2
	}
	for _, q := range d.quantities {
		for _, s := range sweeps {
			f.Panels = append(f.Panels, s.estimatePanel(q))
		}
	}
	if len(f.Panels) == 0 {
		return d.nothingChosen()
	}
	return f
}

// estimatePanel shows a summary of a marginal. Its range follows the data, since
// zero means nothing special to a parameter.
func (s sweep) estimatePanel(q summary.Quantity) chart.Panel {
	panel := chart.Panel{X: s.axis, Y: chart.Axis{Label: chart.Escape(q.Label())}}
	var drawn [][]float64
	for i, points := range s.series {
		c := s.curve(i, points, q)
		panel.Layers, drawn = append(panel.Layers, c.layers()...), append(drawn, c.Y, c.errors.Low, c.errors.High)
	}
	panel.Y.Log = spansDecades(drawn...)
	return panel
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
