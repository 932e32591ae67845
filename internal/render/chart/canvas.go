package chart

import (
	"image"
	"image/color"
	"math"
)

// canvas is what a figure is drawn on: a PDF, a PNG, or the record of which
// parts of a panel are taken. All coordinates it is given are finite.
type canvas interface {
	stroke(p pen, lines ...[]point)
	fill(c color.NRGBA, polygon []point)
	stamp(c color.NRGBA, s symbol, at []point)

	// text draws t with its lower left corner at origin. Turned text reads upwards.
	text(c color.NRGBA, t text, origin point, turned bool)

	// raster fills r with a picture of as many pixels as the canvas asks for.
	raster(r rect, paint func(width, height int) *image.Paletted)
}

type pen struct {
	color color.NRGBA
	width float64
	dash  Dash
}

func framePen() pen { return pen{color: rgb(ink), width: frameLine} }

// symbolLine is the width of the strokes of a symbol that is not filled.
const symbolLine = 0.85

// pixels returns the size of a picture that covers r at so many dots per inch.
func pixels(r rect, density float64) (width, height int) {
	size := r.size().times(density / inch)
	return max(1, int(math.Round(size.x))), max(1, int(math.Round(size.y)))
}

// frame is a panel's data area on a canvas. It turns data into places and
// keeps the layers within the area.
type frame struct {
	canvas
	area     rect
	x, y     scale
	boxes    []Box // that arrows stop short of
	hasField bool
}

// place returns where (x, y) lies on the page. A coordinate is NaN or ±Inf if
// the value has no place on its axis.
func (f frame) place(x, y float64) point {
	size := f.area.size()
	return f.area.min.add(point{f.x.fraction(x) * size.x, f.y.fraction(y) * size.y})
}

// reach is place for the ends of bars and bands, which run off the edge of the
// area where the value is infinite, or not positive on a log axis.
func (f frame) reach(x, y float64) point {
	p := f.place(x, y)
	if math.IsInf(p.y, 0) {
		p.y = math.Copysign(1e9, p.y)
	}
	return p
}

func (f frame) places(x, y []float64) []point {
	points := make([]point, len(x))
	for i := range points {
		points[i] = f.place(x[i], y[i])
	}
	return points
}

// shows reports whether p is in the area, allowing for rounding at its edge.
func (f frame) shows(p point) bool { return f.area.grow(1e-6).contains(p) }

func (f frame) lines(p pen, lines ...[]point) {
	var visible [][]point
	for _, line := range lines {
		for _, piece := range f.area.grow(1e-6).clipLine(line) {
			visible = append(visible, simplify(piece))
		}
	}
	if len(visible) > 0 {
		f.stroke(p, visible...)
	}
}

func (f frame) polygon(c color.NRGBA, polygon []point) {
	if visible := f.area.clipPolygon(polygon); len(visible) > 2 {
		f.fill(c, visible)
	}
}
