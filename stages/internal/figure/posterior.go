package figure

import (
	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

func modeOf(m summary.Marginal) float64 { return m.Mode }
func meanOf(m summary.Marginal) float64 { return m.Mean }
func sdOf(m summary.Marginal) float64   { return m.SD }
func q05Of(m summary.Marginal) float64  { return m.Q05 }
func q95Of(m summary.Marginal) float64  { return m.Q95 }

// bands shows the 90% marginal intervals of a one-dimensional field, one panel
// for each point, all on one scale.
func bands(d *drawing) chart.Figure {
	f := chart.Figure{SharedLegend: true}
	var drawn [][]float64
	var symbol string
	for _, p := range d.details {
		field, truth := fieldIn(p, 1), p.Fields.Get(summary.TruthField)
		symbol = chart.Escape(field.Symbol)
		sorted := order(field.Grid.X1)
		x := pick(field.Grid.X1, sorted)
		along := func(of func(summary.Marginal) float64) []float64 {
			return pick(field.Of("", summary.Column(p.Marginals, of)).Values, sorted)
		}
		band := chart.Band{Label: "90% marginal interval", Color: chart.Sky, X: x, Low: along(q05Of), High: along(q95Of)}
		centre := chart.Line{Label: "MAP estimate", Color: chart.Black, Dash: chart.Dashed, X: x, Y: along(modeOf)}
		if d.Centre == "mean" {
			centre.Label, centre.Y = "posterior mean", along(meanOf)
		}
		layers := []chart.Layer{band}
		if truth.Dimension() == 1 {
			layers = append(layers, chart.Line{Label: "true " + symbol, Color: chart.Red, X: truth.X1, Y: truth.Values})
		}
		drawn = append(drawn, band.Low, band.High, centre.Y, truth.Values)
		f.Panels = append(f.Panels, chart.Panel{Title: d.title(p.Point), X: chart.Axis{Label: "x"}, Layers: append(layers, centre)})
	}
	low, high := extent(drawn...)
	axis := chart.Axis{Label: symbol + "(x)", Max: 1.05 * high}
	if !fieldIn(d.details[0], 1).Log {
		axis.Min, axis.Max = low-(high-low)/20, high+(high-low)/20
	}
	for i := range f.Panels {
		f.Panels[i].Y = axis
	}
	return f
}

// fields shows two draws, the mean and the standard deviation of a
// two-dimensional field. The first three share their colours.
func fields(d *drawing) chart.Figure {
	p := d.details[0]
	placed := fieldIn(p, 2)
	symbol := chart.Escape(placed.Symbol)
	shown := []model.Field{
		placed.Of("A posterior draw of "+symbol, p.Fields.Get(summary.FirstDraw).Values),
		placed.Of("Another draw", p.Fields.Get(summary.SecondDraw).Values),
		placed.Of("Posterior mean", summary.Column(p.Marginals, meanOf)),
	}
	low, high := extent(shown[0].Values, shown[1].Values, shown[2].Values)
	f := chart.Figure{Columns: 2}
	for _, field := range shown {
		f.Panels = append(f.Panels, fieldPanel(field.Name, chart.Field{Grid: toGrid(field), Log: placed.Log, Min: low, Max: high, BarLabel: symbol}, sensors(p)))
	}
	sd := toGrid(placed.Of("", summary.Column(p.Marginals, sdOf)))
	f.Panels = append(f.Panels, fieldPanel("Posterior standard deviation", chart.Field{Grid: sd, Log: placed.Log, BarLabel: "sd of " + symbol}, sensors(p)))
	return f
}

func fieldPanel(title string, layers ...chart.Layer) chart.Panel {
	return chart.Panel{Title: title, X: chart.Axis{Label: "x_{1}"}, Y: chart.Axis{Label: "x_{2}"}, EqualAspect: true, Layers: layers}
}

// sensors marks each place that is observed, once.
func sensors(p *summary.Detail) chart.Layer {
	dots, seen := chart.Points{Color: chart.Red, Marker: chart.Circle}, map[[2]float64]bool{}
	x1, x2 := p.Data.Inputs.Get("x1"), p.Data.Inputs.Get("x2")
	for i := range min(len(x1), len(x2)) {
		if place := [2]float64{x1[i], x2[i]}; !seen[place] {
			seen[place], dots.X, dots.Y = true, append(dots.X, x1[i]), append(dots.Y, x2[i])
		}
	}
	return dots
}
