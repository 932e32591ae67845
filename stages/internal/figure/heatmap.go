package figure

import (
	"cmp"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
)

// heatMap shows quantities over the swept settings X and Y: as a table of colours if
// the points form a grid, and otherwise by the colour of the nearest point.
func heatMap(d *drawing) chart.Figure {
	f, groups := chart.Figure{Columns: 2, SharedLegend: true, Unlettered: true}, replicates(d.points, d.X, d.Y)
	xAxis, x := sweepAxis(d.points, d.X)
	yAxis, y := sweepAxis(d.points, d.Y)
	var xs, ys []float64
	for _, group := range groups {
		xs, ys = append(xs, x(group[0])), append(ys, y(group[0]))
	}
	columns, rows := slices.Compact(slices.Sorted(slices.Values(xs))), slices.Compact(slices.Sorted(slices.Values(ys)))
	// A grid stays one when some of its points have failed.
	const fewCells = 100
	gridded := len(columns)*len(rows) <= 3*len(groups) || !isDesign(d.points, d.X) && len(columns)*len(rows) <= fewCells
	if gridded {
		xs, ys, xAxis, yAxis = cellsOf(xs, columns), cellsOf(ys, rows), named(xAxis, columns), named(yAxis, rows)
	}
	for _, q := range d.quantities {
		var values []float64
		var doubted chart.Points
		for i, group := range groups {
			values = append(values, group.Measure(q).Value)
			if q.RestsOnESS() && !group.Converged() {
				doubted.X, doubted.Y = append(doubted.X, xs[i]), append(doubted.Y, ys[i])
			}
		}
		panel := chart.Panel{Title: chart.Escape(q.Label()), X: xAxis, Y: yAxis}
		if gridded {
			cells := make([][]float64, len(columns))
			for i := range cells {
				cells[i] = slices.Repeat([]float64{math.NaN()}, len(rows))
			}
			for i, value := range values {
				cells[int(xs[i])][int(ys[i])] = value
			}
			panel.Layers = []chart.Layer{chart.HeatMap{Values: cells, Log: spansDecades(values)}}
			for i := range doubted.X { // in a corner, clear of the number
				doubted.X[i], doubted.Y[i] = doubted.X[i]+0.3, doubted.Y[i]+0.3
			}
		} else {
			panel.Layers = []chart.Layer{
				chart.Mesh{X: xs, Y: ys, Values: values, Log: spansDecades(values)},
				chart.Points{Label: "points of the sweep", Color: chart.Black, Marker: chart.Dot, X: xs, Y: ys},
			}
		}
		if len(doubted.X) > 0 {
			doubted = notConverged(doubted)
			doubted.Color = chart.Red // black is lost on the darkest colours
			panel.Layers = append(panel.Layers, doubted)
		}
		f.Panels = append(f.Panels, panel)
	}
	if len(f.Panels) == 0 {
		return d.nothingChosen()
	}
	return f
}

// cellsOf returns the index of each place among the sorted ones.
func cellsOf(places, sorted []float64) []float64 {
	cells := make([]float64, len(places))
	for i, place := range places {
		cell, _ := slices.BinarySearchFunc(sorted, place, cmp.Compare)
		cells[i] = float64(cell)
	}
	return cells
}

// named returns the axis with a category for each of the sorted places.
func named(axis chart.Axis, places []float64) chart.Axis {
	axis.Log = false
	if axis.Categories != nil {
		return axis
	}
	for _, place := range places {
		name := chart.Number(place)
		if place != math.Trunc(place) {
			name = short(place)
		}
		axis.Categories = append(axis.Categories, name)
	}
	if len(slices.Compact(slices.Clone(axis.Categories))) < len(places) { // three digits do not tell them apart
		for i, place := range places {
			axis.Categories[i] = chart.Number(place)
		}
	}
	return axis
}
