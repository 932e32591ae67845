package chart

import (
	"image"
	"image/color"
	"math"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// A palette has so many shades, then grey for a missing value and white for none, which fills a byte.
const (
	shades  = 254
	missing = shades
	vacant  = shades + 1
)

// sequentialMap runs through five colours of viridis, evenly in lightness.
var sequentialMap = sync.OnceValue(func() color.Palette {
	return sampleMap(must(moreland.NewLuminance([]color.Color{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725)})))
})

var divergingMap = sync.OnceValue(func() color.Palette { return sampleMap(moreland.SmoothBlueRed()) })

func sampleMap(m palette.ColorMap) (colors color.Palette) {
	m.SetMin(0)
	m.SetMax(shades)
	for i := range shades {
		colors = append(colors, color.NRGBAModel.Convert(must(m.At(float64(i)+0.5))))
	}
	return append(colors, rgb(0xa0a0a0), paper)
}

// colorScale turns values into colours.
type colorScale struct {
	label   string
	scale   scale
	palette color.Palette
}

// newColorScale spans the values, within the limits that the axis fixes.
func newColorScale(a Axis, diverging bool, values []float64) *colorScale {
	e, colors := extent{log: a.Log}, sequentialMap
	e.flush(values...)
	if diverging {
		size := max(math.Abs(e.all.lo), math.Abs(e.all.hi))
		e.all, colors = interval{-size, size, true}, divergingMap
	}
	return &colorScale{a.Label, a.scale(e, 1), colors()}
}

// shade returns the index of a value's colour in the palette.
func (c *colorScale) shade(v float64) uint8 {
	fraction := c.scale.fraction(v)
	if !finite(fraction) {
		return missing
	}
	return uint8(clamp(fraction*shades, 0, shades-1))
}

// The colour bar's distance from the data area, and its width.
const barGap, barWidth = 5.0, 6.5

// colorBar stands to the right of a data area, where plot draws no axis.
type colorBar struct {
	palette color.Palette
	axis    plot.Axis
	depth   vg.Length // of the ticks and their labels
}

func (c *colorScale) bar(height vg.Length) colorBar {
	b := colorBar{palette: c.palette}
	Axis{Label: c.label}.rule(&b.axis, c.scale, spacing{length: height.Points(), vertical: true})
	b.axis.Tick.Label.XAlign = text.XLeft
	b.axis.Label.TextStyle.Rotation, b.axis.Label.TextStyle.YAlign = math.Pi/2, text.YTop
	for _, t := range b.axis.Tick.Marker.Ticks(0, 1) {
		b.depth = max(b.depth, tickSize+textGap+b.axis.Tick.Label.Width(t.Label))
	}
	return b
}

func (b colorBar) width() vg.Length {
	return barGap + barWidth + b.depth + textGap + b.axis.Label.TextStyle.Height(b.axis.Label.Text)
}

func (b colorBar) draw(f frame) {
	edge := snap(f.Max.X + barGap + barWidth)
	r := vg.Rectangle{Min: vg.Point{X: snap(f.Max.X + barGap), Y: f.Min.Y}, Max: vg.Point{X: edge, Y: f.Max.Y}}
	f.picture(r, func(bounds image.Rectangle) image.Image {
		picture := image.NewPaletted(bounds, b.palette)
		for k := range picture.Pix {
			picture.Pix[k] = uint8(shades * (1 - (float64(k/bounds.Dx())+0.5)/float64(bounds.Dy())))
		}
		return picture
	})
	outline(f.Canvas, ink, r)
	for _, t := range b.axis.Tick.Marker.Ticks(0, 1) {
		y, length := f.Y(t.Value), vg.Length(tickSize)
		if t.IsMinor() {
			length /= 2
		}
		f.StrokeLine2(b.axis.Tick.LineStyle, edge, y, edge+length, y)
		f.FillText(b.axis.Tick.Label, vg.Point{X: edge + tickSize + textGap, Y: y}, t.Label)
	}
	f.FillText(b.axis.Label.TextStyle, vg.Point{X: edge + b.depth + textGap, Y: f.Center().Y}, b.axis.Label.Text)
}
