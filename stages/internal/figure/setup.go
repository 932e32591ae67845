package figure

import (
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/result"
)

// setup shows how the synthetic data came about.
func setup(d *drawing) chart.Figure {
	p, scene := d.details[0], d.scenes[0]
	truth := p.Fields.Get(result.TruthField)
	if truth.Dimension() == 2 {
		f := chart.Figure{Columns: 2, Panels: []chart.Panel{
			fieldPanel("True conductivity, and the sensors", chart.Field{Grid: toGrid(truth), Log: true, BarLabel: "κ"}, sensors(p)),
		}}
		for _, potential := range scene {
			f.Panels = append(f.Panels, fieldPanel("Potential at "+potential.Name, chart.Field{Grid: toGrid(potential), Diverging: true, BarLabel: "p"}))
		}
		if p.Fields.Get(result.SpectrumField).Values != nil {
			f.Panels = append(f.Panels, d.spectrumPanel(d.details[:1]))
		}
		return f
	}
	x, source, potential := chart.Axis{Label: "x"}, scene.Get("source"), scene.Get("potential")
	return chart.Figure{Columns: 3, PanelHeight: 1.5, Panels: []chart.Panel{
		{Title: "True coefficient", X: x, Y: chart.Axis{Label: "κ(x)"}, Layers: []chart.Layer{chart.Line{Color: chart.Red, X: truth.X1, Y: truth.Values}}},
		{Title: "Source term", X: x, Y: chart.Axis{Label: "f(x)"}, Layers: []chart.Layer{chart.Line{Color: chart.Green, X: source.X1, Y: source.Values}}},
		{Title: "Potential and data", X: x, Y: chart.Axis{Label: "p(x)"}, Layers: []chart.Layer{
			chart.Line{Label: "potential", Color: chart.Blue, X: potential.X1, Y: potential.Values},
			chart.Points{Label: "data", Color: chart.Black, Marker: chart.Cross, X: p.Fit.Get("x"), Y: p.Fit.Get("y")},
		}},
	}}
}

// spectrum shows the singular values of ∇G at the MAP point.
func spectrum(d *drawing) chart.Figure {
	return chart.Figure{Panels: []chart.Panel{d.spectrumPanel(d.details)}}
}

func (d *drawing) spectrumPanel(points []*result.Detail) chart.Panel {
	panel := chart.Panel{Title: "Singular values at the MAP point", X: chart.Axis{Label: "index i"}, Y: chart.Axis{Label: "λ_{i}", Log: true}}
	dashes := []chart.Dash{chart.Dashed, chart.DashDot, chart.Dotted}
	for i, threshold := range d.Thresholds {
		if threshold > 0 && slices.Index(d.Thresholds, threshold) == i {
			panel.Layers = append(panel.Layers, chart.Rule{Label: "τ = " + chart.Number(threshold), Color: chart.Series(i + 1), Dash: dashes[i%len(dashes)], Y: threshold})
		}
	}
	var lines []chart.Line
	for _, p := range points {
		values := p.Fields.Get(result.SpectrumField).Values
		if !slices.ContainsFunc(lines, func(l chart.Line) bool { return slices.Equal(l.Y, values) }) {
			lines = append(lines, chart.Line{Label: d.title(p.Point), Color: chart.Series(len(lines)), Marker: chart.Dot, X: counting(len(values), 1, 1), Y: values})
		}
	}
	for _, line := range lines {
		if len(lines) == 1 {
			line.Label = ""
		}
		panel.Layers = append(panel.Layers, line)
	}
	return panel
}
