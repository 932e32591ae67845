package figure

import (
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// setup shows how the synthetic data came about.
func setup(d *drawing) chart.Figure {
	p, extra := d.details[0], d.extras[0]
	truth := p.Fields.Get(summary.TruthField)
	field := p.Layout.Fields[0]
	symbol := chart.Escape(field.Symbol)
	if truth.Dimension() == 2 {
		f := chart.Figure{Columns: 2, Panels: []chart.Panel{
			fieldPanel("True coefficient "+symbol+", and the sensors", colour(truth, chart.Field{Log: field.Log, BarLabel: symbol}), sensors(p)),
		}}
		for _, solution := range extra {
			title, label := solutionName(solution)
			low, high := extent(solution.Values)
			f.Panels = append(f.Panels, fieldPanel(title, colour(solution, chart.Field{Diverging: low < 0 && high > 0, BarLabel: label})))
		}
		if p.Fields.Get(summary.SpectrumField).Values != nil {
			f.Panels = append(f.Panels, d.spectrumPanel(d.details[:1]))
		}
		return f
	}
	f := chart.Figure{Columns: min(3, 1+len(extra)), PanelHeight: 1.5}
	curve := func(title, label string, color chart.Color, c model.Field) {
		f.Panels = append(f.Panels, chart.Panel{
			Title: title, X: chart.Axis{Label: "x"}, Y: chart.Axis{Label: label + "(x)"},
			Layers: []chart.Layer{chart.Line{Color: color, X: c.X1, Y: c.Values}},
		})
	}
	curve("True coefficient", symbol, chart.Red, truth)
	for i, solution := range extra {
		title, label := solutionName(solution)
		if x := p.Data.Inputs.Get("x"); i < len(extra)-1 || x == nil {
			curve(title, label, chart.Green, solution)
		} else {
			curve(title+" and data", label, chart.Blue, solution)
			last := &f.Panels[len(f.Panels)-1]
			last.Layers = append(last.Layers, chart.Points{Label: "data", Color: chart.Black, Marker: chart.Cross, X: x, Y: p.Data.Y})
		}
	}
	return f
}

// solutionName splits a name such as "Source term: f" into a title and a symbol.
func solutionName(f model.Field) (title, symbol string) {
	title, symbol, _ = strings.Cut(f.Name, ": ")
	return chart.Escape(title), chart.Escape(symbol)
}

// spectrum shows the singular values of ∇G at the MAP point.
func spectrum(d *drawing) chart.Figure {
	return chart.Figure{Panels: []chart.Panel{d.spectrumPanel(d.details)}}
}

func (d *drawing) spectrumPanel(points []*summary.Detail) chart.Panel {
	panel := chart.Panel{Title: "Singular values at the MAP point", X: chart.Axis{Label: "index i"}, Y: chart.Axis{Label: "λ_{i}", Log: true}}
	dashes := []chart.Dash{chart.Dashed, chart.DashDot, chart.Dotted}
	for i, threshold := range d.Thresholds {
		if threshold > 0 && slices.Index(d.Thresholds, threshold) == i {
			panel.Layers = append(panel.Layers, chart.Rule{Label: "τ = " + chart.Number(threshold), Color: chart.Series(i + 1), Dash: dashes[i%len(dashes)], Y: threshold})
		}
	}
	var lines []chart.Line
	for _, p := range points {
		values := p.Fields.Get(summary.SpectrumField).Values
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
