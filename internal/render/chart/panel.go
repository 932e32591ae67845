package chart

import (
	"image"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// view is a panel on its way to the page, and the one [plot.Plotter] of its
// plot. The layers' plotters are not added themselves, since plot would pad the
// data area for their glyphs and so part it from the axes.
type view struct {
	Panel
	xExtent, yExtent extent
	entries          []legendEntry
	colors           *colorScale // of the last layer that has any
	boxes            []Box
	crowded          bool // one of many small panels

	// Set by fit, for a data area of a given size.
	size        vg.Point
	x, y        scale
	plot        *plot.Plot
	bar         colorBar
	title       text.Style
	reserved    vg.Point // to the right of the data area, and above it
	legend      legend
	legendAt    vg.Point // its lower left corner, from the area's
	legendBelow bool

	origin vg.Point // of the data area on the page
	pixels func(vg.Rectangle) image.Rectangle
}

func newView(p Panel) *view {
	v := &view{Panel: p}
	for _, l := range p.Layers {
		if l, ok := l.(preparer); ok {
			l.prepare(v)
		}
	}
	v.xExtent.log, v.yExtent.log = v.X.logarithmic(), v.Y.logarithmic()
	v.EqualAspect = p.EqualAspect && v.xExtent.log == v.yExtent.log // a decade is no length
	for _, l := range p.Layers {
		l.extend(&v.xExtent, &v.yExtent)
	}
	return v
}

func (v *view) diagram() bool { return v.X.Hidden && v.Y.Hidden && len(v.boxes) > 0 }

// aspect returns the height over the width at which the axes' units are equal.
func (v *view) aspect(width vg.Length) vg.Length {
	x, y := v.X.scale(v.xExtent, width.Points()), v.Y.scale(v.yExtent, width.Points())
	return vg.Length(clamp((y.hi-y.lo)/(x.hi-x.lo), 0.1, 10))
}

// fit makes the plot, choosing ranges, ticks and the legend's place for a data
// area of the given size.
func (v *view) fit(size vg.Point) {
	width, height := size.X.Points(), size.Y.Points()
	v.size, v.x, v.y = size, v.X.scale(v.xExtent, width), v.Y.scale(v.yExtent, height)
	if v.EqualAspect { // exactly, whatever rounding and limits did to the area
		unit := max((v.x.hi-v.x.lo)/width, (v.y.hi-v.y.lo)/height)
		v.x, v.y = v.x.widened(unit*width), v.y.widened(unit*height)
	}
	p := plot.New()
	p.BackgroundColor, p.Y.Min, p.Y.Max = nil, 0, 1
	p.Add(v)
	v.plot = p
	v.X.rule(&p.X, v.x, spacing{length: width, confined: v.crowded, whole: !v.xExtent.fractional && v.x.hi-v.x.lo > 1.05})
	v.placeLegend()
	v.Y.rule(&p.Y, v.y, spacing{length: height, confined: v.crowded, vertical: true})

	v.title = lettering(labelSize, size.X+16)
	v.title.YAlign = text.YBottom
	beside := (v.title.Width(v.Title) - size.X) / 2
	left, right := overhang(&p.X, size.X, false)
	_, top := overhang(&p.Y, size.Y, true)
	v.reserved = vg.Point{X: max(border, right, beside), Y: max(border, top)}
	if v.Title != "" {
		v.reserved.Y = max(top, titleGap+v.title.Height(v.Title)+border)
	}
	if v.colors != nil {
		v.bar = v.colors.bar(size.Y)
		_, top = overhang(&v.bar.axis, size.Y, true)
		v.reserved = vg.Point{X: max(v.reserved.X, v.bar.width()+border), Y: max(v.reserved.Y, top)}
	}
	if v.Y.Hidden {
		p.Y.Padding = max(0, left-border, beside-border)
	}
}

// GlyphBoxes has plot keep room for the title, the colour bar and the ends of labels.
func (v *view) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	return []plot.GlyphBox{{X: 1, Y: 1, Rectangle: vg.Rectangle{Max: v.reserved}}}
}

// axisDepths returns the room that plot takes left of the data area and below it.
func (v *view) axisDepths() vg.Point {
	return v.plot.DataCanvas(draw.NewCanvas(nil, roomy, roomy)).Min
}

// depthBelow is the room that the axis and the legend take below the data area.
func (v *view) depthBelow() vg.Length {
	if v.legendBelow {
		return v.axisDepths().Y + 2*textGap + v.legend.size.Y
	}
	return v.axisDepths().Y
}

func (v *view) draw(c backEnd) {
	v.pixels = c.pixels
	v.plot.Draw(draw.Canvas{Canvas: c, Rectangle: vg.Rectangle{Min: v.origin.Sub(v.axisDepths()), Max: v.origin.Add(v.size).Add(v.reserved)}})
}

func (v *view) drawLayers(f frame) {
	for _, l := range v.Layers {
		l.draw(f)
	}
}

// Plot draws all but the axes. That includes the title, which plot would centre
// over the data area and its margins together.
func (v *view) Plot(c draw.Canvas, _ *plot.Plot) {
	f := frame{c, v, v.pixels}
	v.drawLayers(f)
	if !v.xExtent.all.used && !v.yExtent.all.used {
		c.FillText(colored(lettering(smallSize, unlimited), Gray.or(Gray)), c.Center(), "no data")
	}
	if !v.diagram() {
		outline(c, ink, c.Rectangle)
	}
	if v.colors != nil {
		v.bar.draw(f)
	}
	c.FillText(v.title, vg.Point{X: c.Center().X, Y: c.Max.Y + titleGap}, v.Title)

	at := c.Min.Add(v.legendAt)
	if v.legendBelow {
		at = vg.Point{X: c.Center().X - v.legend.size.X/2, Y: c.Min.Y - v.depthBelow()}
	} else if len(v.entries) > 0 { // a frame, or its markers would pass for data
		outline(c, rgb(0xc4c4c4), grown(vg.Rectangle{Max: v.legend.size}.Add(at), legendPadding))
	}
	v.legend.draw(c, at)
}
