package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// fit shows the data with the model's predictions, and the residuals at the MAP
// point in units of the noise.
func fit(d *drawing) chart.Figure {
	const maxShown = 2000
	p := d.details[0]
	abscissa, curve := abscissaOf(p.Data)
	var rows []int
	for i, all := 0, order(abscissa.Values); i < len(all); i += 1 + (len(all)-1)/maxShown {
		rows = append(rows, all[i])
	}
	x, y := pick(abscissa.Values, rows), pick(p.Data.Y, rows)
	var mode, low, high, residuals []float64
	for _, i := range rows {
		mode, low, high = append(mode, p.Fit[i].Mode), append(low, p.Fit[i].Low), append(high, p.Fit[i].High)
		residuals = append(residuals, (p.Data.Y[i]-p.Fit[i].Mode)/p.Data.Sigma[i])
	}
	const interval = "90% interval of the model's output"
	layers := []chart.Layer{
		chart.Band{Label: interval, Color: chart.Sky, X: x, Low: low, High: high},
		chart.Line{Label: "output at the MAP point", Color: chart.Blue, X: x, Y: mode},
	}
	if !curve {
		layers = []chart.Layer{chart.ErrorBars{Label: interval, Color: chart.Sky, X: x, Low: low, High: high}}
	}
	dot := chart.Circle
	if len(rows) > 60 {
		dot = chart.Dot
	}
	axis := chart.Axis{Label: chart.Escape(abscissa.Name)}
	return chart.Figure{SharedLegend: true, Panels: []chart.Panel{
		{Title: "Data and predictions", X: axis, Y: chart.Axis{Label: "y"},
			Layers: append(layers, chart.Points{Label: "data", Color: chart.Black, Marker: dot, X: x, Y: y})},
		{Title: "Residuals at the MAP point", X: axis, Y: chart.Axis{Label: "(y − F)/σ"},
			Layers: []chart.Layer{chart.Rule{Color: chart.Gray}, chart.Points{Color: chart.Black, Marker: dot, X: x, Y: residuals}}},
	}}
}

// abscissaOf returns the model's only input column, along which its output is a
// curve, or else the number of each observation.
func abscissaOf(data stored.Data) (abscissa model.Column, curve bool) {
	if len(data.Inputs) == 1 {
		return data.Inputs[0], true
	}
	return model.Column{Name: "observation", Values: counting(len(data.Y), 1, 1)}, false
}

// trace shows how a chain mixes: the path of its slowest traced component, the
// autocorrelations, and the proposals' weights.
func trace(d *drawing) chart.Figure {
	const maxSteps, maxLines = 2500, 4
	p := d.details[0]
	components := traced(p)
	slices.SortStableFunc(components, func(i, j int) int { return cmp.Compare(p.Marginals[i].ESS, p.Marginals[j].ESS) })
	path := chart.Panel{Title: "Trace", X: chart.Axis{Label: "step"}, Y: chart.Axis{Label: componentName(p, components[0])}}
	memory := chart.Panel{Title: "Autocorrelation", X: chart.Axis{Label: "lag"}, Layers: []chart.Layer{chart.Rule{Color: chart.Gray}}}
	for _, t := range p.Traces {
		stride, rank := float64(t.Stride), slices.Index(components, t.Component)
		if rank == 0 {
			values := t.Values[:min(len(t.Values), maxSteps)]
			path.Layers = append(path.Layers, chart.Line{Color: chart.Series(t.Chain), Thin: true, X: counting(len(values), stride, stride), Y: values})
		}
		if t.Chain == 0 && rank < maxLines {
			memory.Layers = append(memory.Layers, chart.Line{
				Label: componentName(p, t.Component), Color: chart.Series(rank), X: counting(len(t.Autocorrelation), 0, stride), Y: t.Autocorrelation,
			})
		}
	}
	f := chart.Figure{Panels: []chart.Panel{path, memory}, Unlettered: true, PanelHeight: 1.4}
	if all := p.Fields.Get(summary.LogWeightsField).Values; all != nil {
		f.Panels = append(f.Panels, weightPanel(all))
	}
	f.Columns = len(f.Panels)
	return f
}

func weightPanel(all []float64) chart.Panel {
	_, largest := extent(all)
	var relative []float64
	for _, logWeight := range all {
		if !math.IsInf(logWeight, 0) {
			relative = append(relative, logWeight-largest)
		}
	}
	panel := chart.Panel{Title: "Weights", X: chart.Axis{Label: "log(w / largest w)"}, Y: chart.Axis{Label: "density", Max: math.Inf(1)}}
	if zero := len(all) - len(relative); zero > 0 {
		panel.Title = fmt.Sprintf("Weights (%d are zero)", zero)
	}
	if len(relative) > 0 {
		panel.Layers = []chart.Layer{histogram(relative)}
	}
	return panel
}
