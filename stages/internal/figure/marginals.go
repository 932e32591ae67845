package figure

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// traced returns the components that have traces.
func traced(p *summary.Detail) (components []int) {
	for _, t := range p.Traces {
		components = append(components, t.Component)
	}
	return slices.Compact(components)
}

// pooled returns a component's traces, end to end.
func pooled(p *summary.Detail, component int) (values []float64) {
	for _, t := range p.Traces {
		if t.Component == component {
			values = append(values, t.Values...)
		}
	}
	return values
}

// histogram is scaled as a density. It leaves out the outermost 0.2%, so that a
// heavy tail does not squeeze the rest into one bar.
func histogram(values []float64) chart.Histogram {
	sorted := slices.Sorted(slices.Values(values))
	trim := len(sorted) / 1000
	low, high := extent(sorted[trim : len(sorted)-trim])
	if low == high {
		margin := max(math.Abs(low)*1e-3, 1e-300)
		low, high = low-margin, high+margin
	}
	bins := min(40, 1+int(2*math.Cbrt(float64(len(values)))))
	width := (high - low) / float64(bins)
	h := chart.Histogram{Color: chart.Sky, Edges: counting(bins+1, low, width), Heights: make([]float64, bins)}
	for _, x := range values {
		if low <= x && x <= high {
			h.Heights[min(bins-1, int((x-low)/width))] += 1 / (width * float64(len(values)))
		}
	}
	return h
}

// marginals shows a histogram of each traced component; for several points,
// their outlines together.
func marginals(d *drawing) chart.Figure {
	first, f := d.details[0], chart.Figure{SharedLegend: true, Unlettered: true}
	for k, j := range traced(first) {
		panel := chart.Panel{X: chart.Axis{Label: componentName(first, j)}, Y: chart.Axis{Label: "density", Max: math.Inf(1)}}
		if len(d.details) == 1 {
			h := histogram(pooled(first, j))
			h.Label = "posterior"
			panel.Layers = []chart.Layer{h, chart.Rule{Label: "MAP estimate", Color: chart.Black, Dash: chart.Dashed, Vertical: true, X: first.Marginals[j].Mode}}
		} else {
			for i, p := range d.details {
				if components := traced(p); k < len(components) {
					h := histogram(pooled(p, components[k]))
					width := h.Edges[1] - h.Edges[0]
					centres := counting(len(h.Heights), h.Edges[0]+width/2, width)
					panel.Layers = append(panel.Layers, chart.Line{Label: d.title(p.Point), Color: chart.Series(i), X: centres, Y: h.Heights})
				}
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

// pairs shows the first few components against each other, with histograms on
// the diagonal.
func pairs(d *drawing) chart.Figure {
	const maxComponents, maxDots = 6, 1000
	p := d.details[0]
	components := traced(p)
	components = components[:min(len(components), maxComponents)]
	k := len(components)
	f := chart.Figure{Columns: k, Unlettered: true, Width: min(6.5, 2.4*float64(k)+0.6)}
	f.PanelHeight = 0.7 * f.Width / float64(k)
	thinned := func(j int) (dots []float64) {
		values := pooled(p, j)
		for i := 0; i < len(values); i += 1 + (len(values)-1)/maxDots {
			dots = append(dots, values[i])
		}
		return dots
	}
	axis := func(j int, shown bool) chart.Axis {
		edges := histogram(pooled(p, j)).Edges
		return chart.Axis{Label: componentName(p, j), Min: edges[0], Max: edges[len(edges)-1], Hidden: !shown}
	}
	for row, y := range components {
		for column, x := range components {
			panel := chart.Panel{X: axis(x, row == k-1), Y: axis(y, column == 0), Blank: column > row}
			if column == row {
				panel.Y = chart.Axis{Hidden: true, Max: math.Inf(1)}
				panel.Layers = []chart.Layer{histogram(pooled(p, x))}
			} else if column < row {
				panel.Layers = []chart.Layer{chart.Points{Color: chart.Blue, Marker: chart.Dot, Faint: true, X: thinned(x), Y: thinned(y)}}
			}
			f.Panels = append(f.Panels, panel)
		}
	}
	return f
}
