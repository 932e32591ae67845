package figure

import (
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

func modeOf(m summary.Marginal) float64 { return m.Mode }
func meanOf(m summary.Marginal) float64 { return m.Mean }
func sdOf(m summary.Marginal) float64   { return m.SD }
func q05Of(m summary.Marginal) float64  { return m.Q05 }
func q95Of(m summary.Marginal) float64  { return m.Q95 }

// bands shows the 90% marginal intervals of one-dimensional fields, with a panel for
// each field and point. The panels of a field share their scale.
func bands(d *drawing) chart.Figure {
	f := chart.Figure{SharedLegend: true}
	var symbols []string
	panels, drawn, positive := map[string][]chart.Panel{}, map[string][][]float64{}, map[string]bool{}
	for _, p := range d.details {
		for _, field := range d.chosenFields(p) {
			if field.Grid.Dimension() != 1 {
				continue
			}
			symbol, truth := chart.Escape(field.Symbol), truthOf(p, field)
			band := marginalBand(p, field)
			centre := chart.Line{Label: "MAP estimate", Color: chart.Black, Dash: chart.Dashed, X: band.X, Y: along(field, summary.Column(p.Marginals, modeOf))}
			if d.Centre == "mean" {
				centre.Label, centre.Y = "posterior mean", along(field, summary.Column(p.Marginals, meanOf))
			}
			layers := []chart.Layer{band}
			if truth.Dimension() == 1 {
				layers = append(layers, chart.Line{Label: "true " + symbol, Color: chart.Red, X: truth.X1, Y: truth.Values})
			}
			if panels[symbol] == nil {
				symbols, positive[symbol] = append(symbols, symbol), field.Log
			}
			drawn[symbol] = append(drawn[symbol], band.Low, band.High, centre.Y, truth.Values)
			panels[symbol] = append(panels[symbol], chart.Panel{Title: d.title(p.Point), X: chart.Axis{Label: "x"}, Layers: append(layers, centre)})
		}
	}
	if len(symbols) == 0 {
		return d.nothingChosen()
	}
	for _, symbol := range symbols {
		low, high := extent(drawn[symbol]...)
		axis := chart.Axis{Label: symbol + "(x)", Max: 1.05 * high}
		if !positive[symbol] {
			axis.Min, axis.Max = low-(high-low)/20, high+(high-low)/20
		}
		for _, panel := range panels[symbol] {
			panel.Y = axis
			f.Panels = append(f.Panels, panel)
		}
	}
	return f
}

// truthOf returns the truth behind synthetic data, which is that of the model's own field.
func truthOf(p *summary.Detail, field stored.Placed) model.Field {
	if field.First > 0 {
		return model.Field{}
	}
	return p.Fields.Get(summary.TruthField)
}

// along returns a one-dimensional field's share of all components, from left to right.
func along(field stored.Placed, all []float64) []float64 {
	return pick(field.Of("", all).Values, order(field.Grid.X1))
}

func marginalBand(p *summary.Detail, field stored.Placed) chart.Band {
	return chart.Band{
		Label: "90% marginal interval", Color: chart.Sky, X: slices.Sorted(slices.Values(field.Grid.X1)),
		Low: along(field, summary.Column(p.Marginals, q05Of)), High: along(field, summary.Column(p.Marginals, q95Of)),
	}
}
