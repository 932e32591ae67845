package figure

import (
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// coordinates splits pairs that stand end to end.
func coordinates(pairs model.Field) (x, y []float64) {
	for i := 0; i+1 < len(pairs.Values); i += 2 {
		x, y = append(x, pairs.Values[i]), append(y, pairs.Values[i+1])
	}
	return x, y
}

// projection shows RTO for n = m = 1: Gaussian draws in the plane are carried,
// at right angles to Q, onto the curve H(v) = (v, G(v)).
func projection(d *drawing) chart.Figure {
	const reach = 3
	extra := d.extras[0]
	manifold, q := extra.Get(manifoldField), extra.Get(basisField).Values
	etaV, etaG := coordinates(extra.Get(gaussiansField))
	v, g := coordinates(extra.Get(projectedField))
	circles := chart.Line{Label: "Gaussian contours", Color: chart.Gray, Thin: true}
	for _, radius := range []float64{1, 2} {
		for _, angle := range counting(121, 0, math.Pi/60) {
			circles.X, circles.Y = append(circles.X, radius*math.Cos(angle)), append(circles.Y, radius*math.Sin(angle))
		}
		circles.X, circles.Y = append(circles.X, math.NaN()), append(circles.Y, math.NaN())
	}
	axis := chart.Axis{Label: "v", Min: -reach, Max: reach}
	top := chart.Panel{Title: "Top view", X: axis, Y: chart.Axis{Label: "G(v)", Min: -reach, Max: reach}, EqualAspect: true, Layers: []chart.Layer{
		circles,
		chart.Line{Label: "range of Q", Color: chart.Blue, Dash: chart.Dashed, X: []float64{-2 * reach * q[0], 2 * reach * q[0]}, Y: []float64{-2 * reach * q[1], 2 * reach * q[1]}},
		chart.Line{Label: "manifold H(v) and target density", Color: chart.Red, X: manifold.X1, Y: manifold.Values},
		chart.Segments{Color: chart.Green, X0: etaV, Y0: etaG, X1: v, Y1: g},
		chart.Points{Label: "Gaussian draws η", Color: chart.Green, Marker: chart.Cross, X: etaV, Y: etaG},
		chart.Points{Label: "proposals", Color: chart.Green, Marker: chart.Ring, X: v, Y: g},
	}}
	front := chart.Panel{Title: "Front view", X: axis, Y: chart.Axis{Label: "density"}, Layers: []chart.Layer{
		chart.Line{Color: chart.Red, X: manifold.X1, Y: extra.Get(posteriorDensityField).Values},
		chart.Line{Label: "proposal density", Color: chart.Green, Dash: chart.DashDot, X: manifold.X1, Y: extra.Get(proposalDensityField).Values},
		chart.Points{Color: chart.Green, Marker: chart.Ring, X: v, Y: make([]float64, len(v))},
	}}
	return chart.Figure{Panels: []chart.Panel{top, front}, SharedLegend: true, PanelHeight: 2.6}
}

// truncation shows, for each point of a two-parameter problem, the prior,
// posterior and proposal densities above, and proposals below.
func truncation(d *drawing) chart.Figure {
	f := chart.Figure{Columns: len(d.points), SharedLegend: true, Unlettered: true}
	panel := func(title string, layers ...chart.Layer) chart.Panel {
		return chart.Panel{Title: title, X: chart.Axis{Label: "v_{1}", Min: -3, Max: 3}, Y: chart.Axis{Label: "v_{2}", Min: -3, Max: 3}, EqualAspect: true, Layers: layers}
	}
	var below []chart.Panel
	for i, extra := range d.extras {
		prior := contours(extra.Get(priorDensityField), chart.Gray, chart.Solid)
		posterior := contours(extra.Get(posteriorDensityField), chart.Red, chart.Solid)
		proposal := contours(extra.Get(proposalDensityField), chart.Blue, chart.Dashed)
		x, y := coordinates(extra.Get(proposalsField))
		title := fmt.Sprintf("(%c) Rank %v", 'a'+i, d.points[i].Measure(summary.Rank).Value)
		f.Panels = append(f.Panels, panel(title, prior, posterior, proposal))
		below = append(below, panel("", prior, chart.Points{Label: "proposed points", Color: chart.Blue, Marker: chart.Dot, X: x, Y: y}, posterior))
	}
	f.Panels = append(f.Panels, below...)
	return f
}

// contours are at the heights that a Gaussian has at 1 and 2 standard deviations.
func contours(density model.Field, color chart.Color, dash chart.Dash) chart.Layer {
	_, peak := extent(density.Values)
	return chart.Contour{Label: density.Name, Color: color, Dash: dash, Grid: toGrid(density), Levels: []float64{peak * math.Exp(-2), peak * math.Exp(-0.5)}}
}

// variables relates the Gaussian draw and the proposal, whitened and not.
func variables(*drawing) chart.Figure {
	const left, right, top, bottom = 1.5, 8.5, 3.3, 0.7
	return chart.Figure{PanelHeight: 2.3, Panels: []chart.Panel{{
		X: chart.Axis{Hidden: true, Min: -1.2, Max: 11.2}, Y: chart.Axis{Hidden: true, Min: -0.1, Max: 4.1},
		Layers: []chart.Layer{
			chart.Box{Color: chart.Blue, X: left, Y: top, Text: "ξ ~ N(0, I)\nwhite noise"},
			chart.Box{Color: chart.Red, X: right, Y: top, Text: "v\nwhitened proposal"},
			chart.Box{Color: chart.Blue, X: left, Y: bottom, Text: "ζ ~ N(m_{pr}, Γ_{pr})\nprior draw"},
			chart.Box{Color: chart.Red, X: right, Y: bottom, Text: "u\nproposal"},
			chart.Arrow{Label: "Q^{T}H(v) = ξ", X0: left, Y0: top, X1: right, Y1: top},
			chart.Arrow{Label: "u_{⊥} = ζ_{⊥},  Θ(u_{r}; u_{⊥}) = ζ_{r}", X0: left, Y0: bottom, X1: right, Y1: bottom},
			chart.Arrow{Label: "ζ = m_{pr} + Γ_{pr}^{1/2} ξ", X0: left, Y0: top, X1: left, Y1: bottom, Both: true},
			chart.Arrow{Label: "u = m_{pr} + Γ_{pr}^{1/2} v", X0: right, Y0: top, X1: right, Y1: bottom, Both: true},
		},
	}}}
}
