package figure

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/stored"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// fields shows draws, the mean and the standard deviation of each field.
func fields(d *drawing) chart.Figure {
	p, f := d.details[0], chart.Figure{Columns: 2}
	for _, placed := range d.chosenFields(p) {
		switch placed.Grid.Dimension() {
		case 1:
			f.Panels = append(f.Panels, linePanels(p, placed)...)
		case 2:
			f.Panels = append(f.Panels, planePanels(p, placed)...)
		default:
			f.Panels = append(f.Panels, slicePanels(p, placed)...)
		}
	}
	if len(f.Panels) == 0 {
		return d.nothingChosen()
	}
	return f
}

// chosenFields returns the fields that Parameters names, or the first few.
func (d *drawing) chosenFields(p *summary.Detail) []stored.Placed {
	const most = 4
	chosen := summary.ChooseFields(p.Layout, d.Parameters)
	return chosen[:min(len(chosen), most)]
}

func linePanels(p *summary.Detail, placed stored.Placed) []chart.Panel {
	symbol, band, x := chart.Escape(placed.Symbol), marginalBand(p, placed), chart.Axis{Label: "x"}
	return []chart.Panel{
		{Title: "Posterior of " + symbol, X: x, Y: chart.Axis{Label: symbol}, Layers: []chart.Layer{
			band,
			chart.Line{Label: "two draws", Color: chart.Gray, Thin: true, X: band.X, Y: along(placed, p.Fields.Get(summary.FirstDraw).Values)},
			chart.Line{Color: chart.Gray, Thin: true, X: band.X, Y: along(placed, p.Fields.Get(summary.SecondDraw).Values)},
			chart.Line{Label: "mean", Color: chart.Blue, X: band.X, Y: along(placed, summary.Column(p.Marginals, meanOf))},
		}},
		{Title: "Posterior standard deviation", X: x, Y: chart.Axis{Label: "sd of " + symbol, Max: math.Inf(1)}, Layers: []chart.Layer{
			chart.Line{Color: chart.Blue, X: band.X, Y: along(placed, summary.Column(p.Marginals, sdOf))},
		}},
	}
}

// planePanels shows two draws and the mean in the same colours, and the standard deviation.
func planePanels(p *summary.Detail, placed stored.Placed) (panels []chart.Panel) {
	symbol, marks := chart.Escape(placed.Symbol), sensors(p)
	shown := []model.Field{
		placed.Of("A posterior draw of "+symbol, p.Fields.Get(summary.FirstDraw).Values),
		placed.Of("Another draw", p.Fields.Get(summary.SecondDraw).Values),
		placed.Of("Posterior mean", summary.Column(p.Marginals, meanOf)),
	}
	low, high := extent(shown[0].Values, shown[1].Values, shown[2].Values)
	for _, field := range shown {
		panel := fieldPanel(field.Name, colour(field, chart.Field{Log: placed.Log, Min: low, Max: high, BarLabel: symbol}))
		if len(marks.X) <= fewSensors {
			panel.Layers = append(panel.Layers, marks)
		}
		panels = append(panels, panel)
	}
	sd, title := placed.Of("", summary.Column(p.Marginals, sdOf)), "Posterior standard deviation"
	if len(marks.X) > fewSensors {
		title = "Posterior sd, and the sensors"
	}
	return append(panels, fieldPanel(title, colour(sd, chart.Field{Log: placed.Log, BarLabel: "sd of " + symbol}), marks))
}

// slicePanels shows the mean, the standard deviation and a draw in each of the three
// planes through the middle of a volume.
func slicePanels(p *summary.Detail, placed stored.Placed) (panels []chart.Panel) {
	symbol := chart.Escape(placed.Symbol)
	mean, sd := placed.Of("Mean", summary.Column(p.Marginals, meanOf)), placed.Of("Sd", summary.Column(p.Marginals, sdOf))
	draws := []model.Field{placed.Of("A draw", p.Fields.Get(summary.FirstDraw).Values), placed.Of("Another draw", p.Fields.Get(summary.SecondDraw).Values)}
	add := func(field model.Field, across int, label string, scale ...[]float64) {
		places, middle := slab(placed.Grid, across)
		axes := slices.Delete([]int{0, 1, 2}, across, across+1)
		mesh := chart.Mesh{Values: pick(field.Values, places), Log: placed.Log, BarLabel: label}
		mesh.Min, mesh.Max = extent(scale...)
		for _, j := range places {
			place := placed.Grid.Place(j)
			mesh.X, mesh.Y = append(mesh.X, place[axes[0]]), append(mesh.Y, place[axes[1]])
		}
		panel := fieldPanel(fmt.Sprintf("%s near x_{%d} = %s", field.Name, across+1, short(middle)), mesh)
		panel.X.Label, panel.Y.Label = fmt.Sprintf("x_{%d}", axes[0]+1), fmt.Sprintf("x_{%d}", axes[1]+1)
		panels = append(panels, panel)
	}
	for _, across := range []int{2, 1, 0} {
		add(mean, across, symbol, mean.Values)
		add(sd, across, "sd of "+symbol, sd.Values)
	}
	for _, draw := range draws {
		add(draw, 2, symbol, draws[0].Values, draws[1].Values)
	}
	return panels
}

// slab returns the places nearest to the middle plane across an axis, the nearest last:
// one layer of a grid, or as many scattered points as a layer would have.
func slab(grid model.Field, across int) (places []int, middle float64) {
	distances := make([]float64, grid.Size())
	for j := range distances {
		distances[j] = grid.Place(j)[across]
	}
	middle = slices.Sorted(slices.Values(distances))[len(distances)/2]
	for j, x := range distances {
		distances[j] = math.Abs(x - middle)
	}
	places = order(distances)
	reach := 0.0
	if grid.Scattered {
		reach = distances[places[int(math.Pow(float64(len(places)), 2.0/3))-1]]
	}
	places = slices.DeleteFunc(places, func(j int) bool { return distances[j] > reach })
	slices.Reverse(places)
	return places, middle
}

// colour returns the layer that shows a two-dimensional field in the given style.
func colour(f model.Field, style chart.Field) chart.Layer {
	if f.Scattered {
		return chart.Mesh{X: f.X1, Y: f.X2, Values: f.Values, Diverging: style.Diverging, Log: style.Log, Min: style.Min, Max: style.Max, BarLabel: style.BarLabel}
	}
	style.Grid = toGrid(f)
	return style
}

func fieldPanel(title string, layers ...chart.Layer) chart.Panel {
	return chart.Panel{Title: title, X: chart.Axis{Label: "x_{1}"}, Y: chart.Axis{Label: "x_{2}"}, EqualAspect: true, Layers: layers}
}

// fewSensors is the most markers that leave a field readable: they then cover about a
// twentieth of a panel.
const fewSensors = 40

// sensors marks each place that is observed, once.
func sensors(p *summary.Detail) chart.Points {
	const most = 2000 // of the smallest markers; past that they are a sample
	dots, seen := chart.Points{Color: chart.Red, Marker: chart.Circle}, map[[2]float64]bool{}
	x1, x2 := p.Data.Inputs.Get("x1"), p.Data.Inputs.Get("x2")
	for _, i := range summary.Spaced(min(len(x1), len(x2)), 100*most) {
		if place := [2]float64{x1[i], x2[i]}; !seen[place] {
			seen[place], dots.X, dots.Y = true, append(dots.X, x1[i]), append(dots.Y, x2[i])
		}
	}
	if shown := summary.Spaced(len(dots.X), most); len(shown) > fewSensors {
		dots.Marker, dots.X, dots.Y = chart.Dot, pick(dots.X, shown), pick(dots.Y, shown)
	}
	return dots
}
