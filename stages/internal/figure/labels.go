package figure

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/internal/render/chart"
	"github.com/rtolab/rtolab/stages/internal/summary"
	"github.com/rtolab/rtolab/stages/model"
)

// title tells a point from the others in the figure.
func (d *drawing) title(p *summary.Point) string {
	keys := summary.Distinguishing(d.points, nil, "")
	for _, key := range summary.Varying(d.points) {
		// Whatever changes the posterior is named, even if another key tells the points apart.
		if !slices.Contains(keys, key) && !strings.HasPrefix(key, "sampler.") {
			keys = append(keys, key)
		}
	}
	if len(summary.Group(d.points)) < len(d.points) {
		keys = append(keys, "seed", "data.seed")
	}
	title := describe(p, keys)
	if !p.Converged() {
		title = strings.TrimSpace(title + " (not converged)")
	}
	return title
}

func describe(p *summary.Point, keys []string) string {
	var parts []string
	for _, key := range keys {
		s := p.Get(key)
		_, symbol := summary.Heading(key)
		switch x, numeric := s.Number(); {
		case s.Value == "":
		case numeric:
			parts = append(parts, chart.Escape(symbol)+" = "+chart.Number(x))
		case key == "sampler.kind", key == "model.kind":
			parts = append(parts, chart.Escape(s.Text()))
		default:
			parts = append(parts, chart.Escape(symbol+" = "+s.Value))
		}
	}
	return strings.Join(parts, ", ")
}

// short writes x to three significant digits, but keeps all before the point.
func short(x float64) string {
	if math.Abs(x) >= 100 {
		return chart.Number(math.Round(x))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64) // FormatFloat wrote it
	return chart.Number(rounded)
}

// componentName labels component j: by its place in a field, else by its name.
func componentName(p *summary.Detail, j int) string {
	f, placed := p.Layout.FieldOf(j)
	if !placed {
		return chart.Escape(p.Marginals[j].Name)
	}
	var coordinates []string
	place := f.Grid.Place(j - f.First)
	for _, x := range place[:f.Grid.Dimension()] {
		coordinates = append(coordinates, short(x))
	}
	return chart.Escape(f.Symbol) + "(" + strings.Join(coordinates, ", ") + ")"
}

// nothingChosen stands in for a figure whose key parameters leaves it empty, as an
// index past the end does. Only the stages know how far an index runs.
func (d *drawing) nothingChosen() chart.Figure {
	hidden := chart.Axis{Hidden: true}
	title := "This figure can show none of: " + chart.Escape(strings.Join(d.Parameters, ", "))
	return chart.Figure{PanelHeight: 0.5, Panels: []chart.Panel{{Title: title, X: hidden, Y: hidden}}}
}

func toGrid(f model.Field) chart.Grid {
	g := chart.Grid{NX: len(f.X1), NY: len(f.X2), Values: f.Values, OnNodes: f.OnNodes}
	if f.X1Fastest {
		g.Values = make([]float64, len(f.Values))
		for j, value := range f.Values {
			g.Values[j%g.NX*g.NY+j/g.NX] = value
		}
	}
	edges := func(x []float64) (low, high float64) {
		half := 0.0
		if len(x) == 1 {
			half = cmp.Or(math.Abs(x[0]), 1)
		} else if !f.OnNodes {
			half = (x[1] - x[0]) / 2
		}
		return x[0] - half, x[len(x)-1] + half
	}
	g.X0, g.X1 = edges(f.X1)
	g.Y0, g.Y1 = edges(f.X2)
	return g
}

// counting returns first, first+stride, … n times.
func counting(n int, first, stride float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = first + float64(i)*stride
	}
	return x
}

// order returns the indices that sort x.
func order(x []float64) []int {
	indices := make([]int, len(x))
	for i := range indices {
		indices[i] = i
	}
	slices.SortStableFunc(indices, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	return indices
}

func pick(x []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = x[i]
	}
	return picked
}

// extent returns the least and the greatest finite value.
func extent(lists ...[]float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, list := range lists {
		for _, x := range list {
			if !math.IsNaN(x) && !math.IsInf(x, 0) {
				low, high = min(low, x), max(high, x)
			}
		}
	}
	if low > high {
		return 0, 0
	}
	return low, high
}

// spansDecades reports whether values call for a log axis.
func spansDecades(lists ...[]float64) bool {
	low, high := extent(lists...)
	return low > 0 && high > 30*low
}
