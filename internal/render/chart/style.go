package chart

import (
	"image/color"
	"math"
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

// Colours of everything that is not data, for rgb.
const (
	ink   = 0x1a1a1a
	paper = 0xffffff
)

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

func (d Dash) lengths() []float64 {
	switch d {
	case Dashed:
		return []float64{4, 2.2}
	case Dotted:
		return []float64{1.1, 1.6}
	case DashDot:
		return []float64{4.5, 1.6, 1.1, 1.6}
	}
	return nil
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

// symbol is a marker's shape about the origin, to be filled or stroked.
type symbol struct {
	paths  [][]point
	filled bool
	radius float64
}

func (m Marker) symbol() symbol {
	polygon := func(sides int, radius, turn float64) symbol {
		ring := make([]point, sides+1)
		for i := range ring {
			ring[i] = polar(radius, 2*math.Pi*(turn+float64(i%sides)/float64(sides)))
		}
		return symbol{paths: [][]point{ring}, filled: m != Ring, radius: radius}
	}
	switch m {
	case Square:
		return polygon(4, 2.7, 1.0/8)
	case Triangle:
		return polygon(3, 3, 1.0/4)
	case Diamond:
		return polygon(4, 2.8, 0)
	case Dot:
		return polygon(16, 1, 0)
	case Cross:
		const r = 2.2
		return symbol{paths: [][]point{{{-r, -r}, {r, r}}, {{-r, r}, {r, -r}}}, radius: r}
	}
	return polygon(24, 2.1, 0)
}
