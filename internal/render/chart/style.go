package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Color is one of Okabe and Ito's colours, which stay distinct under the common
// kinds of colour blindness. The zero value lets the layer choose.
type Color uint8

// The colours.
const (
	Blue Color = iota + 1
	Red
	Green
	Orange
	Purple
	Sky
	Black
	Gray
	Yellow
)

// Series returns the colour of the i-th of several curves, counting from 0. It
// repeats after eight, leaving out Yellow, which is weak on white.
func Series(i int) Color { return Blue + Color(uint(i)%8) }

// or returns c as paint, or the fallback if c is not a named colour.
func (c Color) or(fallback Color) color.NRGBA {
	if c < Blue || c > Yellow {
		c = fallback
	}
	return rgb([...]uint32{
		Blue: 0x0072b2, Red: 0xd55e00, Green: 0x009e73, Orange: 0xe69f00, Purple: 0xcc79a7,
		Sky: 0x56b4e9, Black: 0x000000, Gray: 0x858585, Yellow: 0xf0e442,
	}[c])
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func translucent(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// Colours of everything that is not data.
var ink, paper = rgb(0x1a1a1a), rgb(0xffffff)

// Sizes, in points.
const (
	inch      = 72.0
	pixel     = inch / dpi
	labelSize = 9.0
	smallSize = 8.0
	thickLine = 1.25
	thinLine  = 0.7
	frameLine = 0.55
	tickSize  = 3.0
	textGap   = 2.5
	titleGap  = 3.5
	capWidth  = 4.0 // of an error bar
)

// Dash is the pattern of a line.
type Dash uint8

// The patterns.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDot
)

var dashes = map[Dash][]vg.Length{Dashed: {4, 2.2}, Dotted: {1.1, 1.6}, DashDot: {4.5, 1.6, 1.1, 1.6}}

func pen(paint color.Color, width vg.Length, d Dash) draw.LineStyle {
	return draw.LineStyle{Color: paint, Width: width, Dashes: dashes[d]}
}

// Marker is the symbol at a point. The zero value is none on a [Line] and a
// Circle for [Points].
type Marker uint8

// The symbols.
const (
	Circle Marker = iota + 1
	Square
	Triangle
	Diamond
	Ring
	Cross
	Dot
)

func (m Marker) style(paint color.Color) draw.GlyphStyle {
	style := draw.GlyphStyle{Color: paint, Radius: 2.1, Shape: draw.CircleGlyph{}}
	switch m {
	case Square:
		style.Radius, style.Shape = 2.25, draw.BoxGlyph{}
	case Triangle:
		style.Radius, style.Shape = 2.4, draw.PyramidGlyph{}
	case Diamond:
		style.Radius, style.Shape = 2.8, ownGlyph(m)
	case Ring, Cross:
		style.Shape = ownGlyph(m)
	case Dot:
		style.Radius = 1
	}
	return style
}

// ownGlyph draws the markers that plot lacks, or strokes too faintly.
type ownGlyph Marker

func (g ownGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	x, y, r, line := at.X, at.Y, style.Radius, pen(style.Color, 0.85, Solid)
	switch Marker(g) {
	case Diamond:
		c.FillPolygon(style.Color, []vg.Point{{X: x + r, Y: y}, {X: x, Y: y + r}, {X: x - r, Y: y}, {X: x, Y: y - r}})
	case Cross:
		c.StrokeLine2(line, x-r, y-r, x+r, y+r)
		c.StrokeLine2(line, x-r, y+r, x+r, y-r)
	default:
		var ring vg.Path
		ring.Move(vg.Point{X: x + r, Y: y})
		ring.Arc(at, r, 0, 2*math.Pi)
		c.SetLineStyle(line)
		c.Stroke(ring)
	}
}
