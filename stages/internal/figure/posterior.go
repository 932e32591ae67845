package figure

import (
	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/result"
)

func modeOf(m result.Marginal) float64 { return m.Mode }
func meanOf(m result.Marginal) float64 { return m.Mean }
func sdOf(m result.Marginal) float64   { return m.SD }
func q05Of(m result.Marginal) float64  { return m.Q05 }
func q95Of(m result.Marginal) float64  { return m.Q95 }

// bands shows the 90% marginal intervals of a one-dimensional field, one panel
// for each point, all on one scale.
func bands(d *drawing) chart.Figure {
	f := chart.Figure{SharedLegend: true}
	var tops [][]float64
	for _, p := range d.details {
		x, truth := p.Fields.Get(result.GridField).X1, p.Fields.Get(result.TruthField)
		band := chart.Band{Label: "90% marginal interval", Color: chart.Sky, X: x, Low: result.Column(p.Marginals, q05Of), High: result.Column(p.Marginals, q95Of)}
		centre := chart.Line{Label: "MAP estimate", Color: chart.Black, Dash: chart.Dashed, X: x, Y: result.Column(p.Marginals, modeOf)}
		if d.Centre == "mean" {
			centre.Label, centre.Y = "posterior mean", result.Column(p.Marginals, meanOf)
		}
		layers := []chart.Layer{band}
		if truth.Values != nil {
			layers = append(layers, chart.Line{Label: "true κ", Color: chart.Red, X: truth.X1, Y: truth.Values})
		}
		tops = append(tops, band.High, centre.Y, truth.Values)
		f.Panels = append(f.Panels, chart.Panel{Title: d.title(p.Point), X: chart.Axis{Label: "x"}, Layers: append(layers, centre)})
	}
	_, top := extent(tops...)
	for i := range f.Panels {
		f.Panels[i].Y = chart.Axis{Label: "κ(x)", Max: 1.05 * top}
	}
	return f
}

// fields shows two draws, the mean and the standard deviation of a
// two-dimensional field. The first three share their colours.
func fields(d *drawing) chart.Figure {
	p := d.details[0]
	grid := p.Fields.Get(result.GridField)
	shown := []record.Field{
		grid.With("A posterior draw of κ", p.Fields.Get(result.FirstDraw).Values),
		grid.With("Another draw", p.Fields.Get(result.SecondDraw).Values),
		grid.With("Posterior mean", result.Column(p.Marginals, meanOf)),
	}
	low, high := extent(shown[0].Values, shown[1].Values, shown[2].Values)
	f := chart.Figure{Columns: 2}
	for _, field := range shown {
		f.Panels = append(f.Panels, fieldPanel(field.Name, chart.Field{Grid: toGrid(field), Log: true, Min: low, Max: high, BarLabel: "κ"}, sensors(p)))
	}
	sd := toGrid(grid.With("", result.Column(p.Marginals, sdOf)))
	f.Panels = append(f.Panels, fieldPanel("Posterior standard deviation", chart.Field{Grid: sd, Log: true, BarLabel: "sd of κ"}, sensors(p)))
	return f
}

func fieldPanel(title string, layers ...chart.Layer) chart.Panel {
	return chart.Panel{Title: title, X: chart.Axis{Label: "x_{1}"}, Y: chart.Axis{Label: "x_{2}"}, EqualAspect: true, Layers: layers}
}

// sensors marks each place that is observed, once.
func sensors(p *result.Detail) chart.Layer {
	dots, seen := chart.Points{Color: chart.Red, Marker: chart.Circle}, map[[2]float64]bool{}
	x2 := p.Fit.Get("x2")
	for i, x1 := range p.Fit.Get("x1") {
		if place := [2]float64{x1, x2[i]}; !seen[place] {
			seen[place], dots.X, dots.Y = true, append(dots.X, x1), append(dots.Y, x2[i])
		}
	}
	return dots
}
