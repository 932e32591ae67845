package chart

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// frame is a panel's data area on a canvas. Layers hand their plotters places
// in the unit square, since plot's own scales panic on values that have none.
type frame struct {
	draw.Canvas
	view   *view
	pixels func(vg.Rectangle) image.Rectangle // the bounds of a picture; nil while a legend looks for room
}

// place returns where (x, y) lies in the unit square. A coordinate is NaN or
// ±Inf if the value has no place on its axis.
func (f frame) place(x, y float64) plotter.XY {
	return plotter.XY{X: f.view.x.fraction(x), Y: f.view.y.fraction(y)}
}

// reach is place for the ends of bars and bands, which run off the edge of the
// area where the value is infinite, or not positive on a log axis.
func (f frame) reach(x, y float64) plotter.XY {
	p := f.place(x, y)
	p.Y = clamp(p.Y, -farthest, farthest)
	return p
}

func (f frame) places(x, y []float64) plotter.XYs {
	places := make(plotter.XYs, len(x))
	for i := range places {
		places[i] = f.place(x[i], y[i])
	}
	return places
}

func placed(p plotter.XY) bool { return finite(p.X) && finite(p.Y) }

func (f frame) onPage(p plotter.XY) vg.Point { return vg.Point{X: f.X(p.X), Y: f.Y(p.Y)} }

// line draws a polyline, which breaks at the points that have no place.
func (f frame) line(style draw.LineStyle, line plotter.XYs) {
	for len(line) > 1 {
		n := slices.IndexFunc(line, func(p plotter.XY) bool { return !placed(p) })
		if n < 0 {
			n = len(line)
		}
		if n > 1 {
			(&plotter.Line{XYs: simplify(line[:n], f.Size()), LineStyle: style}).Plot(f.Canvas, f.view.plot)
		}
		line = line[min(n+1, len(line)):]
	}
}

func (f frame) polygon(paint color.Color, outline plotter.XYs) {
	(&plotter.Polygon{XYs: []plotter.XYs{outline}, Color: paint, LineStyle: draw.LineStyle{Color: paint}}).Plot(f.Canvas, f.view.plot)
}

func (f frame) scatter(style draw.GlyphStyle, at plotter.XYs) {
	(&plotter.Scatter{XYs: at, GlyphStyle: style}).Plot(f.Canvas, f.view.plot)
}

// picture fills r with a picture of as many pixels as the canvas asks for.
func (f frame) picture(r vg.Rectangle, paint func(bounds image.Rectangle) image.Image) {
	if f.pixels == nil {
		f.Fill(r.Path())
		return
	}
	f.DrawImage(r, paint(f.pixels(r)))
}

// outline draws the edge of r, from the middle of a side so that all its corners are joined.
func outline(c draw.Canvas, paint color.Color, r vg.Rectangle) {
	start := vg.Point{X: (r.Min.X + r.Max.X) / 2, Y: r.Min.Y}
	c.StrokeLines(pen(paint, frameLine, Solid), []vg.Point{start, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min, start})
}

func finite(v float64) bool             { return !math.IsNaN(v) && !math.IsInf(v, 0) }
func clamp[T ~float64](v, lo, hi T) T   { return max(lo, min(v, hi)) }
func norm(p vg.Point) vg.Length         { return vg.Length(math.Sqrt(float64(p.Dot(p)))) }
func perpendicular(p vg.Point) vg.Point { return vg.Point{X: -p.Y, Y: p.X} }

// toward returns the point a fraction t of the way from p to q.
func toward(p, q vg.Point, t vg.Length) vg.Point { return p.Add(q.Sub(p).Scale(t)) }

// snap rounds to a boundary between the PNG's pixels.
func snap(l vg.Length) vg.Length { return pixel * vg.Length(math.Round(float64(l/pixel))) }

// grown returns r with a margin on every side.
func grown(r vg.Rectangle, margin vg.Length) vg.Rectangle {
	corner := vg.Point{X: margin, Y: margin}
	return vg.Rectangle{Min: r.Min.Sub(corner), Max: r.Max.Add(corner)}
}

// crossing returns the fractions of the way from a to b between which the
// segment lies in r (Liang and Barsky). It misses r if enter > leave.
func crossing(r vg.Rectangle, a, b vg.Point) (enter, leave vg.Length) {
	enter, leave = 0, 1
	for _, s := range [2][4]vg.Length{{a.X, b.X, r.Min.X, r.Max.X}, {a.Y, b.Y, r.Min.Y, r.Max.Y}} {
		from, step, lo, hi := s[0], s[1]-s[0], s[2], s[3]
		if (from < lo && s[1] < lo) || (from > hi && s[1] > hi) {
			return 1, 0
		}
		if step != 0 {
			t0, t1 := (lo-from)/step, (hi-from)/step
			enter, leave = max(enter, min(t0, t1)), min(leave, max(t0, t1))
		}
	}
	return enter, leave
}
