package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"
)

// Layer is something drawn in a panel: a [Line], [Band], [Points], [ErrorBars],
// [Histogram], [Segments], [Rule], [Contour], [Field], [Mesh], [HeatMap], [Box]
// or [Arrow]. Those that have a Label appear in the legend under it.
type Layer interface {
	validate() error
	extend(x, y *extent)
	draw(f frame)
	key() legendKey
}

// preparer is a layer that its panel must know of before any is drawn.
type preparer interface{ prepare(v *view) }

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

func (l Line) draw(f frame) {
	k, places := l.key(), f.places(l.X, l.Y)
	f.line(k.pen(), places)
	if l.Marker != 0 {
		f.markers(k.paint, l.Marker, places)
		return
	}
	var lone plotter.XYs
	for i, p := range places {
		if (i == 0 || !placed(places[i-1])) && (i == len(places)-1 || !placed(places[i+1])) {
			lone = append(lone, p)
		}
	}
	f.markers(k.paint, Dot, lone)
}

func (l Line) key() legendKey {
	k := legendKey{label: l.Label, paint: l.Color.or(Blue), width: thickLine, dash: l.Dash, marker: l.Marker}
	if l.Thin {
		k.width = thinLine
	}
	return k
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
	var low, high plotter.XYs
	finish := func() {
		if len(low) == 1 {
			f.line(pen(b.key().shade, 3, Solid), plotter.XYs{low[0], high[0]})
		}
		slices.Reverse(high)
		f.polygon(b.key().shade, append(simplify(low, f.Size()), simplify(high, f.Size())...))
		low, high = nil, nil
	}
	for i, x := range b.X {
		if p, q := f.reach(x, b.Low[i]), f.reach(x, b.High[i]); placed(p) && placed(q) {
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
	for i := range s.X0 {
		f.line(s.key().pen(), plotter.XYs{f.place(s.X0[i], s.Y0[i]), f.place(s.X1[i], s.Y1[i])})
	}
}

func (s Segments) key() legendKey {
	return legendKey{label: s.Label, paint: s.Color.or(Gray), width: thinLine, dash: s.Dash}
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
	line := plotter.XYs{{X: 0, Y: p.Y}, {X: 1, Y: p.Y}}
	if r.Vertical {
		line = plotter.XYs{{X: p.X, Y: 0}, {X: p.X, Y: 1}}
	}
	f.line(r.key().pen(), line)
}

func (r Rule) key() legendKey {
	return legendKey{label: r.Label, paint: r.Color.or(Gray), width: thinLine, dash: r.Dash}
}
