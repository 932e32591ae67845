package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// chains shows a trace and a rank plot of each traced component.
func chains(d *drawing) chart.Figure {
	const maxSteps = 300 // of a trace, about one for each point of its width
	p, f := d.details[0], chart.Figure{Columns: 2, SharedLegend: true, Unlettered: true, PanelHeight: 0.7}
	components := traced(p)
	if len(components) == 0 {
		return d.nothingChosen()
	}
	for _, j := range components {
		path := chart.Panel{Y: chart.Axis{Label: componentName(p, j)}}
		var all [][]float64
		for _, t := range p.Traces {
			if t.Component != j {
				continue
			}
			shown, stride := summary.Spaced(len(t.Values), maxSteps), float64(t.Stride)
			path.Layers = append(path.Layers, chart.Line{
				Label: chainName(p, t.Chain), Color: chart.Series(t.Chain), Thin: true,
				X: pick(counting(len(t.Values), stride, stride), shown), Y: pick(t.Values, shown),
			})
			all = append(all, t.Values)
		}
		f.Panels = append(f.Panels, path, rankPanel(all))
	}
	f.Panels[0].Title, f.Panels[1].Title = "Trace", "Ranks, which should lie level"
	f.Panels[len(f.Panels)-2].X.Label, f.Panels[len(f.Panels)-1].X.Label = "step", "rank among all draws, as a fraction"
	return f
}

// chainName is empty for a lone chain, which needs no legend.
func chainName(p *summary.Detail, chain int) string {
	if p.Measure(summary.Chains).Value == 1 {
		return ""
	}
	return fmt.Sprint("chain ", chain+1)
}

// rankPanel compares the chains, or the halves of a lone one, whose own ranks would
// be level whatever it did.
func rankPanel(paths [][]float64) chart.Panel {
	const bins = 20 // as in Vehtari et al. (2021)
	labels := make([]string, len(paths))
	if half := len(paths[0]) / 2; len(paths) == 1 && half > 0 {
		paths, labels = [][]float64{paths[0][:half], paths[0][half:]}, []string{"first half", "second half"}
	}
	panel := chart.Panel{X: chart.Axis{Max: 1}, Y: chart.Axis{Max: 2}, Layers: []chart.Layer{chart.Rule{Y: 1, Dash: chart.Dashed}}}
	for c, heights := range rankDensities(paths, bins) {
		panel.Y.Max = max(panel.Y.Max, 1.05*slices.Max(heights))
		panel.Layers = append(panel.Layers, chart.Histogram{Label: labels[c], Color: chart.Series(c), Outline: true, Edges: counting(bins+1, 0, 1.0/bins), Heights: heights})
	}
	return panel
}

// rankDensities returns the density of each path's ranks among all values. Equal
// values share their mean rank, so that a long stay shows as a spike.
func rankDensities(paths [][]float64, bins int) [][]float64 {
	sorted := slices.Concat(paths...)
	slices.Sort(sorted)
	densities := make([][]float64, len(paths))
	for c, path := range paths {
		densities[c] = make([]float64, bins)
		for _, x := range path {
			below, _ := slices.BinarySearch(sorted, x)
			through, _ := slices.BinarySearch(sorted, math.Nextafter(x, math.Inf(1)))
			densities[c][min(bins-1, bins*(below+through)/(2*len(sorted)))] += float64(bins) / float64(len(path))
		}
	}
	return densities
}

// trace shows how a chain mixes: the path of its slowest traced component, the
// autocorrelations, and the proposals' weights.
func trace(d *drawing) chart.Figure {
	const maxSteps, maxLines = 2500, 4
	p := d.details[0]
	components := traced(p)
	if len(components) == 0 {
		return d.nothingChosen()
	}
	slices.SortStableFunc(components, func(i, j int) int { return cmp.Compare(p.Marginals[i].ESS, p.Marginals[j].ESS) })
	path := chart.Panel{Title: "Trace", X: chart.Axis{Label: "step"}, Y: chart.Axis{Label: componentName(p, components[0])}}
	memory := chart.Panel{Title: "Autocorrelation", X: chart.Axis{Label: "lag"}, Layers: []chart.Layer{chart.Rule{Color: chart.Gray}}}
	for _, t := range p.Traces {
		stride, rank := float64(t.Stride), slices.Index(components, t.Component)
		if rank == 0 {
			values := t.Values[:min(len(t.Values), maxSteps)]
			path.Layers = append(path.Layers, chart.Line{Label: chainName(p, t.Chain), Color: chart.Series(t.Chain), Thin: true, X: counting(len(values), stride, stride), Y: values})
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
