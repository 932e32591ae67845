package chart

import (
	"fmt"
	"slices"
)

// Layer is something drawn in a panel: a [Line], [Band], [Points], [ErrorBars],
// [Histogram], [Segments], [Rule], [Contour], [Field], [Box], [Arrow] or [Text].
// Those that have a Label appear in the legend under it.
type Layer interface {
	validate() error
	extend(x, y *extent)
	draw(f frame)
	key() legendKey
}

func sameLength(columns ...[]float64) error {
	for _, c := range columns {
		if len(c) != len(columns[0]) {
			return fmt.Errorf("its coordinates differ in number: %d and %d", len(columns[0]), len(c))
		}
	}
	return nil
}

// extendPairs adds the points that have a place on both axes. Markers keep
// clear of the frame; a bare curve runs from side to side.
func extendPairs(x, y *extent, xs, ys []float64, marked bool) {
	for i := range xs {
		if !x.holds(xs[i]) || !y.holds(ys[i]) {
			continue
		}
		if marked {
			x.clear(xs[i])
		} else {
			x.flush(xs[i])
		}
		y.clear(ys[i])
	}
}

// Line joins points in order. A point with no neighbour to join is drawn as a dot.
type Line struct {
	Label  string
	Color  Color
	X, Y   []float64
	Dash   Dash
	Marker Marker
	Thin   bool
}

func (l Line) validate() error     { return sameLength(l.X, l.Y) }
func (l Line) extend(x, y *extent) { extendPairs(x, y, l.X, l.Y, l.Marker != 0) }

func (l Line) pen() pen {
	if l.Thin {
		return pen{l.Color.or(Blue), thinLine, l.Dash}
	}
	return pen{l.Color.or(Blue), thickLine, l.Dash}
}

func (l Line) draw(f frame) {
	points := f.places(l.X, l.Y)
	f.lines(l.pen(), points)
	if l.Marker != 0 {
		f.markers(l.Color.or(Blue), l.Marker.symbol(), points)
		return
	}
	var lone []point
	for i, p := range points {
		if (i == 0 || !points[i-1].finite()) && (i == len(points)-1 || !points[i+1].finite()) {
			lone = append(lone, p)
		}
	}
	f.markers(l.Color.or(Blue), Dot.symbol(), lone)
}

func (l Line) key() legendKey {
	return legendKey{label: l.Label, pen: l.pen(), marker: l.Marker}
}

// Band shades the region between two curves.
type Band struct {
	Label        string
	Color        Color
	X, Low, High []float64
}

func (b Band) validate() error { return sameLength(b.X, b.Low, b.High) }

func (b Band) extend(x, y *extent) {
	extendPairs(x, y, b.X, b.Low, false)
	extendPairs(x, y, b.X, b.High, false)
}

func (b Band) draw(f frame) {
	var low, high []point
	finish := func() {
		if len(low) == 1 {
			f.lines(pen{color: b.key().shade, width: 3}, []point{low[0], high[0]})
		}
		slices.Reverse(high)
		f.polygon(b.key().shade, append(simplify(low), simplify(high)...))
		low, high = nil, nil
	}
	for i, x := range b.X {
		if p, q := f.reach(x, b.Low[i]), f.reach(x, b.High[i]); p.finite() && q.finite() {
			low, high = append(low, p), append(high, q)
		} else if len(low) > 0 {
			finish()
		}
	}
	finish()
}

func (b Band) key() legendKey {
	opacity := 0.3
	if b.Color == 0 || b.Color == Sky || b.Color == Yellow { // light already
		opacity = 0.5
	}
	return legendKey{label: b.Label, shade: translucent(b.Color.or(Sky), opacity)}
}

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
	var lines [][]point
	for i, x := range e.X {
		lines = append(lines, errorBar(f.reach(x, e.Low[i]), f.reach(x, e.High[i]))...)
	}
	f.lines(e.key().pen, lines...)
}

func errorBar(low, high point) [][]point {
	if !low.finite() || !high.finite() {
		return nil
	}
	half := point{x: 2}
	return [][]point{{low, high}, {low.sub(half), low.add(half)}, {high.sub(half), high.add(half)}}
}

func (e ErrorBars) key() legendKey {
	return legendKey{label: e.Label, pen: pen{color: e.Color.or(Blue), width: thinLine}, bar: true}
}

// Histogram draws Heights[i] between Edges[i] and Edges[i+1].
type Histogram struct {
	Label          string
	Color          Color
	Edges, Heights []float64
}

func (h Histogram) validate() error {
	if len(h.Heights) > 0 && len(h.Edges) != len(h.Heights)+1 {
		return fmt.Errorf("%d heights need %d edges, not %d", len(h.Heights), len(h.Heights)+1, len(h.Edges))
	}
	return nil
}

func (h Histogram) extend(x, y *extent) {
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

// draw fills one outline, since bars drawn one by one show seams.
func (h Histogram) draw(f frame) {
	var steps []point
	for i, height := range h.Heights {
		p, q := f.reach(h.Edges[i], height), f.reach(h.Edges[i+1], height)
		if !p.finite() || !q.finite() {
			p, q = f.reach(h.Edges[i], 0), f.reach(h.Edges[i+1], 0)
		}
		if p.finite() && q.finite() {
			steps = append(steps, p, q)
		}
	}
	if len(steps) == 0 {
		return
	}
	base := f.reach(0, 0).y
	steps = slices.Concat([]point{{steps[0].x, base}}, steps, []point{{steps[len(steps)-1].x, base}})
	f.polygon(h.key().shade, steps)
	f.lines(pen{color: h.Color.or(Blue), width: thinLine}, steps)
}

func (h Histogram) key() legendKey {
	return legendKey{label: h.Label, shade: translucent(h.Color.or(Blue), 0.35)}
}

// Segments draws thin lines from (X0[i], Y0[i]) to (X1[i], Y1[i]).
type Segments struct {
	Label          string
	Color          Color
	X0, Y0, X1, Y1 []float64
	Dash           Dash
}

func (s Segments) validate() error { return sameLength(s.X0, s.Y0, s.X1, s.Y1) }

func (s Segments) extend(x, y *extent) {
	extendPairs(x, y, s.X0, s.Y0, true)
	extendPairs(x, y, s.X1, s.Y1, true)
}

func (s Segments) draw(f frame) {
	lines := make([][]point, len(s.X0))
	for i := range lines {
		lines[i] = []point{f.place(s.X0[i], s.Y0[i]), f.place(s.X1[i], s.Y1[i])}
	}
	f.lines(s.key().pen, lines...)
}

func (s Segments) key() legendKey {
	return legendKey{label: s.Label, pen: pen{s.Color.or(Gray), thinLine, s.Dash}}
}

// Rule is a thin line across the panel at Y or, if Vertical, up it at X.
type Rule struct {
	Label    string
	Color    Color
	X, Y     float64
	Vertical bool
	Dash     Dash
}

func (Rule) validate() error { return nil }

func (r Rule) extend(x, y *extent) {
	if r.Vertical {
		x.clear(r.X)
	} else {
		y.clear(r.Y)
	}
}

func (r Rule) draw(f frame) {
	p := f.place(r.X, r.Y)
	line := []point{{f.area.min.x, p.y}, {f.area.max.x, p.y}}
	if r.Vertical {
		line = []point{{p.x, f.area.min.y}, {p.x, f.area.max.y}}
	}
	f.lines(r.key().pen, line)
}

func (r Rule) key() legendKey {
	return legendKey{label: r.Label, pen: pen{r.Color.or(Gray), thinLine, r.Dash}}
}
