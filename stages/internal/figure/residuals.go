package figure

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// residualPanel shows all groups, each in a colour if they are few.
func (t *fitting) residualPanel() chart.Panel {
	panel := chart.Panel{Title: "Residuals at the MAP point", X: t.xAxis, Y: chart.Axis{Label: "residual / noise level"}, Layers: []chart.Layer{chart.Rule{Color: chart.Gray}}}
	residuals := make([]float64, len(t.x))
	for i := range residuals {
		residuals[i] = (t.Data.Y[i] - t.Fitted[i]) / t.Sigma[i]
	}
	if len(t.groups) > maxGroups && t.abscissa.Values != nil {
		panel.Title = fmt.Sprintf("Residuals of all %d groups", len(t.groups))
	}
	if len(t.groups) == 1 || len(t.groups) > maxSeries || t.xAxis.Categories != nil {
		panel.Layers = append(panel.Layers, dots(t.x, residuals, summary.Spaced(len(t.x), summary.PreviewRows)))
	} else {
		for g, group := range t.groups {
			points := dots(t.x, residuals, t.sample(group))
			points.Label, points.Color = t.name(group[0]), chart.Series(g)
			panel.Layers = append(panel.Layers, points)
		}
	}
	if len(t.x) > summary.PreviewRows {
		panel.Layers = append(panel.Layers, binnedMeans(t.x, residuals, t.xAxis.Log))
	}
	return panel
}

// binnedMeans shows a trend that a sample of the rows would lose in the noise.
func binnedMeans(x, y []float64, logarithmic bool) chart.Line {
	const bins = 40
	scale := func(x float64) float64 { return x }
	if logarithmic {
		scale = math.Log
	}
	low, high := extent(x)
	low, high = scale(low), scale(high)
	var sums [bins]struct{ x, y, count float64 }
	for i := range x {
		sum := &sums[max(0, min(bins-1, int(bins*(scale(x[i])-low)/cmp.Or(high-low, 1))))]
		sum.x, sum.y, sum.count = sum.x+x[i], sum.y+y[i], sum.count+1
	}
	line := chart.Line{Label: "mean residual of all rows", Color: chart.Red}
	for _, sum := range sums {
		if sum.count > 0 {
			line.X, line.Y = append(line.X, sum.x/sum.count), append(line.Y, sum.y/sum.count)
		}
	}
	return line
}
