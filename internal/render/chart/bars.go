package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"
)

// ErrorBars draws a capped vertical bar at each X.
type ErrorBars struct {
	Label        string
	Color        Color
	X, Low, High []float64
}

func (e ErrorBars) validate() error { return sameLength(e.X, e.Low, e.High) }

func (e ErrorBars) extend(x, y *extent) {
	extendPairs(x, y, e.X, e.Low, true)
	extendPairs(x, y, e.X, e.High, true)
}

func (e ErrorBars) draw(f frame) {
	bars := plotter.YErrorBars{LineStyle: e.key().pen(), CapWidth: capWidth}
	for i, x := range e.X {
		if p, q := f.reach(x, e.Low[i]), f.reach(x, e.High[i]); placed(p) && placed(q) && f.ContainsX(f.X(p.X)) {
			bars.XYs = append(bars.XYs, plotter.XY{X: p.X, Y: min(p.Y, q.Y)})
			bars.YErrors = append(bars.YErrors, struct{ Low, High float64 }{High: q.Y - p.Y})
		}
	}
	bars.Plot(f.Canvas, f.view.plot)
}

func (e ErrorBars) key() legendKey {
	return legendKey{label: e.Label, paint: e.Color.or(Blue), width: thinLine, bar: true}
}

// Histogram draws Heights[i] between Edges[i] and Edges[i+1].
type Histogram struct {
	Label          string
	Color          Color
	Edges, Heights []float64
	Outline        bool // only the steps along the top, as a curve, so that several can share a panel
}

func (h Histogram) validate() error {
	if len(h.Heights) > 0 && len(h.Edges) != len(h.Heights)+1 {
		return fmt.Errorf("%d heights need %d edges, not %d", len(h.Heights), len(h.Heights)+1, len(h.Edges))
	}
	return nil
}

func (h Histogram) extend(x, y *extent) {
	if h.Outline {
		x.flush(h.Edges...)
		y.clear(h.Heights...)
		return
	}
	x.clear(h.Edges...)
	y.flush(0)
	var heights interval
	for _, height := range h.Heights {
		heights.add(height)
	}
	if y.log || heights.lo < 0 {
		y.clear(h.Heights...)
	} else if heights.hi > 0 { // the bars stand on the frame
		y.clear(heights.hi)
	}
}

// draw fills one outline, since plotter.Histogram's separate bars show seams.
func (h Histogram) draw(f frame) {
	var steps plotter.XYs
	for i, height := range h.Heights {
		p, q := f.reach(h.Edges[i], height), f.reach(h.Edges[i+1], height)
		if !placed(p) || !placed(q) {
			p, q = f.reach(h.Edges[i], 0), f.reach(h.Edges[i+1], 0)
		}
		if placed(p) && placed(q) {
			steps = append(steps, p, q)
		}
	}
	if len(steps) == 0 {
		return
	}
	if h.Outline {
		f.line(h.key().pen(), steps)
		return
	}
	base := f.reach(0, 0).Y
	steps = slices.Concat(plotter.XYs{{X: steps[0].X, Y: base}}, steps, plotter.XYs{{X: steps[len(steps)-1].X, Y: base}})
	f.polygon(h.key().shade, steps)
	f.line(pen(h.Color.or(Blue), thinLine, Solid), steps)
}

func (h Histogram) key() legendKey {
	if h.Outline {
		return legendKey{label: h.Label, paint: h.Color.or(Blue), width: 1}
	}
	return legendKey{label: h.Label, shade: translucent(h.Color.or(Blue), 0.35)}
}
