package figure

import (
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/parameters"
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

// marginals shows a histogram of each traced component under its prior; for several
// points, their outlines together.
func marginals(d *drawing) chart.Figure {
	first, f := d.details[0], chart.Figure{SharedLegend: true, Unlettered: true}
	for k, j := range traced(first) {
		panel := chart.Panel{X: chart.Axis{Label: componentName(first, j)}, Y: chart.Axis{Label: "density"}}
		var edges, heights []float64
		for i, p := range d.details {
			component, ok := counterpart(first, p, k)
			if !ok {
				continue
			}
			h := histogram(pooled(p, component))
			edges, heights = append(edges, h.Edges...), append(heights, h.Heights...)
			if len(d.details) == 1 {
				h.Label = "posterior"
				panel.Layers = []chart.Layer{h, chart.Rule{Label: "MAP estimate", Color: chart.Black, Dash: chart.Dashed, Vertical: true, X: first.Marginals[j].Mode}}
				continue
			}
			width := h.Edges[1] - h.Edges[0]
			centres := counting(len(h.Heights), h.Edges[0]+width/2, width)
			panel.Layers = append(panel.Layers, chart.Line{Label: d.title(p.Point), Color: chart.Series(i), X: centres, Y: h.Heights})
		}
		_, peak := extent(heights)
		top := peak
		for _, line := range d.priorLines(first.Marginals[j].Name, edges) {
			_, highest := extent(line.Y)
			panel.Layers, top = append(panel.Layers, line), max(top, highest)
		}
		panel.Y.Max = 1.06 * min(top, 2*peak) // a prior's density may have a pole
		f.Panels = append(f.Panels, panel)
	}
	if len(f.Panels) == 0 {
		return d.nothingChosen()
	}
	if len(f.Panels) > 6 {
		f.Columns = 4
	}
	return f
}

// counterpart returns the component of p that answers to the k-th traced one of first:
// that of the same name or, in a field, whose mesh may differ, of the same order.
func counterpart(first, p *summary.Detail, k int) (component int, ok bool) {
	j, components := traced(first)[k], traced(p)
	if _, placed := first.Layout.FieldOf(j); !placed {
		k = slices.IndexFunc(components, func(i int) bool { return p.Marginals[i].Name == first.Marginals[j].Name })
	}
	if k < 0 || k >= len(components) {
		return 0, false
	}
	return components[k], true
}

// priorLines returns a component's prior density across the edges: one line if all
// points have the same prior, and otherwise one in the colour of each.
func (d *drawing) priorLines(name string, edges []float64) (lines []chart.Line) {
	const nodes = 200
	low, high := extent(edges)
	x := counting(nodes+1, low, (high-low)/nodes)
	for i, priors := range d.Priors {
		at := slices.IndexFunc(priors, func(p parameters.Parameter) bool { return summary.IsNamed(name, p.Name) })
		if at < 0 {
			continue
		}
		marginal, ok := priors[at].Marginal()
		if !ok {
			continue
		}
		line := chart.Line{Label: "prior", Color: chart.Series(i), Dash: chart.Dotted, X: x}
		for _, theta := range x {
			line.Y = append(line.Y, math.Exp(marginal.LogDensity(theta)))
		}
		lines = append(lines, line)
	}
	if len(lines) == len(d.Priors) && len(lines) > 0 && !slices.ContainsFunc(lines, func(l chart.Line) bool { return !slices.Equal(l.Y, lines[0].Y) }) {
		lines, lines[0].Color, lines[0].Dash = lines[:1], chart.Gray, chart.Solid
	}
	return lines
}

// pairs shows the first few components against each other, with histograms on
// the diagonal.
func pairs(d *drawing) chart.Figure {
	const maxComponents, maxDots = 6, 1000
	p := d.details[0]
	components := traced(p)
	components = components[:min(len(components), maxComponents)]
	k := len(components)
	if k == 0 {
		return d.nothingChosen()
	}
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
