package chart

import (
	"image"
	"image/color"
	"math"
	"sync"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
)

// Field is a heat map, with a colour bar beside the panel. Cells are flat, values
// on nodes are interpolated, and a value that has no colour is grey. If a panel
// has several fields, the bar is that of the last.
type Field struct {
	Grid      Grid
	Diverging bool // blue to red, about 0 (or 1, if Log) unless Min and Max are given
	Log       bool
	Min, Max  float64 // the range of the colours, as for an Axis
	BarLabel  string
}

// shades is the number of colours in a map. One more, for missing values, fills a byte.
const shades = 255

// sequentialMap runs through five colours of viridis, evenly in lightness.
var sequentialMap = sync.OnceValue(func() color.Palette {
	m, err := moreland.NewLuminance([]color.Color{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725)})
	if err != nil {
		panic("chart: " + err.Error())
	}
	return sampleMap(m)
})

var divergingMap = sync.OnceValue(func() color.Palette { return sampleMap(moreland.SmoothBlueRed()) })

func sampleMap(m palette.ColorMap) color.Palette {
	m.SetMin(0)
	m.SetMax(1)
	colors := make(color.Palette, shades+1)
	for i := range shades {
		c, err := m.At((float64(i) + 0.5) / shades)
		if err != nil {
			panic("chart: " + err.Error())
		}
		colors[i] = color.NRGBAModel.Convert(c)
	}
	colors[shades] = rgb(0xa0a0a0)
	return colors
}

func (h Field) validate() error     { return h.Grid.validate() }
func (h Field) extend(x, y *extent) { h.Grid.extend(x, y) }
func (Field) key() legendKey        { return legendKey{} }

// bar returns the axis and the scale of the colours.
func (h Field) bar() (Axis, scale) {
	a := Axis{Label: h.BarLabel, Log: h.Log, Min: h.Min, Max: h.Max}
	span := h.Grid.span(h.Log)
	if h.Diverging {
		size := max(math.Abs(span.lo), math.Abs(span.hi))
		span = interval{-size, size, true}
	}
	return a, a.scale(extent{log: h.Log, all: span}, 1)
}

func (h Field) picture(width, height int) *image.Paletted {
	if h.Diverging {
		return image.NewPaletted(image.Rect(0, 0, width, height), divergingMap())
	}
	return image.NewPaletted(image.Rect(0, 0, width, height), sequentialMap())
}

// shade returns the index of the colour at a fraction of the bar.
func shade(fraction float64) uint8 {
	if !finite(fraction) {
		return shades
	}
	return uint8(clamp(fraction*shades, 0, shades-1))
}

// draw paints one picture: a rectangle for each cell would show seams in PDF viewers.
func (h Field) draw(f frame) {
	g := h.Grid
	p, q := f.area.nearest(f.place(g.X0, g.Y0)), f.area.nearest(f.place(g.X1, g.Y1))
	r := rect{point{min(p.x, q.x), min(p.y, q.y)}, point{max(p.x, q.x), max(p.y, q.y)}}
	if len(g.Values) == 0 || !(r.size().x > 0 && r.size().y > 0) {
		return
	}
	f.raster(r, func(width, height int) *image.Paletted {
		_, colours := h.bar()
		picture := h.picture(width, height)
		offset, size, whole := r.min.sub(f.area.min), r.size(), f.area.size()
		columns := make([]blend, width)
		for i := range columns {
			x := f.x.value((offset.x + size.x*(float64(i)+0.5)/float64(width)) / whole.x)
			columns[i] = g.blendAt((x-g.X0)/(g.X1-g.X0), g.NX)
		}
		for j := range height {
			y := f.y.value((offset.y + size.y*(1-(float64(j)+0.5)/float64(height))) / whole.y)
			row := g.blendAt((y-g.Y0)/(g.Y1-g.Y0), g.NY)
			for i, column := range columns {
				picture.Pix[j*width+i] = shade(colours.fraction(g.at(column, row)))
			}
		}
		return picture
	})
}

// The colour bar's distance from the data area, and its width.
const (
	barGap   = 5.0
	barWidth = 6.5
)

// drawBar draws the colour bar beside a data area, and returns its rectangle.
func (h Field) drawBar(c canvas, area rect) rect {
	r := rect{point{snap(area.max.x + barGap), area.min.y}, point{snap(area.max.x + barGap + barWidth), area.max.y}}
	c.raster(r, func(width, height int) *image.Paletted {
		picture := h.picture(width, height)
		for k := range picture.Pix {
			picture.Pix[k] = shade(1 - (float64(k/width)+0.5)/float64(height))
		}
		return picture
	})
	c.stroke(framePen(), r.outline())
	return r
}
